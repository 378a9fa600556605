//! The `yamux` crate behind the bench service, the bench scenarios and the remote control of the
//! interop tests. See ../README.md.

mod meter;
mod options;
mod pattern;
mod remote;
mod run;
mod scenarios;
mod service;
mod session;
mod system;

use options::Options;
use std::process::ExitCode;
use tokio::runtime::Builder;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const USAGE: &str =
    "usage: rust-peer (bench serve | bench run | remote) [flags]; see interop/README.md";

fn main() -> ExitCode {
    match dispatch() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("rust-peer: {error}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch() -> Result<()> {
    let options = Options::parse()?;
    let mut builder = Builder::new_current_thread();
    if options.threads > 1 {
        builder = Builder::new_multi_thread();
        builder.worker_threads(options.threads);
    }
    let runtime = builder.enable_all().build()?;
    match options.command.as_str() {
        "bench serve" => runtime.block_on(service::bench_serve(&options)),
        "bench run" => runtime.block_on(run::bench_run(&options)),
        "remote" => runtime.block_on(remote::remote(&options)),
        _ => Err(USAGE.into()),
    }
}
