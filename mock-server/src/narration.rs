//! A server's traffic in words, as it grows.

use lace_text::printable;

use crate::request::Request;
use crate::traffic::Traffic;

/// How much has been told.
#[derive(Default)]
pub(crate) struct Narration {
    requests: usize,
    resends: u32,
    faults: usize,
    has_told_trouble: bool,
}

impl Narration {
    /// One text for each thing that has happened since the last call.
    pub(crate) fn news(&mut self, traffic: &Traffic) -> Vec<String> {
        let requests = traffic.requests[self.requests..].iter().map(describe);
        let resends = traffic.requests.iter().map(|it| it.resends).sum();
        let again = (self.resends..resends).map(|_| "received a request again".to_owned());
        let faults = traffic.faults[self.faults..].iter();
        let faults = faults.map(|fault| format!("received {}", printable(fault)));
        let trouble = traffic.trouble.iter().filter(|_| !self.has_told_trouble);
        let news = requests
            .chain(again)
            .chain(faults)
            .chain(trouble.cloned())
            .collect();
        *self = Self {
            requests: traffic.requests.len(),
            resends,
            faults: traffic.faults.len(),
            has_told_trouble: traffic.trouble.is_some(),
        };
        news
    }
}

fn describe(request: &Request) -> String {
    let sni = request.sni.as_ref().map(|name| format!(", SNI {name}"));
    let (connection, sni) = (request.connection, sni.unwrap_or_default());
    format!("{request}\n  on connection {connection}{sni}")
}
