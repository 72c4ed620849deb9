//! The `{name}` placeholders that a server fills in its replies.

/// Each one's name and value.
#[derive(Default)]
pub(crate) struct Placeholders(pub(crate) Vec<(&'static str, String)>);

impl Placeholders {
    pub(crate) fn fill(&self, text: &str) -> String {
        self.0.iter().fold(text.to_owned(), |text, (name, value)| {
            text.replace(&format!("{{{name}}}"), value)
        })
    }
}
