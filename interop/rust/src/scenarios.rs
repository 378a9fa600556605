//! The bench scenarios and their workers, which run until they fail or are cancelled.

use crate::{
    Result,
    meter::Meter,
    service::{BLOCK_SIZE, ECHO_REQUEST, UPLOAD_RECEIPT, UPLOAD_REQUEST, ZEROS},
    session::Session,
    system,
};
use futures_util::{AsyncReadExt, AsyncWriteExt};
use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Instant,
};
use yamux::Stream;

pub const MESSAGE_SIZE: usize = 64;
const IDLE_STREAMS: usize = 20_000;

/// How many workers of each kind run side by side.
#[derive(Clone, Copy)]
pub struct Scenario {
    pub name: &'static str,
    pub uploaders: usize,
    pub callers: usize,
    pub churners: usize,
    upload_size: usize,
    write_size: usize,
}

const IDLE: Scenario = Scenario {
    name: "idle",
    uploaders: 0,
    callers: 0,
    churners: 0,
    upload_size: 1 << 30,
    write_size: BLOCK_SIZE,
};

pub const SCENARIOS: [Scenario; 8] = [
    Scenario { name: "bulk1", uploaders: 1, ..IDLE },
    Scenario { name: "bulk64", uploaders: 64, upload_size: 16 << 20, ..IDLE },
    Scenario { name: "msg4k", uploaders: 100, upload_size: 100 * 4096, write_size: 4096, ..IDLE },
    Scenario { name: "rpc1", callers: 1, ..IDLE },
    Scenario { name: "rpc100", callers: 100, ..IDLE },
    Scenario { name: "churn", churners: 32, ..IDLE },
    Scenario { name: "mixed", callers: 1, uploaders: 4, ..IDLE },
    IDLE,
];

pub async fn upload(session: Session, meter: Arc<Meter>, scenario: Scenario) -> Result<()> {
    let mut header = [UPLOAD_REQUEST; 9];
    header[1..].copy_from_slice(&(scenario.upload_size as u64).to_be_bytes());
    loop {
        let mut stream = session.open().await?;
        stream.write_all(&header).await?;
        for _ in 0..scenario.upload_size / scenario.write_size {
            stream.write_all(&ZEROS[..scenario.write_size]).await?;
            meter.bytes.fetch_add(scenario.write_size as u64, Relaxed);
        }
        let mut receipt = [0];
        stream.read_exact(&mut receipt).await?;
        if receipt[0] != UPLOAD_RECEIPT {
            return Err(format!("an upload was answered with byte {}", receipt[0]).into());
        }
        stream.close().await?;
    }
}

pub async fn call(session: Session, meter: Arc<Meter>) -> Result<()> {
    let mut stream = open_echo(&session).await?;
    let mut message = [0; MESSAGE_SIZE];
    for number in 0..=u64::MAX {
        message[..8].copy_from_slice(&number.to_be_bytes());
        let start = Instant::now();
        exchange(&mut stream, &message).await?;
        meter.record(start.elapsed());
    }
    Ok(())
}

pub async fn churn(session: Session, meter: Arc<Meter>) -> Result<()> {
    loop {
        open_echo(&session).await?.close().await?;
        meter.operations.fetch_add(1, Relaxed);
    }
}

/// The heap that this end keeps for each open stream.
pub async fn measure_idle(session: &Session) -> Result<f64> {
    let before = system::live_heap()?;
    let mut streams = Vec::with_capacity(IDLE_STREAMS);
    for _ in 0..IDLE_STREAMS {
        streams.push(open_echo(session).await?);
    }
    Ok((system::live_heap()? - before) / streams.len() as f64)
}

/// Starts an echo stream and makes its first call, in one write.
async fn open_echo(session: &Session) -> Result<Stream> {
    let mut stream = session.open().await?;
    exchange(&mut stream, &[ECHO_REQUEST; 1 + MESSAGE_SIZE]).await?;
    Ok(stream)
}

async fn exchange(stream: &mut Stream, request: &[u8]) -> Result<()> {
    let mut reply = [0; MESSAGE_SIZE];
    stream.write_all(request).await?;
    stream.read_exact(&mut reply).await?;
    if !request.ends_with(&reply) {
        return Err("an echo differs from what was sent".into());
    }
    Ok(())
}
