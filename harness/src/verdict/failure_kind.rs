//! The kind of a failure, such as a crash or a wrong answer. An entry in a known-failure list that
//! names a kind covers only failures of that kind.

use serde::{Deserialize, Serialize};

use crate::executor::Ending;
use crate::suite::Trial;
use crate::trial::{Judgement, Observation, judge};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FailureKind {
    /// It printed one JSON document, and that, a request, a file or the exit code was wrong.
    WrongAnswer,
    /// It exited normally without printing one JSON document.
    NoAnswer,
    /// A signal, an uncaught exception, an unknown exit code, or output past the limit.
    Crash,
    Timeout,
}

impl FailureKind {
    const ALL: [Self; 4] = [
        Self::WrongAnswer,
        Self::NoAnswer,
        Self::Crash,
        Self::Timeout,
    ];

    pub(super) fn of(trial: &Trial, observation: &Observation, judgement: &Judgement) -> Self {
        let answer = judgement.output.as_ref();
        match observation.process.ending {
            Ending::TimedOut(_) => Self::Timeout,
            _ if judge::abnormal_end(trial, observation, answer).is_some() => Self::Crash,
            _ if answer.is_none() => Self::NoAnswer,
            _ => Self::WrongAnswer,
        }
    }

    /// As a known-failure list spells it.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::WrongAnswer => "wrong-answer",
            Self::NoAnswer => "no-answer",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
        }
    }

    pub(super) fn from_word(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.word() == word)
    }
}
