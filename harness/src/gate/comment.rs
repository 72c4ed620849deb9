//! Formats the outcome as a comment for a pull request. Untrusted text appears only in code spans.

use super::documents::ChangedPassage;
use super::effect::Effect;
use super::finding::{Finding, Kind};
use super::outcome::Outcome;
use super::reasons::Reason;
use crate::phrase::counted;
use crate::report::markdown::{cell, code};

/// GitHub takes 65,536 characters, and a character is at least a byte.
const MAX_BYTES: usize = 65_000;
/// How many items a list shows. Each is tried until the comment fits.
const LIST_LENGTHS: [usize; 8] = [500, 150, 60, 30, 15, 7, 3, 1];
/// How many names a line shows.
const MAX_NAMED: usize = 4;
const MAX_SPAN_CHARS: usize = 230;
const MAX_DETAIL_CHARS: usize = 5 * MAX_SPAN_CHARS;

struct Comment {
    text: String,
    list_length: usize,
}

impl Outcome {
    pub(crate) fn markdown(&self) -> String {
        let mut text = String::new();
        for list_length in LIST_LENGTHS {
            let mut comment = Comment {
                text: self.opening(),
                list_length,
            };
            comment.write(self);
            text = comment.text;
            if text.len() <= MAX_BYTES {
                return text;
            }
        }
        // At the end of a line, so that no code span is left open.
        let end = text.as_bytes()[..MAX_BYTES]
            .iter()
            .rposition(|&it| it == b'\n');
        text.truncate(end.unwrap_or_default());
        text + "\n\nThe rest is left out. `--json` has it all.\n"
    }

    fn opening(&self) -> String {
        let excused = self.reasons.iter().map(|it| it.excuses.len()).sum();
        let (objections, steps) = match self.objections.len() {
            0 if excused > 0 => {
                let excused = counted(excused, "objection");
                let advice = format!(
                    "This change may land, because reasons excuse {excused}. Read them under \"Excused\" first.\n"
                );
                (String::new(), advice)
            }
            0 => (
                String::new(),
                "Nothing to do: this change may land.\n".into(),
            ),
            count => {
                let steps = self.what_to_do.iter().map(|step| format!("- {step}\n"));
                let steps = format!("What to do:\n\n{}", String::from_iter(steps));
                (format!(", {}", counted(count, "objection")), steps)
            }
        };
        let trials = &self.trials;
        format!(
            "## Conformance gate: {}{objections}\n\n{steps}\nTrials: {} added, {} removed, {} changed, {} renamed.\n",
            self.verdict,
            trials.added.len(),
            trials.removed.len(),
            trials.changed.len(),
            trials.renamed.len()
        )
    }
}

impl Comment {
    fn write(&mut self, outcome: &Outcome) {
        self.open_list("Objections", outcome.objections.iter().map(finding));
        self.open_list("Reasons given", outcome.reasons.iter().map(reason));
        let awaiting = outcome.awaiting_the_reference.iter();
        self.open_list("Awaiting the reference", awaiting.map(finding));
        let unimplemented = outcome.awaiting_an_executor.iter();
        self.open_list("Awaiting an executor", unimplemented.map(|it| code(it)));
        self.table(&outcome.executors);
        let (rules, others): (Vec<_>, Vec<_>) = outcome.documents.iter().partition(|it| it.binds);
        self.open_list("Changes to rules", rules.into_iter().map(passage));
        self.list("Other changes to the spec", others.into_iter().map(passage));
        let excused: Vec<_> = outcome.reasons.iter().flat_map(|it| &it.excuses).collect();
        self.list("Excused", excused.into_iter().map(finding));
        let trials = &outcome.trials;
        self.list("Added", trials.added.iter().map(|it| code(it)));
        self.list("Removed", trials.removed.iter().map(|it| code(it)));
        self.list("Changed", trials.changed.iter().map(|it| code(it)));
        let renamed = |(old, new): &(String, String)| format!("{} to {}", code(old), code(new));
        self.list("Renamed", trials.renamed.iter().map(renamed));
        self.list("Notes", outcome.notes.iter().map(finding));
        outcome.executors.iter().for_each(|it| self.effect(it));
    }

