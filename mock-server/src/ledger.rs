//! Keeps a server's [`Traffic`] while it runs, and gives each request its turn in the script.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant, SystemTime};

use tokio::sync::watch;

use crate::request::{Request, Served};
use crate::traffic::Traffic;

pub(crate) struct Ledger {
    started: Instant,
    turns: AtomicU64,
    pub(crate) traffic: watch::Sender<Traffic>,
}

impl Ledger {
    pub(crate) fn new() -> Self {
        let mut traffic = Traffic::default();
        traffic.started = Some(SystemTime::now());
        Self {
            started: Instant::now(),
            turns: AtomicU64::new(0),
            traffic: watch::Sender::new(traffic),
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Returns the request's turn, which is also its place in the record.
    pub(crate) fn record(&self, mut request: Request) -> u64 {
        let mut turn = 0;
        self.traffic.send_modify(|traffic| {
            turn = self.turns.fetch_add(1, Ordering::Relaxed);
            request.arrived = self.elapsed();
            request.connection = turn + 1;
            traffic.record(request);
        });
        turn
    }

    pub(crate) fn record_served(&self, turn: u64, served: Served) {
        self.traffic.send_modify(|traffic| {
            if let Some(request) = traffic.requests.get_mut(turn as usize) {
                request.served = Some(served);
            }
        });
    }

    pub(crate) fn record_fault(&self, fault: String) {
        self.traffic.send_modify(|it| it.record_fault(fault));
    }

    /// The first trouble is the cause of any later one.
    pub(crate) fn record_trouble(&self, trouble: String) {
        self.traffic.send_modify(|traffic| {
            traffic.trouble.get_or_insert(trouble);
        });
    }
}
