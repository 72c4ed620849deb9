//! Splits a script into calls and their parts, which stay source text.
//!
//! This is not a full parser. It follows brackets and strings, and gives up on what it does not
//! recognise, so that the reference sees such a script as it was written.

use std::fmt;

#[derive(Clone, PartialEq)]
pub(crate) struct Call {
    pub(crate) method: String,
    pub(crate) url: String,
    pub(crate) config: Fields,
    /// Each chain method's name and the text between its parentheses.
    pub(crate) chain: Fields,
}

/// Keys as written, quotes included, with their values.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Fields(pub(crate) Vec<(String, String)>);

pub(crate) fn calls(script: &str) -> Option<Vec<Call>> {
    let script = without_comments(script);
    let mut calls: Vec<Call> = Vec::new();
    let mut rest = script.trim_ascii();
    while !rest.is_empty() {
        let open = rest.find('(')?;
        let close = top_level(rest).find(|&(_, c)| c == ')')?.0;
        let (name, inside) = (rest[..open].trim_ascii(), rest.get(open + 1..close)?);
        match name.strip_prefix('.') {
            Some(method) => calls
                .last_mut()?
                .chain
                .0
                .push((method.into(), inside.into())),
            None => calls.push(Call::new(name, inside)?),
        }
        rest = rest[close + 1..].trim_ascii();
    }
    Some(calls)
}

impl Call {
    fn new(method: &str, arguments: &str) -> Option<Self> {
        let (url, config) = match split(arguments)[..] {
            [url] => (url, Fields::default()),
            [url, config] => (
                url,
                Fields::of(config).filter(|fields| !fields.0.is_empty())?,
            ),
            _ => return None,
        };
        let (method, url, chain) = (method.into(), url.into(), Fields::default());
        Some(Self {
            method,
            url,
            config,
            chain,
        })
    }

    /// The jar mode, without its quotes.
    pub(crate) fn jar(&self) -> &str {
        self.config.get("cookieJar").map_or("inherit", unquoted)
    }

    pub(crate) fn set_jar(&mut self, mode: &str) {
        self.config.set("cookieJar", &format!("\"{mode}\""));
    }

    /// A field of one of the config's objects, such as `timeout.ms`.
    pub(crate) fn setting(&self, object: &str, key: &str) -> Option<String> {
        self.config.object(object).get(key).map(String::from)
    }

    pub(crate) fn store_keys(&self) -> Vec<String> {
        let entries = self.chain.object("store").0;
        entries
            .iter()
            .map(|(key, _)| unquoted(key).into())
            .collect()
    }

    /// Edits the scopes of `.expect()` or `.check()`.
    pub(crate) fn edit_scopes(&mut self, method: &str, edit: impl FnOnce(&mut Fields)) {
        if let Some(mut scopes) = self.chain.get(method).and_then(Fields::bare) {
            let before = scopes.clone();
            edit(&mut scopes);
            if scopes != before {
                self.chain.set(method, &scopes.to_string());
            }
        }
    }
}

impl Fields {
    /// The fields of `{ a: 1, b: 2 }`.
    pub(crate) fn of(object: &str) -> Option<Self> {
        Self::bare(object.trim_ascii().strip_prefix('{')?.strip_suffix('}')?)
    }

    fn bare(list: &str) -> Option<Self> {
        let field = |item: &str| {
            let colon = top_level(item).find(|&(_, c)| c == ':')?.0;
            Some((
                item[..colon].trim_ascii().into(),
                item[colon + 1..].trim_ascii().into(),
            ))
        };
        items(list)
            .into_iter()
            .map(field)
            .collect::<Option<_>>()
            .map(Self)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        let found = self.0.iter().find(|(name, _)| unquoted(name) == key);
        found.map(|(_, value)| value.as_str())
    }

    /// The fields of the object at `key`, or none.
    pub(crate) fn object(&self, key: &str) -> Self {
        self.get(key).and_then(Self::of).unwrap_or_default()
    }

    pub(crate) fn set(&mut self, key: &str, value: &str) {
        match self
            .0
            .iter_mut()
            .find(|(name, _)| unquoted(name) == unquoted(key))
        {
            Some((_, place)) => *place = value.into(),
            None => self.0.push((key.into(), value.into())),
        }
    }