    fn table(&mut self, effects: &[Effect]) {
        if !effects.is_empty() {
            self.text += "\n| Executor | Spec | Trials run | Newly fails | Newly passes | Requirements newly broken |\n|---|---|---|---|---|---|\n";
        }
        for effect in effects {
            self.text += &format!(
                "| {} | {} | {} | {} | {} | {} |\n",
                cell(&effect.executor),
                effect.spec,
                effect.trials_run,
                effect.newly_fails.len(),
                effect.newly_passes.len(),
                effect.newly_breaks.len()
            );
        }
    }

    fn effect(&mut self, effect: &Effect) {
        if !effect.newly_fails.is_empty() || !effect.newly_passes.is_empty() {
            self.text += &format!("\n### {} at {}\n", code(&effect.executor), effect.spec);
        }
        let line = |(name, text): (&String, &String)| code(name) + &after_colon(text);
        self.open_list("Newly breaks", effect.newly_breaks.iter().map(line));
        self.list("Newly fails", effect.newly_fails.iter().map(line));
        let passing = effect.newly_passes.iter();
        self.list("Newly passes", passing.map(|it| code(it)));
    }

    fn open_list(&mut self, title: &str, items: impl ExactSizeIterator<Item = String>) {
        self.fold("details open", title, items);
    }

    fn list(&mut self, title: &str, items: impl ExactSizeIterator<Item = String>) {
        self.fold("details", title, items);
    }

    fn fold(&mut self, tag: &str, title: &str, items: impl ExactSizeIterator<Item = String>) {
        let count = items.len();
        if count == 0 {
            return;
        }
        self.text += &format!("\n<{tag}><summary>{title} ({count})</summary>\n\n");
        let rest =
            (count > self.list_length).then(|| format!("and {} more", count - self.list_length));
        for item in items.take(self.list_length).chain(rest) {
            self.text += &format!("- {item}\n");
        }
        self.text += "\n</details>\n";
    }
}

fn after_colon(text: &str) -> String {
    match text {
        "" => String::new(),
        _ => format!(": {}", long_code(text)),
    }
}

/// A code span has a limit, and a word diff must not lose its end to that.
fn long_code(text: &str) -> String {
    let letters: Vec<_> = text.chars().take(MAX_DETAIL_CHARS).collect();
    let spans = letters
        .chunks(MAX_SPAN_CHARS)
        .map(|it| code(&String::from_iter(it)));
    spans.collect::<Vec<_>>().join(" ")
}

fn some_of(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(MAX_NAMED).map(|it| code(it)).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn finding(finding: &Finding) -> String {
    let (subject, detail) = (code(&finding.subject), after_colon(&finding.detail));
    let lead = match finding.kind {
        Kind::ReferenceFails => "The reference fails ",
        Kind::Requirement => "The requirement ",
        _ => "",
    };
    format!("{lead}{subject} {}{detail}", finding.message)
}

fn reason(reason: &Reason) -> String {
    let effect = match reason.excuses.len() {
        0 => "nothing".to_owned(),
        count => counted(count, "objection"),
    };
    let (names, why) = (some_of(&reason.names), code(&reason.why));
    format!(
        "{names}: {why} (from {}) excuses {effect}",
        code(&reason.source)
    )
}

fn passage(passage: &ChangedPassage) -> String {
    let (name, place) = (
        code(&passage.name),
        code(&format!("{}:{}", passage.file, passage.line)),
    );
    let mut text = format!(
        "{name} ({place}) {}{}",
        passage.judgement,
        after_colon(&passage.excerpt)
    );
    for (title, names) in [
        ("Shown by", &passage.covered_by),
        ("Requirements that cite it", &passage.requirements),
        ("Cases", &passage.cases),
        ("Vectors", &passage.vectors),
    ] {
        if !names.is_empty() {
            text += &format!("\n  - {title}: {}", some_of(names));
        }
    }
    text
}
