//! The crate's error type.

/// A message may quote a value of any size. Its start says where, and its end says what was expected.
const KEPT_AT_START: usize = 200;
const KEPT_AT_END: usize = 400;

/// Why a script, a certificate or a server could not be set up.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl ToString) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn shortened(message: impl ToString) -> Self {
        Self(without_middle(message.to_string()))
    }
}

/// Leaves out the middle of a long text.
pub(crate) fn without_middle(mut text: String) -> String {
    let boundary = |at| (0..=at).rfind(|&it| text.is_char_boundary(it)).unwrap_or(0);
    let start = boundary(KEPT_AT_START);
    let end = boundary(text.len().saturating_sub(KEPT_AT_END));
    if start < end {
        text.replace_range(start..end, "…");
    }
    text
}
