//! The GitHub workflow that builds the executor and runs the kit on it.

use serde_json::Value;

use super::build_steps::{Job, Step};
use super::repository::{Repository, above};

/// GitHub reads workflows only at the repository's top. Each package of a monorepo gets its own.
pub(super) fn path(repository: &Repository) -> String {
    let suffix = match repository.depth() {
        0 => String::new(),
        _ => format!("-{}", repository.folder(0).replace(['/', ' '], "-")),
    };
    let file = format!(".github/workflows/lace-conformance{suffix}.yml");
    above(repository.depth(), &file)
}

pub(super) fn text(
    repository: &Repository,
    job: &Job,
    action: &str,
    arguments: &[String],
) -> String {
    let folder_input = |levels: usize| {
        let folder = scalar(&repository.folder(levels));
        (levels < repository.depth()).then(|| format!("working-directory: {folder}"))
    };
    let mut steps = Vec::new();
    for step in &job.steps {
        match step {
            Step::Uses(action, inputs) => {
                steps.push(format!("- uses: {action}"));
                steps.extend((!inputs.is_empty()).then(|| "  with:".to_owned()));
                let line = |(key, value): &(&str, String)| format!("    {key}: {}", scalar(value));
                steps.extend(inputs.iter().map(line));
            }
            Step::Run(words, levels) => {
                steps.push(format!("- run: {}", scalar(&shell_line(words))));
                steps.extend(folder_input(*levels).map(|it| format!("  {it}")));
            }
        }
    }
    steps.extend([
        "# The repository that contains the kit, and the tag or commit of a release.".to_owned(),
        format!("- uses: {}", scalar(action)),
        "  with:".to_owned(),
        format!("    args: {}", quoted(&shell_words::join(arguments))),
    ]);
    steps.extend(folder_input(0).map(|it| format!("    {it}")));

    let name = match repository.depth() {
        0 => "Conformance".to_owned(),
        _ => scalar(&format!("Conformance of {}", repository.folder(0))),
    };
    let (runner, steps) = (job.runner, steps.join("\n      "));
    format!(
        "name: {name}
on: [push, pull_request]
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  conformance:
    runs-on: {runner}
    steps:
      - uses: actions/checkout@v7
        with: {{ persist-credentials: false }}
      {steps}
"
    )
}

/// `shell_words` leaves braces unquoted, and bash would expand them.
fn shell_line(words: &[String]) -> String {
    let quote = |word: &String| match word.contains(['{', '}']) {
        true => format!("'{}'", word.replace('\'', r"'\''")),
        false => shell_words::quote(word).into_owned(),
    };
    Vec::from_iter(words.iter().map(quote)).join(" ")
}

/// Without quotes only where YAML cannot read the text as anything but that string.
fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|it: char| it.is_ascii_alphabetic())
        && text.ends_with(|it: char| it != ' ')
        && text.contains([' ', '/'])
        && (text.chars()).all(|it| it.is_ascii_alphanumeric() || " -_./@=".contains(it));
    match is_plain {
        true => text.to_owned(),
        false => quoted(text),
    }
}

/// A JSON string is a YAML string too. GitHub would evaluate what follows `${{`.
fn quoted(text: &str) -> String {
    Value::from(text.replace("${{", "${{ '${{' }}")).to_string()
}
