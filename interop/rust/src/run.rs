//! `bench run`: times the scenarios and prints their results.

use crate::{
    Result,
    meter::Meter,
    options::Options,
    scenarios::{self, MESSAGE_SIZE, SCENARIOS, Scenario},
    session::{LISTENING_PREFIX, Session},
    system,
};
use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    sync::{Arc, atomic::Ordering::Relaxed},
    time::{Duration, Instant},
};
use tokio::{net::TcpStream, task::JoinSet, time::timeout};
use yamux::Mode;

/// Bounds the wait for a first result when one call outlasts the measurement.
const LONGEST_CALL: Duration = Duration::from_secs(30);

struct Outcome {
    value: f64,
    unit: &'static str,
    details: Vec<(&'static str, String)>,
}

impl Outcome {
    fn new(value: f64, unit: &'static str) -> Self {
        Self { value, unit, details: Vec::new() }
    }

    fn print(&self, scenario: &str, json: bool) {
        let Self { value, unit, details } = self;
        if json {
            print!(r#"{{"scenario":"{scenario}","value":{value:.2},"unit":"{unit}""#);
            details.iter().for_each(|(key, figure)| print!(r#","{key}":{figure}"#));
            println!("}}");
        } else {
            print!("{scenario:<7} {value:>12.1} {unit}");
            details.iter().for_each(|(key, figure)| print!("  {key} {figure}"));
            println!();
        }
    }
}

pub async fn bench_run(options: &Options) -> Result<()> {
    let mut chosen = SCENARIOS.to_vec();
    if let Some(name) = &options.scenario {
        chosen.retain(|scenario| scenario.name == name);
        if chosen.is_empty() {
            return Err(format!("there is no scenario {name:?}").into());
        }
    }
    let (address, _server) = match &options.connect {
        Some(address) => (address.clone(), None),
        None => OwnServer::start().map(|(address, server)| (address, Some(server)))?,
    };
    for scenario in chosen {
        let outcome = run(scenario, &address, options).await;
        let outcome = outcome.map_err(|error| format!("{}: {error}", scenario.name))?;
        outcome.print(scenario.name, options.json);
    }
    Ok(())
}

/// This program again, as the server, with the same tuning.
struct OwnServer(Child);

impl OwnServer {
    fn start() -> Result<(String, Self)> {
        let child = Command::new(std::env::current_exe()?)
            .args(["bench", "serve", "--listen", "127.0.0.1:0"])
            .args(std::env::args().skip(3))
            .stdout(Stdio::piped())
            .spawn()?;
        let mut server = Self(child);
        let mut line = String::new();
        if let Some(output) = server.0.stdout.take() {
            BufReader::new(output).read_line(&mut line)?;
        }
        let address = line.trim().strip_prefix(LISTENING_PREFIX);
        Ok((address.ok_or("the server did not start")?.to_owned(), server))
    }
}

impl Drop for OwnServer {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

async fn run(scenario: Scenario, address: &str, options: &Options) -> Result<Outcome> {
    let socket = TcpStream::connect(address).await?.into_std()?;
    let (session, _) =
        Session::start(TcpStream::from_std(socket.try_clone()?)?, Mode::Client, options)?;
    if scenario.name == "idle" {
        return Ok(Outcome::new(scenarios::measure_idle(&session).await?, "B/stream"));
    }
    let meter = Arc::new(Meter::new());
    let mut workers = start_workers(scenario, &session, &meter);
    let length = Duration::try_from_secs_f64(options.seconds)?;
    let warmup = Duration::try_from_secs_f64(options.warmup.unwrap_or(options.seconds / 2.0))?;
    wait(&mut workers, warmup).await?;
    meter.reset();
    let (start, acked_before) = (Instant::now(), system::bytes_acked(&socket));
    wait(&mut workers, length).await?;
    while scenario.callers > 0 && meter.operations.load(Relaxed) == 0 {
        if start.elapsed() > length + LONGEST_CALL {
            return Err("no call was answered".into());
        }
        wait(&mut workers, Duration::from_millis(10)).await?;
    }
    // The library and the socket can hold seconds of a slow link's traffic that writes took.
    let calls = meter.operations.load(Relaxed) * MESSAGE_SIZE as u64;
    let delivered = match acked_before.zip(system::bytes_acked(&socket)) {
        Some((before, after)) => (after - before).saturating_sub(calls),
        None => meter.bytes.load(Relaxed),
    };
    Ok(summarize(scenario, &meter, delivered as f64, start.elapsed()))
}

fn start_workers(scenario: Scenario, session: &Session, meter: &Arc<Meter>) -> JoinSet<Result<()>> {
    let mut workers = JoinSet::new();
    for _ in 0..scenario.callers {
        workers.spawn(scenarios::call(session.clone(), meter.clone()));
    }
    for _ in 0..scenario.churners {
        workers.spawn(scenarios::churn(session.clone(), meter.clone()));
    }
    for _ in 0..scenario.uploaders {
        workers.spawn(scenarios::upload(session.clone(), meter.clone(), scenario));
    }
    workers
}

/// Lets the time pass, unless a worker fails first.
async fn wait(workers: &mut JoinSet<Result<()>>, duration: Duration) -> Result<()> {
    match timeout(duration, workers.join_next()).await {
        Ok(Some(ended)) => ended?,
        _ => Ok(()),
    }
}

fn summarize(scenario: Scenario, meter: &Meter, delivered: f64, elapsed: Duration) -> Outcome {
    let megabytes = delivered / 1e6 / elapsed.as_secs_f64();
    if scenario.callers + scenario.churners == 0 {
        return Outcome::new(megabytes, "MB/s");
    }
    let operations = meter.operations.load(Relaxed) as f64;
    let mut outcome = Outcome::new(operations / elapsed.as_secs_f64(), "op/s");
    if scenario.callers > 0 {
        for (key, fraction) in [("p50_us", 0.5), ("p99_us", 0.99)] {
            outcome.details.push((key, meter.percentile(fraction).as_micros().to_string()));
        }
    }
    if scenario.uploaders > 0 {
        outcome.details.push(("bulk_mb_s", format!("{megabytes:.2}")));
    }
    outcome
}
