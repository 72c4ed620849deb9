//! The twelve hook points (§8).

/// What a hook surrounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Block {
    Script,
    Call,
    Expect,
    Check,
    Assert,
    Store,
}

impl Block {
    pub(crate) const ALL: [Self; 6] = [
        Self::Script,
        Self::Call,
        Self::Expect,
        Self::Check,
        Self::Assert,
        Self::Store,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Script => "script",
            Self::Call => "call",
            Self::Expect => "expect",
            Self::Check => "check",
            Self::Assert => "assert",
            Self::Store => "store",
        }
    }
}

/// A moment at which rules run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hook {
    Before(Block),
    After(Block),
}

impl Hook {
    pub(crate) fn block(self) -> Block {
        match self {
            Self::Before(block) | Self::After(block) => block,
        }
    }
}

impl std::fmt::Display for Hook {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Before(block) => write!(out, "before {}", block.name()),
            Self::After(block) => out.write_str(block.name()),
        }
    }
}

/// One entry of a rule's `on` list (§8.1.1).
pub(crate) struct Registration {
    pub(crate) hook: Hook,
    pub(crate) after: Vec<String>,
    pub(crate) before: Vec<String>,
}

impl Registration {
    pub(crate) fn parse(entry: &str) -> Option<Self> {
        let block = |name: &str| Block::ALL.into_iter().find(|block| block.name() == name);
        let words: Vec<&str> = entry.split_whitespace().collect();
        let (hook, orderings) = match words.as_slice() {
            ["before", name, rest @ ..] => (Hook::Before(block(name)?), rest),
            [name, rest @ ..] => (Hook::After(block(name)?), rest),
            [] => return None,
        };
        let mut registration = Self {
            hook,
            after: Vec::new(),
            before: Vec::new(),
        };
        for ordering in orderings.chunks(2) {
            match *ordering {
                ["after", name] => registration.after.push(name.to_owned()),
                ["before", name] => registration.before.push(name.to_owned()),
                _ => return None,
            }
        }
        Some(registration)
    }

    /// The extensions that the entry is ordered against.
    pub(crate) fn peers(&self) -> impl Iterator<Item = &String> {
        self.after.iter().chain(&self.before)
    }
}
