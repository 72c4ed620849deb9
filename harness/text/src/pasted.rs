//! Recognises the characters and markup that get into a file when text is pasted from a word
//! processor or a web page.

/// A sentence to append to a syntax error on `line`, if the line contains a character that only
/// looks like a space, a quote or a dash, or is a Markdown fence. Otherwise it is empty.
pub fn paste_hint(line: &str) -> String {
    if line.starts_with("```") {
        return ". Remove the Markdown fence".to_owned();
    }
    lookalike(line).map_or_else(String::new, |what| format!(". The line contains {what}"))
}

fn lookalike(text: &str) -> Option<String> {
    text.chars().find_map(|c| {
        let (name, remedy) = match c {
            '\u{a0}' | '\u{202f}' => ("a no-break space", "type a plain space"),
            '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "type a plain space"),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character", "delete it")
            }
            '\u{2018}'..='\u{201f}' => ("a curly quote", "type a straight quote"),
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "type a hyphen"),
            _ => return None,
        };
        Some(format!("{name} (U+{:04X}); {remedy}", u32::from(c)))
    })
}

/// What a lexer says of a character that starts no token.
pub fn unexpected_character(character: char) -> String {
    match lookalike(&character.to_string()) {
        Some(what) => format!("unexpected character: {what}"),
        None => format!("unexpected character {character:?}"),
    }
}

#[cfg(test)]
mod tests {
    use super::lookalike;

    #[test]
    fn a_lookalike_is_named_and_a_letter_is_not() {
        assert_eq!(
            lookalike("é\u{a0}= “a”").unwrap(),
            "a no-break space (U+00A0); type a plain space"
        );
        assert_eq!(lookalike("é = \"ж\""), None);
    }
}
