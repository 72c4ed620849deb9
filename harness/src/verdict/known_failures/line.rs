//! One line of a known-failure list, such as `cookies/* wrong-answer flaky # why`.

use std::fmt;

use crate::verdict::FailureKind;

/// The trial fails only now and then, so a pass is not an error.
const FLAKY: &str = "flaky";

#[derive(Debug, Clone)]
pub(super) struct Line {
    pub(super) text: String,
    pub(super) entry: Option<Entry>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Entry {
    /// All of the line's words, if they cannot be read as an entry. It then matches nothing.
    pub(super) glob: String,
    /// The ways in which the trial may fail. With none, it may fail in any way.
    pub(super) kinds: Vec<FailureKind>,
    pub(super) is_flaky: bool,
}

impl Line {
    pub(super) fn parse(text: &str) -> Self {
        let before_comment = text.split('#').next().unwrap_or_default();
        let words: Vec<_> = before_comment.split_whitespace().collect();
        let unreadable = || Entry {
            glob: words.join(" "),
            ..Entry::default()
        };
        Self {
            text: text.to_owned(),
            entry: (!words.is_empty()).then(|| Entry::parse(&words).unwrap_or_else(unreadable)),
        }
    }

    /// A line for another entry, with this line's comment.
    pub(super) fn with_entry(&self, entry: Entry) -> Self {
        let comment = self.text.split_once('#').map(|(_, it)| format!(" #{it}"));
        Self {
            text: format!("{entry}{}", comment.unwrap_or_default()),
            entry: Some(entry),
        }
    }
}

impl Entry {
    fn parse(words: &[&str]) -> Option<Self> {
        let (glob, modifiers) = match words {
            [FLAKY, glob] => (glob, &[FLAKY][..]),
            words => words.split_first()?,
        };
        let mut entry = Self {
            glob: (*glob).to_owned(),
            ..Self::default()
        };
        let modifiers = modifiers.iter().flat_map(|word| word.split(','));
        for word in modifiers.filter(|word| !word.is_empty()) {
            match word.to_ascii_lowercase().as_str() {
                FLAKY => entry.is_flaky = true,
                word => entry.kinds.push(FailureKind::from_word(word)?),
            }
        }
        Some(entry)
    }

    pub(super) fn covers(&self, kind: FailureKind) -> bool {
        self.kinds.is_empty() || self.kinds.contains(&kind)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.glob)?;
        let kinds = self.kinds.iter().map(|kind| kind.word());
        kinds
            .chain(self.is_flaky.then_some(FLAKY))
            .try_for_each(|word| write!(f, " {word}"))
    }
}
