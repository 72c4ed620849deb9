//! What the kit observed of one invocation: its output, requests, files and times.

use std::time::{Duration, SystemTime};

use lace_mock_server::{Request, Traffic};

use crate::executor::{Ending, Outcome};
use crate::pattern::Placeholders;

/// The JVM says this of the options that the harness itself gives it.
const JVM_NOTICE: &str = "Picked up JAVA_TOOL_OPTIONS:";

pub(crate) struct Observation {
    pub(crate) process: Outcome,
    pub(crate) traffic: Traffic,
    pub(crate) files: Vec<(String, Option<Vec<u8>>)>,
    pub(crate) placeholders: Placeholders,
    /// Before the process started and after it ended. Nothing, if the clock was set in between.
    pub(crate) lifetime: Option<(SystemTime, SystemTime)>,
    /// How long the server had been up when the judged run began, where a case has several in a row.
    pub(crate) earlier_time: Duration,
    /// Whether the script's time of access moved. Some file systems never move it.
    pub(crate) has_read_script: bool,
    /// Whether it ran in a warm host.
    pub(crate) is_warm: bool,
    /// What disturbed an earlier try, which this one replaces.
    pub(crate) repeated_because: Option<&'static str>,
}

impl Observation {
    /// What the executor said on stderr, without colours.
    pub(crate) fn stderr(&self) -> String {
        let text = String::from_utf8_lossy(&self.process.stderr);
        let lines = text.lines().filter(|line| !line.starts_with(JVM_NOTICE));
        let plain: Vec<_> = lines.map(without_colours).collect();
        plain.join("\n").trim_end().to_owned()
    }

    /// The requests of the judged run.
    pub(super) fn own_requests(&self) -> &[Request] {
        let requests = &self.traffic.requests;
        &requests[requests.partition_point(|request| request.arrived < self.earlier_time)..]
    }

    /// Whether it exited with an error, and printed nothing on stdout.
    pub(crate) fn failed_without_output(&self) -> bool {
        matches!(self.process.ending, Ending::Exited(code) if code != 0) && !self.has_output()
    }

    pub(crate) fn has_output(&self) -> bool {
        !self.process.stdout.trim_ascii().is_empty()
    }

    /// Whether it did anything that a shell or a runtime which gave up on it would not have done.
    pub(super) fn shows_a_start(&self) -> bool {
        !self.failed_without_output()
            || self.has_read_script
            || !self.traffic.requests.is_empty()
            || !self.traffic.faults.is_empty()
            || self.stderr().is_empty()
    }
}

/// Other escapes stay, to be shown as what they are.
fn without_colours(line: &str) -> String {
    let mut pieces = line.split("\u{1b}[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let after_numbers =
            piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == ':');
        match after_numbers.strip_prefix(['m', 'K']) {
            Some(rest) => plain.push_str(rest),
            None => plain.extend(["\u{1b}[", piece]),
        }
    }
    plain
}
