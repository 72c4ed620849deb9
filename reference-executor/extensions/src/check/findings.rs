//! Collects the errors and warnings about one file.

use std::collections::BTreeSet;

/// A file with more findings than this is probably not an extension at all.
pub(super) const MAX_FINDINGS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It fails when it runs, or it cannot be what the author meant.
    Error,
    /// It is allowed, and may be deliberate.
    Warning,
}

#[derive(Debug)]
pub struct Finding {
    pub line: usize,
    pub severity: Severity,
    pub message: String,
    /// The text of the line.
    pub source: String,
}

/// A body is walked once for each hook, so the same finding may be added several times.
#[derive(Default)]
pub(super) struct Findings(BTreeSet<(Severity, usize, String)>);

impl Findings {
    pub(super) fn add(&mut self, severity: Severity, line: usize, message: String) {
        self.0.insert((severity, line, message));
        // Warnings sort last, so they are dropped first.
        if self.0.len() > MAX_FINDINGS {
            self.0.pop_last();
        }
    }

    /// Whether there are so many errors that looking for more is pointless.
    pub(super) fn is_full(&self) -> bool {
        self.0.len() == MAX_FINDINGS && self.0.last().is_some_and(|it| it.0 == Severity::Error)
    }

    pub(super) fn finish(self, text: &str) -> Vec<Finding> {
        let lines: Vec<&str> = text.lines().collect();
        let finding = |(severity, line, message): (Severity, usize, String)| Finding {
            line,
            severity,
            message,
            source: lines
                .get(line - 1)
                .map_or("", |it| it.trim())
                .chars()
                .take(160)
                .collect(),
        };
        let mut findings: Vec<_> = self.0.into_iter().map(finding).collect();
        findings.sort_by_key(|finding| finding.line);
        findings
    }
}

impl Severity {
    pub(super) fn error_if(is_certain: bool) -> Self {
        if is_certain {
            Self::Error
        } else {
            Self::Warning
        }
    }
}
