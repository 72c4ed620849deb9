//! Reasons: lines in which a maintainer says that a change is intended.

use serde::Serialize;
use wildmatch::WildMatch;

use super::finding::{Finding, Findings};
use crate::error::{Result, SetupError};

const TRAILER: &str = "gate-reason:";

#[derive(Default)]
pub(crate) struct Reasons {
    given: Vec<Reason>,
    /// Each line that is no reason though it starts as one, after its source.
    malformed: Vec<(String, String)>,
}

#[derive(Serialize)]
pub(super) struct Reason {
    /// Globs.
    pub(super) names: Vec<String>,
    pub(super) why: String,
    pub(super) source: String,
    pub(super) excuses: Vec<Finding>,
}

impl Reasons {
    pub(crate) fn add_flag(&mut self, text: &str) -> Result<()> {
        let cause = format!("`{text}` must name what it excuses and say why, as `NAME: WHY`");
        let reason = Reason::read(text, "--reason");
        self.given
            .push(reason.ok_or_else(|| SetupError::at("--reason", cause))?);
        Ok(())
    }

    /// From a pull request's body or a commit's message.
    pub(crate) fn add_lines(&mut self, text: &str, source: &str) {
        // A pull request's template keeps its sample line in a comment.
        for line in without_comments(text).lines() {
            let line = line.trim_start_matches([' ', '\t', '-', '*']);
            let Some((_, text)) = line
                .split_at_checked(TRAILER.len())
                .filter(|(start, _)| start.eq_ignore_ascii_case(TRAILER))
            else {
                continue;
            };
            match Reason::read(text, source) {
                Some(reason) => self.given.push(reason),
                None => self.malformed.push((source.to_owned(), line.to_owned())),
            }
        }
    }

    /// Moves each objection under the first reason that names it.
    pub(super) fn excuse(mut self, findings: &mut Findings) -> Vec<Reason> {
        for objection in std::mem::take(&mut findings.objections) {
            match self.given.iter_mut().find(|it| it.covers(&objection)) {
                Some(reason) => reason.excuses.push(objection),
                None => findings.object(objection),
            }
        }
        for (source, line) in &self.malformed {
            findings.note(source, "has a reason that is not `NAME: WHY`", line);
        }
        self.given
    }
}

impl Reason {
    fn read(text: &str, source: &str) -> Option<Self> {
        // A trial's name has a colon, but no space after it.
        let (names, why) = text.trim().split_once(": ")?;
        let names: Vec<_> = names
            .split(',')
            .map(|name| name.trim().trim_matches('`').to_owned())
            .collect();
        let names_something = |name: &String| name.chars().any(char::is_alphanumeric);
        names.iter().all(names_something).then(|| Self {
            names,
            why: why.trim().to_owned(),
            source: source.to_owned(),
            excuses: Vec::new(),
        })
    }

    fn covers(&self, objection: &Finding) -> bool {
        let is_named = |glob: WildMatch| {
            glob.matches(&objection.subject) || objection.aliases.iter().any(|it| glob.matches(it))
        };
        let mut globs = self.names.iter().map(|name| WildMatch::new(name));
        objection.kind.is_excusable() && globs.any(is_named)
    }
}

/// Markdown without its HTML comments, which no reader sees.
pub(super) fn without_comments(mut text: &str) -> String {
    let mut shown = String::new();
    while let Some((before, rest)) = text.split_once("<!--")
        && let Some((_, after)) = rest.split_once("-->")
    {
        shown += before;
        text = after;
    }
    shown + text
}
