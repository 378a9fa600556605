//! The endless test data of one label, and a position in it.

use crate::{Result, service::BLOCK_SIZE};
use futures_util::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

pub struct Pattern(u32);

impl Pattern {
    pub fn new(label: usize) -> Self {
        Self((label as u32).wrapping_mul(1_000_003))
    }

    fn next_byte(&mut self) -> u8 {
        self.0 = self.0.wrapping_add(1);
        (self.0.wrapping_mul(2_654_435_761) >> 24) as u8
    }

    pub async fn write(
        &mut self,
        to: &mut (impl AsyncWrite + Unpin),
        size: usize,
    ) -> Result<usize> {
        for sent in (0..size).step_by(BLOCK_SIZE) {
            let block: Vec<u8> =
                (0..BLOCK_SIZE.min(size - sent)).map(|_| self.next_byte()).collect();
            to.write_all(&block).await?;
        }
        Ok(size)
    }

    /// Reads and compares until it has seen `limit` bytes or the stream ends, and returns the count.
    pub async fn check(
        &mut self,
        from: &mut (impl AsyncRead + Unpin),
        limit: usize,
    ) -> Result<usize> {
        let mut block = vec![0; BLOCK_SIZE.min(limit)];
        let mut count = 0;
        while count < limit {
            let read = from.read(&mut block[..BLOCK_SIZE.min(limit - count)]).await?;
            if read == 0 {
                break;
            }
            if let Some(index) = block[..read].iter().position(|&byte| byte != self.next_byte()) {
                return Err(format!("byte {} differs", count + index).into());
            }
            count += read;
        }
        Ok(count)
    }
}
