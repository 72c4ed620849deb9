//! The two errors that a template can cause.

use crate::value::Value;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    Parse(String),
    #[error("{0}")]
    Render(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Says in which file or partial the error arose.
    pub(crate) fn within(mut self, place: impl std::fmt::Display) -> Self {
        let (Self::Parse(message) | Self::Render(message)) = &mut self;
        *message = format!("{place}: {message}");
        self
    }

    pub(crate) fn to_value(&self) -> Value {
        let code = match self {
            Self::Parse(_) => "PARSE_ERROR",
            Self::Render(_) => "RENDER_ERROR",
        };
        let message = lace_text::printable(&self.to_string()).as_ref().into();
        [("code", code.into()), ("message", message)].into()
    }
}

/// A parse error that quotes the start of the source at fault.
pub(crate) fn invalid<T>(problem: &str, source: &str) -> Result<T> {
    const LONGEST_QUOTE: usize = 120;
    Err(Error::Parse(
        match source.char_indices().nth(LONGEST_QUOTE) {
            Some((end, _)) => format!("{problem}: `{}…`", &source[..end]),
            None => format!("{problem}: `{source}`"),
        },
    ))
}
