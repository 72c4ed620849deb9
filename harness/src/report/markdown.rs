//! Markdown, for a job summary or a pull-request comment.

use super::causes::{self, Cause};
use super::destination::MARKER;
use super::{open_points, summary};
use crate::phrase::{counted, one_line};
use crate::suite::GapHarm;
use crate::verdict::{Report, TakenReading, Verdict};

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
    let mut text = format!(
        "{MARKER}\n## Conformance\n\n| Executor | Spec | Cases | Verdict | Trials |\n|---|---|---|---|---|\n"
    );
    for report in reports {
        let label = Verdict::of(report).label.to_string();
        let spec = summary::spec(report);
        let cells = [&report.executor, &spec, summary::cases(report), &label].map(cell);
        text += &format!("| {} | {} |\n", cells.join(" | "), summary::tally(report));
    }
    for report in reports {
        let causes: Vec<_> = causes::of(report, |_| true)
            .iter()
            .map(|it| describe(it, report))
            .collect();
        let spans = |lines: Vec<String>| lines.iter().map(|line| code(line)).collect::<Vec<_>>();
        let lists = folded_list("Failures by cause", &causes)
            + &folded_list(
                "Second tries",
                &spans(
                    report
                        .trials
                        .iter()
                        .filter_map(summary::second_try)
                        .collect(),
                ),
            )
            + &folded_list(
                "Stale known failures",
                &spans(summary::stale_known_failures(report)),
            );
        if !lists.is_empty() {
            text += &format!("\n### {}\n{lists}", code(&report.executor));
        }
    }
    text + &open_points_table(reports)
}

/// With several executors, the points on which they differ come first.
fn open_points_table(reports: &[Report]) -> String {
    let rows = open_points::rows(reports);
    if rows.is_empty() || reports.len() < 2 {
        return String::new();
    }
    let names: Vec<_> = reports.iter().map(|it| cell(&it.executor)).collect();
    let head = format!(
        "| Trial | Can change | {} |\n|---|---|{}\n",
        names.join(" | "),
        "---|".repeat(names.len())
    );
    let line = |row: &open_points::Row| {
        let reading = |it: &Option<&TakenReading>| it.map_or("not run".into(), |it| cell(&it.name));
        let readings: Vec<_> = row.readings.iter().map(reading).collect();
        let harm = row.harm.map_or("", GapHarm::word);
        format!(
            "| {} | {harm} | {} |\n",
            cell(row.trial),
            readings.join(" | ")
        )
    };
    let (differing, agreeing): (Vec<_>, Vec<_>) = rows.iter().partition(|it| it.differs());
    let mut text =
        "\n## Open points\n\nThe spec allows several readings here, so none affects a verdict. \
        `lace-conformance show TRIAL` explains each reading.\n"
            .to_owned();
    for (title, rows) in [("differ", differing), ("agree", agreeing)] {
        if !rows.is_empty() {
            let lines: String = rows.iter().copied().map(line).collect();
            text += &format!(
                "\n### The executors {title} ({})\n\n{head}{lines}",
                rows.len()
            );
        }
    }
    text
}

fn describe(cause: &Cause, report: &Report) -> String {
    let example = &cause.example;
    let weight = if cause.is_required {
        cause.harm.map(|harm| format!("harm: {}", harm.word()))
    } else {
        Some("advisory".to_owned())
    };
    let statement = report.requirements.get(example.cause());
    format!(
        "{}{} in {}, such as {}{}",
        code(example.cause()),
        weight.map(|it| format!(" ({it})")).unwrap_or_default(),
        counted(cause.extent(), "trial"),
        code(
            example
                .violations
                .as_ref()
                .map_or(&example.name, |it| &it.example)
        ),
        statement
            .map(|it| format!(": {}", code(&format!("{}: {}", it.source(), it.text))))
            .unwrap_or_default()
    )
}
