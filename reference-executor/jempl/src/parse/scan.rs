//! Finds places in an expression that are outside its strings and parentheses.

/// The offsets of the bytes outside string literals. A quote that nothing closes is plain text.
pub(super) fn unquoted(source: &str) -> impl Iterator<Item = usize> {
    let bytes = source.as_bytes();
    let mut next = 0;
    let mut quotes = b"\"'".to_vec();
    std::iter::from_fn(move || {
        while quotes.contains(bytes.get(next)?) {
            match closing_quote(bytes, next) {
                Some(end) => next = end + 1,
                None => quotes.retain(|quote| *quote != bytes[next]),
            }
        }
        next += 1;
        Some(next - 1)
    })
}

fn closing_quote(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    while *bytes.get(at)? != bytes[start] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}

/// The unquoted offsets outside parentheses, those of the outermost closing ones included.
fn outermost(source: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0_isize;
    unquoted(source).filter(move |&at| {
        match source.as_bytes()[at] {
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}

/// Where `token` starts, outside strings and parentheses.
pub(super) fn positions(source: &str, token: &str) -> impl Iterator<Item = usize> {
    outermost(source).filter(move |&at| source.as_bytes()[at..].starts_with(token.as_bytes()))
}

/// The inside of the parentheses, when one pair encloses all of `source`.
pub(super) fn parenthesised(source: &str) -> Option<&str> {
    let inside = source.strip_prefix('(')?.strip_suffix(')')?;
    (outermost(source).next() == Some(source.len() - 1)).then_some(inside)
}

/// Whether one of `operators` appears with white space on both sides.
pub(super) fn has_spaced(source: &str, operators: &[u8]) -> bool {
    source.as_bytes().windows(3).any(|window| {
        window[0].is_ascii_whitespace()
            && operators.contains(&window[1])
            && window[2].is_ascii_whitespace()
    })
}

pub(super) fn is_word(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

pub(super) fn has_unpaired_bracket(path: &str) -> bool {
    path.contains('[') && path.matches('[').count() != path.matches(']').count()
}
