//! A yamux connection driven by a task of its own.

use crate::{Result, options::Options};
use futures_util::{AsyncRead, AsyncWrite};
use std::{collections::VecDeque, future::poll_fn, task::Poll};
use tokio::{
    io::BufStream,
    net::{TcpListener, TcpStream},
    sync::{mpsc, oneshot},
};
use tokio_util::compat::TokioAsyncReadCompatExt;
use yamux::{Config, Connection, Mode, Stream};

pub const LISTENING_PREFIX: &str = "listening on ";
const CLOSED: &str = "the connection is closed";

pub type Inbound = mpsc::UnboundedReceiver<Stream>;

enum Request {
    Open(oneshot::Sender<yamux::Result<Stream>>),
    Close(oneshot::Sender<yamux::Result<()>>),
}

#[derive(Clone)]
pub struct Session(mpsc::UnboundedSender<Request>);

impl Session {
    pub fn start(socket: TcpStream, mode: Mode, options: &Options) -> Result<(Self, Inbound)> {
        socket.set_nodelay(true)?;
        let config = config(options);
        Ok(match options.buffer {
            Some(size) => {
                let buffered = BufStream::with_capacity(size, size, socket);
                Self::spawn(Connection::new(buffered.compat(), config, mode))
            }
            None => Self::spawn(Connection::new(socket.compat(), config, mode)),
        })
    }

    fn spawn<T>(connection: Connection<T>) -> (Self, Inbound)
    where
        T: AsyncRead + AsyncWrite + Unpin + Send + 'static,
    {
        let (requests, request_queue) = mpsc::unbounded_channel();
        let (arrivals, inbound) = mpsc::unbounded_channel();
        tokio::spawn(drive(connection, request_queue, arrivals));
        (Self(requests), inbound)
    }

    pub async fn open(&self) -> Result<Stream> {
        self.ask(Request::Open).await
    }

    pub async fn close(&self) -> Result<()> {
        self.ask(Request::Close).await
    }

    async fn ask<T>(&self, request: fn(oneshot::Sender<yamux::Result<T>>) -> Request) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.0.send(request(reply)).map_err(|_| CLOSED)?;
        Ok(answer.await.map_err(|_| CLOSED)??)
    }
}

fn config(options: &Options) -> Config {
    const DEFAULT_STREAMS: usize = 512;
    const DEFAULT_TOTAL_WINDOW: usize = 1 << 30;
    let mut config = Config::default();
    if let Some(limit) = options.max_streams {
        // Each further stream reserves a window: add those, to keep the default room for growth.
        let reserved = limit.saturating_sub(DEFAULT_STREAMS) * yamux::DEFAULT_CREDIT as usize;
        config.set_max_connection_receive_window(Some(DEFAULT_TOTAL_WINDOW + reserved));
        config.set_max_num_streams(limit);
    }
    if let Some(size) = options.max_frame {
        config.set_split_send_size(size);
    }
    config
}

/// Runs until the connection ends, is closed, or loses its last `Session`.
async fn drive<T: AsyncRead + AsyncWrite + Unpin>(
    mut connection: Connection<T>,
    mut requests: mpsc::UnboundedReceiver<Request>,
    arrivals: mpsc::UnboundedSender<Stream>,
) {
    let mut opens = VecDeque::new();
    let close_request = poll_fn(|cx| {
        while let Poll::Ready(request) = requests.poll_recv(cx) {
            match request {
                Some(Request::Open(reply)) => opens.push_back(reply),
                Some(Request::Close(reply)) => return Poll::Ready(Some(reply)),
                None => return Poll::Ready(None),
            }
        }
        loop {
            while let Some(reply) = opens.pop_front() {
                let Poll::Ready(stream) = connection.poll_new_outbound(cx) else {
                    opens.push_front(reply);
                    break;
                };
                let _ = reply.send(stream);
            }
            match connection.poll_next_inbound(cx) {
                Poll::Ready(Some(Ok(stream))) => drop(arrivals.send(stream)),
                Poll::Ready(_) => return Poll::Ready(None),
                Poll::Pending => return Poll::Pending,
            }
        }
    })
    .await;
    if let Some(reply) = close_request {
        let _ = reply.send(poll_fn(|cx| connection.poll_close(cx)).await);
    }
}

pub async fn listen(options: &Options) -> Result<TcpListener> {
    let address = options.listen.as_ref().ok_or("--listen HOST:PORT is required")?;
    let listener = TcpListener::bind(address).await?;
    println!("{LISTENING_PREFIX}{}", listener.local_addr()?);
    Ok(listener)
}
