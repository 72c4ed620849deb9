//! Decides when a request belongs to a new run of the client, so that the script starts again.

use crate::matching::Expectations;
use crate::request::Request;

pub(crate) struct RunDetector {
    expectations: Expectations,
    /// Whether the client has started since the last call. It may miss every start, and may report
    /// one that did not happen.
    has_started: Box<dyn FnMut() -> bool + Send>,
    /// Whether `has_started` reported the current run.
    is_start_reported: bool,
    /// The origin, method and target of the current run's first request.
    first: Option<(bool, String, String)>,
}

impl RunDetector {
    pub(crate) fn new(
        expectations: Expectations,
        has_started: Box<dyn FnMut() -> bool + Send>,
    ) -> Self {
        Self {
            expectations,
            has_started,
            is_start_reported: false,
            first: None,
        }
    }

    /// `turn` is the one that the request gets if the run goes on.
    pub(crate) fn is_new_run(&mut self, head: &Request, turn: u64, is_resent: bool) -> bool {
        let start = Some((head.other_origin, head.method.clone(), head.target.clone()));
        let repeats_first = self.first == start;
        let is_expected = self.expectations.accepts_start_of(turn, head);
        let is_used_up = self.expectations.pattern(turn).is_none();
        let has_started = (self.has_started)();
        let is_new = match (has_started, self.is_start_reported) {
            _ if turn == 0 => false,
            (true, _) => repeats_first || !is_expected,
            // Still the same run, so a request too many gets the reply that a trial would give it.
            (false, true) => false,
            (false, false) => !is_resent && !is_expected && (repeats_first || is_used_up),
        };
        if is_new || turn == 0 {
            (self.first, self.is_start_reported) = (start, has_started);
        }
        is_new
    }
}
