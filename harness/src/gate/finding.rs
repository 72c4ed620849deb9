//! An objection or a note about one trial, passage or file.

use semver::Version;
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    BrokenFile,
    EmptyBase,
    Rules,
    ReferenceFails,
    NobodyPasses,
    Contradiction,
    Released,
    Requirement,
    Uncovered,
    Unspecified,
    Grammar,
    Schema,
    Example,
    Extension,
    Citation,
    Version,
    /// Only of notes.
    Remark,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Finding {
    pub(super) kind: Kind,
    /// What a reason names to excuse it.
    pub(super) subject: String,
    /// Our own words, with numbers and versions: the comment shows them as they are.
    pub(super) message: String,
    /// Users' text.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(super) detail: String,
    /// What else a reason may call it.
    #[serde(skip)]
    pub(super) aliases: Vec<String>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) objections: Vec<Finding>,
    /// What only a given executor gets right so far.
    pub(super) awaiting: Vec<Finding>,
    pub(super) notes: Vec<Finding>,
}

impl Kind {
    /// A reason says that a change is intended. It cannot make a file readable, or make a wrong
    /// trial right for a released version.
    pub(super) fn is_excusable(self) -> bool {
        !matches!(self, Self::BrokenFile | Self::ReferenceFails)
    }

    pub(super) fn remedy(self) -> Option<&'static str> {
        Some(match self {
            Self::BrokenFile => "Fix the files that cannot be read.",
            Self::EmptyBase => "Check `--base`. If these are the first cases, give a reason.",
            Self::Rules => "Restore the settings that released versions are judged by.",
            Self::ReferenceFails => {
                "Correct the trials that the reference fails. A new rule belongs to a new version: \
                 for a vector raise the spec's version, and give a case a `since`."
            }
            Self::NobodyPasses => {
                "Name with `-m` an executor that passes the new version's trials. If none has the \
                 feature yet, give a reason that names the trials, and they will await an executor."
            }
            Self::Contradiction => "Update the older trials that the new ones contradict.",
            Self::Released => {
                "Keep what released versions require. For a vector raise the spec's version. For a \
                 case, give the old one an `until` and add one with a `since`."
            }
            Self::Requirement => "Keep each requirement at its level, with a case.",
            Self::Uncovered => {
                "For each new or changed rule, add a trial that uses what the rule is about. If an \
                 existing rule changes, the old behaviour must fail that trial."
            }
            Self::Unspecified => "Describe the new behaviour in the spec.",
            Self::Grammar => {
                "Keep the ANTLR grammar, the EBNF and the trials in agreement. Add a trial for each \
                 kind of script that is newly accepted or refused."
            }
            Self::Schema => {
                "Make the schemas accept what the trials expect, and loosen one only with a trial \
                 that needs it."
            }
            Self::Example => "Fix the examples.",
            Self::Extension => "Make each extension's file pass its trials.",
            Self::Citation => "Cite sections and error codes that exist.",
            Self::Version => "Make the documents and the vectors agree with the spec's version.",
            Self::Remark => return None,
        })
    }
}

impl Finding {
    pub(super) fn new(kind: Kind, subject: &str, message: impl Into<String>) -> Self {
        Self {
            kind,
            subject: subject.to_owned(),
            message: message.into(),
            detail: String::new(),
            aliases: Vec::new(),
        }
    }

    pub(super) fn showing(self, detail: impl ToString) -> Self {
        Self {
            detail: detail.to_string(),
            ..self
        }
    }

    pub(super) fn also_called(mut self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        self.aliases
            .extend(names.into_iter().map(|name| name.to_string()));
        self
    }
}

impl Findings {
    pub(super) fn object(&mut self, finding: Finding) {
        self.objections.push(finding);
    }

    pub(super) fn note(&mut self, subject: &str, message: &str, detail: impl ToString) {
        self.notes
            .push(Finding::new(Kind::Remark, subject, message).showing(detail));
    }

    /// A fault that the base had too is no objection to this change.
    pub(super) fn broken(&mut self, file: &str, cause: impl ToString, is_old: bool) {
        match is_old {
            true => self.note(file, "cannot be read, as in the base", cause),
            false => {
                self.object(Finding::new(Kind::BrokenFile, file, "cannot be read").showing(cause));
            }
        }
    }

    pub(super) fn broken_in_base(&mut self, file: &str, cause: impl ToString) {
        self.note(file, "cannot be read in the base", cause);
    }
}

/// Such as `0.9.0 to 0.9.7`.
pub(super) fn span(versions: &[&Version]) -> String {
    match versions {
        [first, .., last] => format!("{first} to {last}"),
        _ => versions.iter().map(ToString::to_string).collect(),
    }
}
