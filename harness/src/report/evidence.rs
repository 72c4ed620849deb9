//! Formats the details of one failure as lines of text.

use std::collections::BTreeMap;

use super::style::{BOLD, DIM, GREEN, RED, paint, plain};
use crate::phrase::{counted, inert, one_line};
use crate::suite::SERVER_FILE;
use crate::verdict::{Failure, Statement, TrialReport};

const BRIEF_MISMATCHES: usize = 3;
const BRIEF_LINES: usize = 12;
const BRIEF_STDERR_LINES: usize = 3;
const TASK_HELP: &str = "`lace-conformance show contract` describes the command line, and the \
    {placeholders} and @matchers of a case.";

pub(crate) type Statements = BTreeMap<String, Statement>;

#[derive(Default)]
struct Lines(Vec<String>);

impl Lines {
    fn labelled(&mut self, label: &str, styled: &str) {
        self.0
            .push(format!("  {} {styled}", paint(DIM, &format!("{label}:"))));
    }

    fn text(&mut self, label: &str, text: &str) {
        if !text.is_empty() {
            self.labelled(label, &one_line(text));
        }
    }

    /// Each line gets a `|` prefix, so that the executor's output cannot be mistaken for the
    /// report's.
    fn block(&mut self, label: &str, styled: &str) {
        if !styled.is_empty() {
            self.0.push(format!(
                "  {}",
                paint(DIM, &format!("{}:", one_line(label)))
            ));
            self.0.extend(
                styled
                    .lines()
                    .map(|line| format!("  {} {line}", paint(DIM, "|"))),
            );
        }
    }

    /// One line where it fits on one, and else its start.
    fn brief_block(&mut self, label: &str, text: &str) {
        let lines: Vec<_> = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .collect();
        let joined = lines
            .iter()
            .map(|line| line.trim())
            .collect::<Vec<_>>()
            .join(" ");
        let has_comment = lines
            .iter()
            .any(|line| line.contains("// ") || line.trim_start().starts_with('#'));
        match lines.len().checked_sub(BRIEF_LINES) {
            _ if lines.len() == 1 || joined.len() <= 160 && !has_comment => {
                self.text(&one_line(label), &joined)
            }
            Some(more @ 1..) => self.block(
                label,
                &inert(&format!(
                    "{}\n[{} more]",
                    lines[..BRIEF_LINES].join("\n"),
                    counted(more, "line")
                )),
            ),
            _ => self.block(label, &inert(&lines.join("\n"))),
        }
    }

    fn mismatches(&mut self, failure: &Failure, most: usize) {
        let shown = failure.mismatches.iter().take(most);
        self.0
            .extend(shown.map(|it| format!("  {}", paint(RED, &one_line(&it.to_string())))));
    }
}

pub(super) fn statement_line(id: &str, statements: &Statements) -> String {
    let mut line = paint(BOLD, &one_line(id));
    if let Some(statement) = statements.get(id) {
        line += &one_line(&format!(" ({}) {}", statement.source(), statement.text));
        line.extend(
            statement
                .prose_note
                .iter()
                .map(|it| format!(" {}", one_line(it))),
        );
        line.extend(
            statement
                .links
                .iter()
                .map(|link| format!(" {}", paint(DIM, &one_line(link)))),
        );
    }
    line
}

/// All that is known of a trial that failed, on either try, or was stopped.
pub(super) fn in_full(trial: &TrialReport, statements: &Statements) -> Vec<String> {
    let mut lines = Lines::default();
    lines.text("proves", &trial.proves);
    for id in trial
        .requirements
        .iter()
        .filter(|_| trial.status.is_failure())
    {
        lines.labelled("breaks", &statement_line(id, statements));
    }
    lines.text("extent", &trial.extent().unwrap_or_default());
    if let Some(failure) = trial.failure.as_ref().or(trial.first_try.as_ref()) {
        for given in &failure.inputs {
            lines.block(&given.name, &inert(&given.text));
        }
        lines.text("command", &failure.command);
        lines.mismatches(failure, usize::MAX);
        if failure.mismatches.iter().any(|it| it.path == "stdout") {
            lines.block("expected on stdout", &inert(&failure.expected));
        }
        lines.block("diff (-expected +actual)", &coloured_diff(&failure.diff));
        failure
            .remarks
            .iter()
            .for_each(|remark| lines.text("the executor says", remark));
        lines.block("stderr", &inert(&failure.stderr));
        lines.block("requests", &inert(&failure.requests.join("\n")));
        for mismatch in trial
            .first_try
            .iter()
            .filter(|_| trial.failure.is_some())
            .flat_map(|it| &it.mismatches)
        {
            lines.text("on the first try", &mismatch.to_string());
        }
        lines.text("hint", failure.hint.as_deref().unwrap_or_default());
        lines.text("repeat", &failure.rerun);
    }
    lines.0
}

/// The rule, the inputs and what went wrong. The command that it ends with shows the rest.
pub(super) fn in_brief(trial: &TrialReport, statements: &Statements) -> Vec<String> {
    let mut lines = Lines::default();
    match statements.contains_key(trial.cause()) {
        true => lines.labelled("breaks", &statement_line(trial.cause(), statements)),
        false => lines.text("proves", &trial.proves),
    }
    // The first rule's section may not mention what the trial failed on.
    for id in trial.requirements.iter().skip(1) {
        if statements.get(id).is_some_and(|it| it.authority.is_some()) {
            lines.labelled("also relies on", &statement_line(id, statements));
        }
    }
    if let Some(failure) = &trial.failure {
        for given in failure
            .inputs
            .iter()
            .filter(|given| given.name != SERVER_FILE)
        {
            lines.brief_block(&given.name, &given.text);
        }
        lines.mismatches(failure, BRIEF_MISMATCHES);
        lines.text(
            "the executor says",
            failure.remarks.first().map_or("", String::as_str),
        );
        let stderr: Vec<_> = failure.stderr.lines().collect();
        lines.brief_block(
            "stderr",
            &stderr[stderr.len().saturating_sub(BRIEF_STDERR_LINES)..].join("\n"),
        );
        lines.text("hint", failure.hint.as_deref().unwrap_or_default());
        lines.text("repeat", &failure.rerun);
    }
    lines.0
}

/// For an author who has yet to build what the trial tests: what to run, on what, and what to print.
pub(super) fn as_task(trial: &TrialReport, statements: &Statements) -> Vec<String> {
    let mut lines = Lines::default();
    lines.labelled("breaks", &statement_line(trial.cause(), statements));
    if let Some(failure) = &trial.failure {
        lines.text("command", &failure.command);
        for given in failure.inputs.iter().chain(&failure.default_inputs) {
            lines.block(&given.name, &inert(&given.text));
        }
        lines.block("expected on stdout", &inert(&failure.expected));
        lines.mismatches(failure, BRIEF_MISMATCHES);
        lines.brief_block("stderr", &failure.stderr);
        lines.text("hint", failure.hint.as_deref().unwrap_or_default());
        lines.text("repeat", &failure.rerun);
        lines.text("help", TASK_HELP);
    }
    lines.0
}

pub(crate) fn in_plain_text(trial: &TrialReport, statements: &Statements) -> String {
    plain(&in_full(trial, statements).join("\n"))
}

pub(crate) fn coloured_diff(diff: &str) -> String {
    let colour = |line: &str| match line.chars().next() {
        Some('-') => paint(RED, line),
        Some('+') => paint(GREEN, line),
        Some('@') => paint(DIM, line),
        _ => inert(line),
    };
    diff.lines().map(colour).collect::<Vec<_>>().join("\n")
}
