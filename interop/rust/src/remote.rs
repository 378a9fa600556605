//! Makes one connection and obeys the commands on standard input, answering each on a line.

use crate::{
    Result,
    options::Options,
    pattern::Pattern,
    service::{ECHO_REQUEST, serve},
    session::{Inbound, Session, listen},
};
use futures_util::{AsyncReadExt, AsyncWriteExt, future::try_join};
use std::collections::HashMap;
use tokio::{
    net::TcpStream,
    task::{JoinSet, spawn_blocking},
};
use yamux::{Mode, Stream};

const UNSUPPORTED: &str = "this library has no such call";

pub async fn remote(options: &Options) -> Result<()> {
    let (socket, mode) = match &options.connect {
        Some(address) => (TcpStream::connect(address).await?, Mode::Client),
        None => (listen(options).await?.accept().await?.0, Mode::Server),
    };
    let (session, inbound) = Session::start(socket, mode, options)?;
    let mut controller = Controller { session, inbound: Some(inbound), streams: HashMap::new() };
    while let Some(line) = spawn_blocking(|| std::io::stdin().lines().next()).await? {
        match controller.obey(&line?).await {
            Ok(number) => println!("ok {number}"),
            Err(error) => println!("error {error}"),
        }
    }
    Ok(())
}

struct LabelledStream {
    stream: Stream,
    sent: Pattern,
    received: Pattern,
}

struct Controller {
    session: Session,
    /// Gone once the bench service has taken over.
    inbound: Option<Inbound>,
    streams: HashMap<usize, LabelledStream>,
}

impl Controller {
    async fn obey(&mut self, line: &str) -> Result<usize> {
        let mut words = line.split_whitespace();
        let command = words.next().unwrap_or_default();
        let mut number = || words.next().map_or(Ok(0), str::parse::<usize>);
        let (label, size) = (number()?, number()?);
        match command {
            "open" => self.add(label, self.session.open().await?),
            "accept" => {
                let inbound = self.inbound.as_mut().ok_or("already serving")?;
                let stream = inbound.recv().await.ok_or("the connection is closed")?;
                self.add(label, stream);
            }
            "serve" => drop(tokio::spawn(serve(self.inbound.take().ok_or("already serving")?))),
            "echo" => return echo_many(&self.session, label, size).await,
            "burst" => return burst(&self.session, label, size).await,
            "close-session" => self.session.close().await?,
            "ping" | "go-away" => return Err(UNSUPPORTED.into()),
            "write" => {
                let entry = self.find(label)?;
                return entry.sent.write(&mut entry.stream, size).await;
            }
            "read" | "read-to-end" => {
                let limit = if command == "read" { size } else { usize::MAX };
                let entry = self.find(label)?;
                return entry.received.check(&mut entry.stream, limit).await;
            }
            "close-write" => self.find(label)?.stream.close().await?,
            "close" => {
                self.find(label)?.stream.close().await?;
                self.streams.remove(&label);
            }
            // Dropping a stream that is still open is how this library resets it.
            "reset" => drop(self.streams.remove(&label).ok_or("unknown stream")?),
            _ => return Err(format!("unknown command {command:?}").into()),
        }
        Ok(0)
    }

    fn add(&mut self, label: usize, stream: Stream) {
        let (sent, received) = (Pattern::new(label), Pattern::new(label));
        self.streams.insert(label, LabelledStream { stream, sent, received });
    }

    fn find(&mut self, label: usize) -> Result<&mut LabelledStream> {
        Ok(self.streams.get_mut(&label).ok_or("unknown stream")?)
    }
}

/// Has `size` bytes echoed on each of `count` streams, all opened at once.
async fn echo_many(session: &Session, count: usize, size: usize) -> Result<usize> {
    finish_all((0..count).map(|label| echo(session.clone(), label, size)).collect()).await
}

/// Writes `size` bytes of label 0 to each of `count` streams, all opened at once, and closes them.
async fn burst(session: &Session, count: usize, size: usize) -> Result<usize> {
    finish_all((0..count).map(|_| send_one_way(session.clone(), size)).collect()).await
}

async fn finish_all(mut tasks: JoinSet<Result<()>>) -> Result<usize> {
    let count = tasks.len();
    while let Some(outcome) = tasks.join_next().await {
        outcome??;
    }
    Ok(count)
}

async fn send_one_way(session: Session, size: usize) -> Result<()> {
    let mut stream = session.open().await?;
    Pattern::new(0).write(&mut stream, size).await?;
    Ok(stream.close().await?)
}

async fn echo(session: Session, label: usize, size: usize) -> Result<()> {
    let (mut reader, mut writer) = session.open().await?.split();
    writer.write_all(&[ECHO_REQUEST]).await?;
    let (_, count) = try_join(
        Pattern::new(label).write(&mut writer, size),
        Pattern::new(label).check(&mut reader, size),
    )
    .await?;
    if count < size {
        return Err(format!("echo {label} ended after {count} of {size} bytes").into());
    }
    Ok(writer.close().await?)
}
