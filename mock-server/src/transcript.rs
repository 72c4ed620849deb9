//! A running server's requests and replies as text, with each request checked against the script.

use lace_pattern::Difference;
use lace_text::printable;
use serde_json::Value;
use tokio::sync::mpsc::UnboundedReceiver;

use crate::error::without_middle;
use crate::event::Event;
use crate::matching::{Expectations, describe_request, request_differences};
use crate::request::Request;

/// What `lace-mock` and `repro` print. Unlike [`Traffic`](crate::Traffic), it has no size limit.
pub struct Transcript {
    events: UnboundedReceiver<Event>,
    /// `None` leaves the requests unchecked.
    expectations: Option<Expectations>,
    /// The current run's last request, and its turn.
    last: Option<(u64, Box<Request>)>,
    requests: u64,
    faults: u64,
}

impl Transcript {
    pub(crate) fn new(
        events: UnboundedReceiver<Event>,
        expectations: Option<Expectations>,
    ) -> Self {
        Self {
            events,
            expectations,
            last: None,
            requests: 0,
            faults: 0,
        }
    }

    /// The lines for the next thing that happens. `None` once the server has stopped.
    pub async fn next(&mut self) -> Option<String> {
        let event = self.events.recv().await?;
        let mut lines = vec![event.to_string()];
        match event {
            Event::Request { turn, request } => {
                self.requests += 1;
                lines.extend(self.check(turn, &request));
                self.last = Some((turn, request));
            }
            Event::Fault(_) => self.faults += 1,
            Event::Restart => drop(lines.splice(..0, self.end_run())),
            Event::Resend | Event::Reply(_) | Event::Trouble(_) => {}
        }
        Some(lines.join("\n"))
    }

    /// The last lines: any missing requests, and the totals.
    pub fn summary(mut self) -> String {
        let missing = self.end_run().map(|it| it + "\n").unwrap_or_default();
        let (requests, faults) = (self.requests, self.faults);
        format!("{missing}requests: {requests}, faults: {faults}")
    }

    /// A request is one fault, however many of its parts differ.
    fn check(&mut self, turn: u64, request: &Request) -> Vec<String> {
        let Some(expectations) = &self.expectations else {
            return Vec::new();
        };
        let Some(pattern) = expectations.pattern(turn) else {
            self.faults += 1;
            let number = turn + 1;
            return vec![format!(
                "fault: one request too many: the script has no exchange for request {number}"
            )];
        };
        let seen = describe_request(request, self.last.as_ref().map(|(_, it)| &**it));
        let (label, differences) = match request_differences(pattern, &seen, true) {
            required if required.is_empty() => {
                ("advisory", request_differences(pattern, &seen, false))
            }
            required => {
                self.faults += 1;
                ("fault", required)
            }
        };
        let line = |it| format!("{label}: requests[{turn}]{}", explain(it));
        differences.iter().map(line).collect()
    }

    fn end_run(&mut self) -> Option<String> {
        let count = self.last.take().map_or(0, |(turn, _)| turn + 1);
        let least = self.expectations.as_ref()?.least() as u64;
        (count < least).then(|| {
            self.faults += 1;
            format!("fault: too few requests: expected at least {least}, got {count}")
        })
    }
}

fn explain(difference: &Difference) -> String {
    let show = |value: Option<&Value>| {
        without_middle(value.map_or_else(|| "nothing".to_owned(), Value::to_string))
    };
    let (expected, actual) = (show(difference.expected), show(difference.actual));
    let text = format!("{}: expected {expected}, got {actual}", difference.path);
    printable(&text).to_string()
}
