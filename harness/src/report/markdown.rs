//! Markdown, for a job summary or a pull-request comment.

use crate::phrase::{counted, one_line};
use crate::verdict::{Report, TrialReport};

/// Keeps a comment well within GitHub's 65,536 characters.
const MAX_LISTED: usize = 30;
const MAX_ITEM_CHARS: usize = 240;

/// A code span, in which nothing is markup, a link or a mention.
pub(crate) fn code(text: &str) -> String {
    let text: String = one_line(text).chars().take(MAX_ITEM_CHARS).collect();
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = (
        "`".repeat(longest_run + 1),
        if longest_run > 0 || text.is_empty() {
            " "
        } else {
            ""
        },
    );
    format!("{fence}{space}{text}{space}{fence}")
}

/// A bar ends a table's cell even inside a code span.
pub(crate) fn cell(text: &str) -> String {
    code(&text.replace('\\', "∖")).replace('|', "\\|")
}

/// A folded list under a title that is ours. Nothing, if it is empty.
pub(crate) fn folded_list(title: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let mut lines: Vec<_> = items
        .iter()
        .take(MAX_LISTED)
        .map(|item| format!("- {item}"))
        .collect();
    if items.len() > MAX_LISTED {
        lines.push(format!("- and {} more", items.len() - MAX_LISTED));
    }
    format!(
        "\n<details><summary>{title} ({})</summary>\n\n{}\n\n</details>\n",
        items.len(),
        lines.join("\n")
    )
}

pub(crate) fn render(reports: &[Report]) -> String {
    let mut text =
        "## Conformance\n\n| Executor | Spec | Verdict | Trials |\n|---|---|---|---|\n".to_owned();
    for report in reports {
        let [executor, spec, label] =
            [&report.executor, &report.spec, &report.label().to_string()].map(|it| cell(it));
        text += &format!("| {executor} | {spec} | {label} | {} |\n", report.tally());
    }
    for report in reports {
        let describe = |(cause, trials): (&str, Vec<&TrialReport>)| {
            let statement = report
                .requirements
                .get(cause)
                .map(|it| code(&format!("{}: {}", it.section, it.text)));
            let line = format!(
                "{} in {}, such as {}",
                code(cause),
                counted(trials.len(), "trial"),
                code(&trials[0].name)
            );
            [line]
                .into_iter()
                .chain(statement)
                .collect::<Vec<_>>()
                .join(": ")
        };
        let causes: Vec<_> = report
            .failures_by_cause()
            .into_iter()
            .map(describe)
            .collect();
        let stale: Vec<_> = report
            .stale_known_failures()
            .iter()
            .map(|line| code(line))
            .collect();
        let lists = folded_list("Failed requirements", &causes)
            + &folded_list("Stale known failures", &stale);
        if !lists.is_empty() {
            text += &format!("\n### {}\n{lists}", code(&report.executor));
        }
    }
    text
}
