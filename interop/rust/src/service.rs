//! The bench service.

use crate::{
    Result,
    options::Options,
    session::{Inbound, Session, listen},
};
use futures_util::{AsyncReadExt, AsyncWriteExt};
use std::{cell::RefCell, future::poll_fn, io, pin::Pin};
use yamux::{Mode, Stream};

pub const ECHO_REQUEST: u8 = b'e';
pub const UPLOAD_REQUEST: u8 = b's';
const DOWNLOAD_REQUEST: u8 = b'g';
pub const UPLOAD_RECEIPT: u8 = b'k';

pub const BLOCK_SIZE: usize = 64 << 10;
pub static ZEROS: [u8; BLOCK_SIZE] = [0; BLOCK_SIZE];

pub async fn bench_serve(options: &Options) -> Result<()> {
    let listener = listen(options).await?;
    loop {
        let (socket, _) = listener.accept().await?;
        let (session, inbound) = Session::start(socket, Mode::Server, options)?;
        tokio::spawn(async move {
            serve(inbound).await;
            drop(session);
        });
    }
}

/// Reports no errors: clients hang up in mid-upload at the end of every scenario.
pub async fn serve(mut inbound: Inbound) {
    while let Some(stream) = inbound.recv().await {
        tokio::spawn(serve_stream(stream));
    }
}

async fn serve_stream(mut stream: Stream) -> io::Result<()> {
    let mut request = [0];
    stream.read_exact(&mut request).await?;
    match request[0] {
        ECHO_REQUEST => echo(&mut stream).await?,
        UPLOAD_REQUEST => {
            let size = read_size(&mut stream).await?;
            discard(&mut stream, size).await?;
            stream.write_all(&[UPLOAD_RECEIPT]).await?;
        }
        DOWNLOAD_REQUEST => {
            let size = read_size(&mut stream).await?;
            for sent in (0..size).step_by(BLOCK_SIZE) {
                stream.write_all(&ZEROS[..BLOCK_SIZE.min(size - sent)]).await?;
            }
        }
        _ => return Err(io::ErrorKind::InvalidData.into()),
    }
    stream.close().await
}

async fn read_size(stream: &mut Stream) -> io::Result<usize> {
    let mut size = [0; 8];
    stream.read_exact(&mut size).await?;
    usize::try_from(u64::from_be_bytes(size)).map_err(io::Error::other)
}

async fn echo(stream: &mut Stream) -> io::Result<()> {
    // Small at first, because thousands of idle echo streams each hold one.
    let mut buffer = vec![0; 128];
    loop {
        let count = stream.read(&mut buffer).await?;
        if count == 0 {
            return Ok(());
        }
        stream.write_all(&buffer[..count]).await?;
        if count == buffer.len() {
            buffer.resize(BLOCK_SIZE, 0);
        }
    }
}

async fn discard(stream: &mut Stream, mut size: usize) -> io::Result<()> {
    thread_local!(static SCRATCH: RefCell<Vec<u8>> = RefCell::new(vec![0; BLOCK_SIZE]));
    while size > 0 {
        let count = poll_fn(|cx| {
            SCRATCH.with_borrow_mut(|scratch| {
                let room = &mut scratch[..BLOCK_SIZE.min(size)];
                futures_util::AsyncRead::poll_read(Pin::new(&mut *stream), cx, room)
            })
        })
        .await?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        size -= count;
    }
    Ok(())
}
