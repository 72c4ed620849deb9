//! Variable paths such as `order.lines[0]["unit price"]`, split once at parse time.

#[derive(Debug)]
pub(crate) struct Path {
    source: String,
    steps: Vec<String>,
}

impl Path {
    pub(crate) fn new(source: &str) -> Self {
        let mut steps = Vec::new();
        let mut rest = source;
        let mut in_brackets = false;
        while !rest.is_empty() {
            let separators: &[char] = if in_brackets {
                &['[', ']']
            } else {
                &['[', ']', '.']
            };
            let end = rest.find(separators).unwrap_or(rest.len());
            let step = rest[..end].trim();
            if !step.is_empty() {
                steps.push(
                    unquote(step)
                        .filter(|_| in_brackets)
                        .unwrap_or(step)
                        .to_owned(),
                );
            }
            in_brackets = rest[end..].starts_with('[');
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        steps.shrink_to_fit();
        Self {
            source: source.to_owned(),
            steps,
        }
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn steps(&self) -> &[String] {
        &self.steps
    }
}

/// The text between a pair of quotes. Jempl has no escapes there.
pub(crate) fn unquote(text: &str) -> Option<&str> {
    ['"', '\'']
        .into_iter()
        .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}
