//! Lets a stopping server wait until everything that its clients sent is recorded.

use std::time::Duration;

use tokio::sync::{mpsc, watch};

/// After the server is told to stop, how long a silent connection may take to read what the kernel holds.
const GRACE: Duration = Duration::from_millis(20);

/// Each connection holds a clone. The record is complete once none of them holds `unrecorded`.
#[derive(Clone)]
pub(crate) struct Shutdown {
    pub(crate) stop: watch::Receiver<bool>,
    pub(crate) unrecorded: Option<mpsc::Sender<()>>,
}

impl Shutdown {
    /// Says that this connection has nothing more to record.
    pub(super) fn release(&mut self) {
        self.unrecorded = None;
    }

    pub(super) async fn stopped(&mut self) {
        let _ = self.stop.wait_for(|&stop| stop).await;
    }

    /// `None` if the server has stopped, and `reading` did not finish within the grace period.
    pub(super) async fn unless_stopped<T>(
        &mut self,
        reading: impl Future<Output = T>,
    ) -> Option<T> {
        let stopped = async {
            self.stopped().await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            biased;
            read = reading => Some(read),
            () = stopped => None,
        }
    }
}