    pub(crate) fn remove(&mut self, key: &str) {
        self.0.retain(|(name, _)| unquoted(name) != key);
    }

    /// Edits the object at `key`. It is made if the edit adds to it, and goes if that empties it.
    pub(crate) fn edit(&mut self, key: &str, edit: impl FnOnce(&mut Self)) {
        let Some(before) = self.get(key).map_or(Some(Self::default()), Self::of) else {
            return;
        };
        let mut after = before.clone();
        edit(&mut after);
        if after == before {
            return;
        }
        if after.0.is_empty() {
            self.remove(key);
        } else {
            self.set(key, &format!("{{ {after} }}"));
        }
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self
            .0
            .iter()
            .map(|(key, value)| format!("{key}: {value}"))
            .collect();
        out.write_str(&fields.join(", "))
    }
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}({}", self.method, self.url)?;
        if !self.config.0.is_empty() {
            write!(out, ", {{ {} }}", self.config)?;
        }
        out.write_str(")")?;
        for (method, inside) in &self.chain.0 {
            write!(out, ".{method}({inside})")?;
        }
        writeln!(out)
    }
}

pub(crate) fn unquoted(text: &str) -> &str {
    text.trim_matches('"')
}

/// The items of `[a, b]`.
pub(crate) fn array(text: &str) -> Option<Vec<&str>> {
    Some(items(text.strip_prefix('[')?.strip_suffix(']')?))
}

fn items(list: &str) -> Vec<&str> {
    let mut items = split(list);
    items.pop_if(|last| last.is_empty());
    items
}

fn split(list: &str) -> Vec<&str> {
    let commas = top_level(list).filter(|&(_, c)| c == ',').map(|(at, _)| at);
    let mut start = 0;
    let piece = |end| list[std::mem::replace(&mut start, end + 1)..end].trim_ascii();
    commas.chain([list.len()]).map(piece).collect()
}

/// The characters outside strings and brackets, and the outermost closing brackets.
fn top_level(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_isize;
    outside_strings(text).filter(move |(_, c)| {
        depth += isize::from("([{".contains(*c)) - isize::from(")]}".contains(*c));
        depth == 0
    })
}

/// The characters that are in no string and no comment.
pub(crate) fn outside_strings(text: &str) -> impl Iterator<Item = (usize, char)> {
    regions(text).filter_map(|(at, c, region)| (region == Region::Code).then_some((at, c)))
}

pub(crate) fn without_comments(text: &str) -> String {
    regions(text)
        .filter_map(|(_, c, region)| (region != Region::Comment).then_some(c))
        .collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Region {
    Code,
    String,
    Escape,
    Comment,
}

fn regions(text: &str) -> impl Iterator<Item = (usize, char, Region)> {
    text.char_indices().scan(Region::Code, |next, (at, c)| {
        let before = *next;
        *next = match (before, c) {
            (Region::Code, '"') | (Region::Escape, _) => Region::String,
            (Region::Code, '/') if text[at..].starts_with("//") => Region::Comment,
            (Region::String, '\\') => Region::Escape,
            (Region::String, '"') | (Region::Comment, '\n' | '\r') => Region::Code,
            _ => before,
        };
        Some((
            at,
            c,
            if before == Region::String {
                before
            } else {
                *next
            },
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_do_not_end_a_part() {
        let script = "get(\"http://h/),\\\"\", { cookies: { a: \"}\" }, }) // \"(\n.wait(1)";
        let mut call = calls(script).unwrap().remove(0);
        call.config.edit("cookies", |cookies| cookies.set("b", "2"));
        let expected = "get(\"http://h/),\\\"\", { cookies: { a: \"}\", b: 2 } }).wait(1)\n";
        assert_eq!(call.to_string(), expected);
    }

    #[test]
    fn a_script_that_printing_would_fix_has_no_outline() {
        for script in [
            "get(\"u\", {})",
            "get(\"u\",)",
            "get(\"u\", {a: 1,,})",
            ".wait(1)",
            ")(",
        ] {
            assert!(calls(script).is_none(), "{script}");
        }
    }
}
