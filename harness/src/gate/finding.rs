//! What the gate has to say of one trial, section or file.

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
    Released,
    Requirement,
    Uncovered,
    Schema,
    Example,
    Extension,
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
    /// A reason says that a change is meant. It cannot make a file readable or a trial pass.
    pub(super) fn is_excusable(self) -> bool {
        !matches!(
            self,
            Self::BrokenFile | Self::ReferenceFails | Self::NobodyPasses
        )
    }

    pub(super) fn remedy(self) -> Option<&'static str> {
        Some(match self {
            Self::BrokenFile => "Mend the files that cannot be read.",
            Self::EmptyBase => "Check `--base`. If these are the first cases, give a reason.",
            Self::Rules => "Restore the rules that released versions are judged by.",
            Self::ReferenceFails => {
                "Correct the trials that the reference fails. A new rule belongs to a new version: \
                 give a case a `since`, or for a vector raise the spec's version."
            }
            Self::NobodyPasses => {
                "Name with `-m` an executor that passes the new version's trials."
            }
            Self::Released => {
                "Keep what released versions ask. Give the old case an `until` and add one with a \
                 `since`, or for a vector raise the spec's version."
            }
            Self::Requirement => "Keep each requirement at its level, with a case.",
            Self::Uncovered => "Add or change a trial that cites each changed part of the spec.",
            Self::Schema => "Keep the schemas true to what the reference prints.",
            Self::Example => "Mend the examples.",
            Self::Extension => "Bring each extension's file and its cases back in step.",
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
