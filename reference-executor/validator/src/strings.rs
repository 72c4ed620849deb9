//! The small languages inside strings: interpolation, sizes and cookie jar modes.

/// A part of a string (§3.5).
#[derive(Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a str),
    ScriptVar(&'a str),
    RunVar(&'a str),
}

/// Splits a string at its `$name`, `$$name`, `${$name}` and `${$$name}` references.
pub fn pieces(mut rest: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let first = rest.chars().next()?.len_utf8();
        let (piece, after) = braced(rest).or_else(|| reference(rest)).unwrap_or_else(|| {
            let (text, after) =
                rest.split_at(rest[first..].find('$').map_or(rest.len(), |at| first + at));
            (Piece::Text(text), after)
        });
        rest = after;
        Some(piece)
    })
}

fn braced(text: &str) -> Option<(Piece<'_>, &str)> {
    let (piece, after) = reference(text.strip_prefix("${")?)?;
    Some((piece, after.strip_prefix('}')?))
}

/// The bare reference that `text` starts with, and what follows it.
pub(crate) fn reference(text: &str) -> Option<(Piece<'_>, &str)> {
    let text = text.strip_prefix('$')?;
    let run_scoped = text.strip_prefix('$');
    let text = run_scoped.unwrap_or(text);
    let (name, after) = text.split_at(identifier_length(text));
    let piece = if run_scoped.is_some() {
        Piece::RunVar(name)
    } else {
        Piece::ScriptVar(name)
    };
    (!name.is_empty()).then_some((piece, after))
}

/// Writes `text` as a string literal. References in it still interpolate: Lace cannot escape them.
pub fn quote(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '\n' | '\r' | '\t' => literal.extend(c.escape_default()),
            _ => literal.push(c),
        }
    }
    literal + "\""
}

/// The bytes in a size such as `50`, `50k` or `10MB` (§4.3).
pub fn size_in_bytes(size: &str) -> Option<u64> {
    let (digits, unit) = size.split_at(size.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.to_ascii_lowercase().as_str() {
        _ if digits.is_empty() => return None,
        "" => 0,
        "k" | "kb" => 10,
        "m" | "mb" => 20,
        "g" | "gb" => 30,
        _ => return None,
    };
    Some(
        digits
            .parse()
            .unwrap_or(u64::MAX)
            .saturating_mul(1 << shift),
    )
}

/// A `cookieJar` value (§3.3).
#[derive(Debug, PartialEq, Eq)]
pub struct JarMode<'a> {
    pub jar: &'a str,
    pub clearing: Clearing,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Clearing {
    Nothing,
    Listed,
    Everything,
}

impl<'a> JarMode<'a> {
    pub const INHERIT: Self = Self {
        jar: "default",
        clearing: Clearing::Nothing,
    };

    pub fn parse(mode: &'a str) -> Option<Self> {
        let parsed = match (mode, mode.split_once(':')) {
            ("inherit", _) => Self::INHERIT,
            ("fresh", _) => Self {
                clearing: Clearing::Everything,
                ..Self::INHERIT
            },
            ("selective_clear", _) => Self {
                clearing: Clearing::Listed,
                ..Self::INHERIT
            },
            (_, Some((jar, "selective_clear"))) => Self {
                jar,
                clearing: Clearing::Listed,
            },
            (_, Some(("named", jar))) => Self {
                jar,
                clearing: Clearing::Nothing,
            },
            _ => return None,
        };
        (!parsed.jar.is_empty() && parsed.jar.bytes().all(|byte| byte.is_ascii_alphanumeric()))
            .then_some(parsed)
    }
}

pub(crate) fn identifier_length(text: &str) -> usize {
    match text.as_bytes() {
        [b'0'..=b'9', ..] => 0,
        bytes => bytes
            .iter()
            .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
            .count(),
    }
}
