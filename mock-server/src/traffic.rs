//! The record of what reached a server.

use std::time::SystemTime;

use crate::request::Request;

pub(crate) const MAX_REQUESTS: usize = 1000;
const MAX_BYTES: usize = 32 << 20;
const MAX_FAULTS: usize = 10;

/// Everything that reached a server.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Traffic {
    /// The requests, in order of arrival. Past 1,000 requests or 32 MiB, the rest are left out
    /// and `faults` says so.
    pub requests: Vec<Request>,
    /// What arrived and was not a request, each as a phrase such as "bytes that are not HTTP".
    pub faults: Vec<String>,
    /// The instant from which [`Request::arrived`] counts.
    pub started: Option<SystemTime>,
    /// A problem of the server's own, such as a lack of file descriptors. The client is not to
    /// blame for it, and the rest of the record may be incomplete.
    pub trouble: Option<String>,
    bytes: usize,
}

impl Traffic {
    pub(crate) fn record(&mut self, request: Request) {
        self.bytes = self.bytes.saturating_add(request.size());
        if self.requests.len() < MAX_REQUESTS && self.bytes <= MAX_BYTES {
            self.requests.push(request);
        } else {
            self.record_fault(format!(
                "more than {MAX_REQUESTS} requests or {} MiB of them",
                MAX_BYTES >> 20
            ));
        }
    }

    pub(crate) fn record_fault(&mut self, fault: String) {
        if self.faults.len() < MAX_FAULTS && !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }
}
