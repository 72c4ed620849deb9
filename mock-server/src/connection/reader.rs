//! Watches a connection between its requests, for bytes that belong to none of them.

use std::future::pending;
use std::time::Duration;

use tokio::io::AsyncRead;

use super::incoming::Incoming;
use super::shutdown::Shutdown;
use crate::recorder::Recorder;

pub(super) struct Reader<'a, R> {
    pub(super) incoming: Incoming<R>,
    pub(super) shutdown: Shutdown,
    pub(super) recorder: &'a Recorder,
    /// The method and target of the request that stray bytes would follow.
    pub(super) last_request: String,
}

impl<R: AsyncRead + Unpin> Reader<'_, R> {
    /// Whether anything comes before the client leaves or the server stops.
    pub(super) async fn has_more(&mut self) -> bool {
        let has_more = self.incoming.has_more();
        self.shutdown.unless_stopped(has_more).await == Some(true)
    }

    /// Watches during `work`, so that a slow reply never holds up the record.
    pub(super) async fn during<T>(&mut self, work: impl Future<Output = T>) -> T {
        let outcome = alongside(work, self.watch()).await;
        self.record_stray_bytes(false);
        outcome
    }

    /// Watches until the client leaves, or for as long as `limit`.
    pub(super) async fn until_client_leaves(&mut self, limit: Duration) {
        let leaving = async {
            self.watch().await;
            self.incoming.discard().await;
        };
        let _ = tokio::time::timeout(limit, leaving).await;
        self.record_stray_bytes(false);
    }

    /// `is_final` says that nothing more will be read.
    pub(super) fn record_stray_bytes(&mut self, is_final: bool) {
        if let Some(stray) = self.incoming.take_stray_bytes(is_final) {
            let request = &self.last_request;
            let fault = format!("bytes past the declared end of {request}: {stray}");
            self.recorder.record_fault(fault);
        }
    }

    async fn watch(&mut self) {
        let reading = self.incoming.read_ahead();
        self.shutdown.unless_stopped(reading).await;
        self.record_stray_bytes(true);
        if self.incoming.is_empty() {
            self.shutdown.release();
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
