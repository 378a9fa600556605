//! Counts the work of every worker in a scenario.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

/// Latencies are counted in buckets that keep this many leading bits, so within 1%.
const PRECISION_BITS: u32 = 8;

pub struct Meter {
    pub bytes: AtomicU64,
    pub operations: AtomicU64,
    latencies: Vec<AtomicU64>,
}

impl Meter {
    pub fn new() -> Self {
        Self {
            bytes: AtomicU64::new(0),
            operations: AtomicU64::new(0),
            latencies: (0..64 << PRECISION_BITS).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    pub fn record(&self, latency: Duration) {
        let nanos = latency.as_nanos() as u64;
        let shift = (u64::BITS - nanos.leading_zeros()).saturating_sub(PRECISION_BITS);
        let bucket = u64::from(shift << PRECISION_BITS) + (nanos >> shift);
        self.latencies[bucket as usize].fetch_add(1, Relaxed);
        self.operations.fetch_add(1, Relaxed);
    }

    pub fn reset(&self) {
        for counter in [&self.bytes, &self.operations].into_iter().chain(&self.latencies) {
            counter.store(0, Relaxed);
        }
    }

    pub fn percentile(&self, fraction: f64) -> Duration {
        let rank = (fraction * self.operations.load(Relaxed) as f64).ceil() as u64;
        let mut seen = 0;
        let bucket = self.latencies.iter().position(|count| {
            seen += count.load(Relaxed);
            seen >= rank
        });
        let bucket = bucket.unwrap_or(0) as u64;
        Duration::from_nanos((bucket % (1 << PRECISION_BITS)) << (bucket >> PRECISION_BITS))
    }
}
