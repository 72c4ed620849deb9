//! Finds the parts of JSON text that serde_json would round, refuse or spend too much memory on.
//! It does not check the syntax.

use std::ops::Range;

/// The length of an escape such as `\u00e9`.
const ESCAPE_BYTES: usize = 6;

pub(super) enum Mark {
    /// A `[`, `{` or `,`. There is about one for each value.
    Separator,
    Number(Range<usize>),
    /// The escape of half a surrogate pair, without the other half.
    LoneSurrogate(Range<usize>),
}

pub(super) fn marks(text: &str) -> impl Iterator<Item = Mark> {
    let (mut next, mut in_string) = (0, false);
    std::iter::from_fn(move || {
        loop {
            let start = next;
            next += 1;
            match text.as_bytes().get(start)? {
                b'"' => in_string = !in_string,
                b'\\' => match (
                    code_unit(text, start),
                    code_unit(text, start + ESCAPE_BYTES),
                ) {
                    (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => {
                        next = start + 2 * ESCAPE_BYTES;
                    }
                    (Some(0xD800..=0xDFFF), _) => {
                        next = start + ESCAPE_BYTES;
                        return Some(Mark::LoneSurrogate(start..next));
                    }
                    _ => next += 1,
                },
                _ if in_string => {}
                b',' | b'[' | b'{' => return Some(Mark::Separator),
                b'-' | b'0'..=b'9' => {
                    let rest = text[next..].bytes();
                    next += rest
                        .take_while(|it| b"0123456789.eE+-".contains(it))
                        .count();
                    return Some(Mark::Number(start..next));
                }
                _ => {}
            }
        }
    })
}

fn code_unit(text: &str, at: usize) -> Option<u16> {
    let digits = text.get(at..at + ESCAPE_BYTES)?.strip_prefix("\\u")?;
    u16::from_str_radix(digits, 16).ok()
}
