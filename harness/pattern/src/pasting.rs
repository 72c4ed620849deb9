//! Substitutes the values of placeholders into a case's files, with the escaping that each file's
//! syntax needs.

use std::ops::Range;

use serde_json::Value;
use toml::de::{DeTable, DeValue};

use super::placeholders::Placeholders;

impl Placeholders {
    /// Chooses the syntax for escaping. JSON is recognised by its file name, and TOML by parsing
    /// it. A script is only assumed to use backslash escapes in its strings. Any other file is
    /// plain text.
    pub fn fill_file(&self, name: &str, is_script: bool, bytes: &[u8]) -> Vec<u8> {
        // What is left needs escapes, and so stands in a string.
        let (plain, awkward) = self
            .partition(|it| !it.contains(['\\', '"', '\'', '{']) && !it.contains(char::is_control));
        let bytes = plain.fill_bytes(bytes);
        if !awkward.occur_in(&bytes) {
            return bytes;
        }
        if is_script || name.ends_with(".json") {
            return awkward.map(escaped).fill_bytes(&bytes);
        }
        let as_toml = str::from_utf8(&bytes)
            .ok()
            .and_then(|text| awkward.fill_toml(text));
        as_toml.map_or_else(|| awkward.fill_bytes(&bytes), String::into_bytes)
    }

    /// Rewrites each string that changes, because a TOML literal string cannot contain an
    /// apostrophe.
    fn fill_toml(&self, source: &str) -> Option<String> {
        let table = DeValue::Table(DeTable::parse(source).ok()?.into_inner());
        let mut strings = Vec::new();
        find_strings(&table, 0..0, &mut strings);
        strings.retain(|(_, text)| self.occur_in(text.as_bytes()));
        strings.sort_by_key(|(span, _)| span.start);
        let mut filled = source.to_owned();
        for (span, text) in strings.into_iter().rev() {
            let text = match text.contains('\n') {
                true => self.fill_code(text),
                false => self.fill(text),
            };
            filled.replace_range(span, &format!("\"{}\"", escaped(&text)));
        }
        Some(filled)
    }

    /// A multi-line string may contain code, such as an extension's rule, that has strings of its
    /// own.
    fn fill_code(&self, code: &str) -> String {
        let in_strings = self.map(escaped);
        let mut filled = String::new();
        let mut is_in_string = false;
        for piece in code.split_inclusive(['"', '\n']) {
            filled += &if is_in_string { &in_strings } else { self }.fill(piece);
            let before_end = piece.strip_suffix('"');
            let backslashes = before_end.map(|it| it.len() - it.trim_end_matches('\\').len());
            is_in_string = backslashes.is_some_and(|count| is_in_string == (count % 2 == 1));
        }
        filled
    }
}

/// Keys too, each with its place in the source.
fn find_strings<'a>(
    value: &'a DeValue,
    span: Range<usize>,
    found: &mut Vec<(Range<usize>, &'a str)>,
) {
    match value {
        DeValue::String(text) => found.push((span, text)),
        DeValue::Array(items) => {
            for item in items.iter() {
                find_strings(item.get_ref(), item.span(), found);
            }
        }
        DeValue::Table(fields) => {
            for (key, item) in fields {
                found.push((key.span(), key.get_ref()));
                find_strings(item.get_ref(), item.span(), found);
            }
        }
        _ => {}
    }
}

/// For a place between double quotes, in JSON and in TOML alike.
fn escaped(text: &str) -> String {
    let quoted = Value::from(text).to_string();
    quoted[1..quoted.len() - 1].replace('\u{7f}', r"\u007f")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const FOLDER: &str = r#"C:\new "{port}" it's\"#;

    fn filled(name: &str, text: &str) -> String {
        let mut placeholders = Placeholders::default();
        placeholders.set("dir", FOLDER);
        placeholders.set("port", "80");
        String::from_utf8(placeholders.fill_file(name, name == "script", text.as_bytes())).unwrap()
    }

    #[test]
    fn json_and_a_script_get_backslash_escapes() {
        for name in ["vars.json", "script"] {
            let text = filled(name, r#"{"{dir}": ["{dir}/x", {port}]}"#);
            let read: Value = serde_json::from_str(&text).unwrap();
            assert_eq!(read, json!({ FOLDER: [format!("{FOLDER}/x"), 80] }));
        }
    }

    #[test]
    fn every_kind_of_toml_string_holds_the_value() {
        let source = r#"# it's in {dir}
port = {port}
paths = ["{dir}\t", '{dir}\t', """{dir}""", '''{dir}''']
[[rule]]
'{dir}' = { body = '''
# {dir}
f("\"", "{dir}", "{dir}")''' }
"#;
        let read: Value = toml::from_str(&filled("a.config", source)).unwrap();
        let quoted = Value::from(FOLDER);
        let body = format!("# {FOLDER}\nf(\"\\\"\", {quoted}, {quoted})");
        let paths = json!([
            format!("{FOLDER}\t"),
            format!(r"{FOLDER}\t"),
            FOLDER,
            FOLDER
        ]);
        let rule = json!([{ FOLDER: { "body": body } }]);
        assert_eq!(read, json!({ "port": 80, "paths": paths, "rule": rule }));
    }

    #[test]
    fn other_text_gets_the_value_as_it_is() {
        assert_eq!(filled("a.txt", "in {dir}"), format!("in {FOLDER}"));
    }
}
