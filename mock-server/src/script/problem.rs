//! A mistake in one exchange of a script, with the key that it is at.

pub(super) type Checked = Result<(), Problem>;

pub(super) struct Problem {
    /// The path from the exchange to the key, such as `reply`, `status`.
    pub(super) keys: Vec<String>,
    pub(super) cause: String,
}

/// `path` is the keys joined by dots.
pub(super) fn refuse(path: &str, cause: impl Into<String>) -> Checked {
    Err(Problem {
        keys: path.split_terminator('.').map(str::to_owned).collect(),
        cause: cause.into(),
    })
}

impl Problem {
    /// Moves it to a key inside the table that it is at.
    pub(super) fn at_key(mut self, key: &str) -> Self {
        self.keys.push(key.to_owned());
        self
    }
}
