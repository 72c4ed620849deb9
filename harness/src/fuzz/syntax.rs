//! Generated source text, with the simpler alternatives that shrinking can try while keeping it
//! grammatical.

use std::fmt;

#[derive(Debug, Clone)]
pub(super) enum Syntax {
    Text(String),
    Sequence(Vec<Syntax>),
    /// Items may go while more than `least` are left. An empty list drops its brackets too.
    List {
        open: String,
        items: Vec<Syntax>,
        separator: &'static str,
        close: &'static str,
        least: usize,
    },
    /// A piece of source text, and simpler ones that could replace it.
    Choice(Box<Syntax>, Vec<Syntax>),
}

/// The parts in a row. Each is text or syntax.
macro_rules! sequence {
    ($($part:expr),* $(,)?) => {
        Syntax::Sequence(vec![$(Syntax::from($part)),*])
    };
}
pub(super) use sequence;

impl<T: Into<String>> From<T> for Syntax {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

impl Syntax {
    pub(super) fn list(open: impl Into<String>, items: Vec<Self>, close: &'static str) -> Self {
        Self::List {
            open: open.into(),
            items,
            separator: ", ",
            close,
            least: 1,
        }
    }

    /// A list that may lose all its items, and its brackets with them.
    pub(super) fn any_of(open: impl Into<String>, items: Vec<Self>, close: &'static str) -> Self {
        Self::List {
            open: open.into(),
            items,
            separator: ", ",
            close,
            least: 0,
        }
    }

    /// Items with nothing between them.
    pub(super) fn joined(items: Vec<Self>, least: usize) -> Self {
        Self::section("", items, least)
    }

    /// Lines under a heading.
    pub(super) fn section(heading: impl Into<String>, items: Vec<Self>, least: usize) -> Self {
        Self::List {
            open: heading.into(),
            items,
            separator: "",
            close: "",
            least,
        }
    }

    pub(super) fn optional(self) -> Self {
        self.or(["".into()])
    }

    pub(super) fn field(name: &str, value: Self) -> Self {
        Self::Sequence(vec![format!("{name}: ").into(), value])
    }

    pub(super) fn or(self, simpler: impl IntoIterator<Item = Self>) -> Self {
        Self::Choice(Box::new(self), simpler.into_iter().collect())
    }

    /// Each result of one small step, the largest steps first.
    pub(super) fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Text(_) => Vec::new(),
            Self::Sequence(parts) => with_one_simpler(parts, Self::simpler)
                .map(Self::Sequence)
                .collect(),
            Self::Choice(phrase, options) => options
                .iter()
                .cloned()
                .chain(
                    phrase
                        .simpler()
                        .into_iter()
                        .map(|phrase| phrase.or(options.clone())),
                )
                .collect(),
            Self::List {
                open,
                items,
                separator,
                close,
                least,
            } => {
                let lists =
                    with_one_fewer(items, *least).chain(with_one_simpler(items, Self::simpler));
                lists
                    .map(|items| Self::List {
                        open: open.clone(),
                        items,
                        separator,
                        close,
                        least: *least,
                    })
                    .collect()
            }
        }
    }

    /// The pieces of text that contain no string literal.
    pub(super) fn bare_texts(&mut self) -> Vec<&mut String> {
        let mut texts = match self {
            Self::Text(text) => vec![text],
            Self::Sequence(parts) => parts.iter_mut().flat_map(Self::bare_texts).collect(),
            Self::List { items, .. } if items.is_empty() => Vec::new(),
            Self::List { open, items, .. } => [open]
                .into_iter()
                .chain(items.iter_mut().flat_map(Self::bare_texts))
                .collect(),
            Self::Choice(phrase, _) => phrase.bare_texts(),
        };
        texts.retain(|text| !text.contains('"') && !text.contains("//"));
        texts
    }
}

pub(super) fn with_one_fewer<T: Clone>(items: &[T], least: usize) -> impl Iterator<Item = Vec<T>> {
    (0..items.len())
        .filter(move |_| items.len() > least)
        .map(|index| [&items[..index], &items[index + 1..]].concat())
}

pub(super) fn with_one_simpler<T: Clone>(
    items: &[T],
    simpler: fn(&T) -> Vec<T>,
) -> impl Iterator<Item = Vec<T>> {
    items.iter().enumerate().flat_map(move |(index, item)| {
        simpler(item)
            .into_iter()
            .map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    })
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Sequence(parts) => parts.iter().try_for_each(|part| part.fmt(f)),
            Self::List { items, .. } if items.is_empty() => Ok(()),
            Self::List {
                open,
                items,
                separator,
                close,
                ..
            } => {
                write!(
                    f,
                    "{open}{}{close}",
                    items
                        .iter()
                        .map(Self::to_string)
                        .collect::<Vec<_>>()
                        .join(separator)
                )
            }
            Self::Choice(phrase, _) => phrase.fmt(f),
        }
    }
}
