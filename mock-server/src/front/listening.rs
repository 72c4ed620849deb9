//! A connection's reading half, which the server's end waits for.

use std::future::pending;
use std::time::Duration;

use tokio::io::AsyncRead;
use tokio::sync::{mpsc, watch};

use super::incoming::Incoming;
use crate::ledger::Ledger;

/// After the server is told to stop, how long a silent connection has to show what the kernel holds.
const GRACE: Duration = Duration::from_millis(20);

/// A part in a server's end: the record is complete once no clone holds `unrecorded`.
#[derive(Clone)]
pub(crate) struct Settling {
    pub(crate) stop: watch::Receiver<bool>,
    pub(crate) unrecorded: Option<mpsc::Sender<()>>,
}

impl Settling {
    pub(super) fn release(&mut self) {
        self.unrecorded = None;
    }

    /// `None` if the server has stopped, and `reading` has had its grace.
    pub(super) async fn unless_stopped<T>(
        &mut self,
        reading: impl Future<Output = T>,
    ) -> Option<T> {
        let stopped = async {
            let _ = self.stop.wait_for(|&stop| stop).await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            biased;
            read = reading => Some(read),
            () = stopped => None,
        }
    }
}

pub(super) struct Listening<'a, R> {
    pub(super) incoming: Incoming<R>,
    pub(super) settling: Settling,
    pub(super) ledger: &'a Ledger,
    /// The method and target of the request that stray bytes would follow.
    pub(super) last_request: String,
}

impl<R: AsyncRead + Unpin> Listening<'_, R> {
    /// Whether anything comes before the client leaves or the server stops.
    pub(super) async fn has_more(&mut self) -> bool {
        let has_more = self.incoming.has_more();
        self.settling.unless_stopped(has_more).await == Some(true)
    }

    /// Listens for stray bytes during `work`, so that a slow reply never holds up the record.
    pub(super) async fn during<T>(&mut self, work: impl Future<Output = T>) -> T {
        let outcome = alongside(work, self.watch()).await;
        self.judge_stray_bytes();
        outcome
    }

    /// Listens for stray bytes until the client leaves, or for as long as `limit`.
    pub(super) async fn until_client_leaves(&mut self, limit: Duration) {
        let leaving = async {
            self.watch().await;
            self.incoming.discard().await;
        };
        let _ = tokio::time::timeout(limit, leaving).await;
        self.judge_stray_bytes();
    }

    async fn watch(&mut self) {
        let reading = self.incoming.read_ahead();
        self.settling.unless_stopped(reading).await;
        self.judge_stray_bytes();
        if self.incoming.is_empty() {
            self.settling.release();
        }
    }

    fn judge_stray_bytes(&mut self) {
        if let Some(stray) = self.incoming.take_stray_bytes() {
            let request = &self.last_request;
            let fault = format!("bytes past the declared end of {request}: {stray}");
            self.ledger.record_fault(fault);
        }
    }
}

/// Runs `side` for as long as `work` lasts.
pub(super) async fn alongside<T>(
    work: impl Future<Output = T>,
    side: impl Future<Output = ()>,
) -> T {
    let side = async {
        side.await;
        pending().await
    };
    tokio::select! {
        biased;
        outcome = work => outcome,
        never = side => never,
    }
}
