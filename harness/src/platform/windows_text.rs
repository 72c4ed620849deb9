//! How commands and paths are written on Windows. It is only text, so every system tests it.

use super::ShellCommand;

/// PowerShell takes each of these for `'`.
const SINGLE_QUOTES: [char; 5] = ['\'', '\u{2018}', '\u{2019}', '\u{201a}', '\u{201b}'];

/// A backslash is part of a path, and so is an apostrophe unless it starts a word or follows `=`.
/// Inside quotes of either kind, the quote twice stands for itself.
pub(crate) fn split_words(line: &str) -> Result<Vec<String>, &'static str> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        if c.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        let is_quote = c == '"' || c == '\'' && (word.is_empty() || word.ends_with('='));
        if !is_quote {
            word.push(c);
            continue;
        }
        loop {
            let inner = chars.next().ok_or("missing closing quote")?;
            if inner == c && chars.next_if_eq(&c).is_none() {
                break;
            }
            word.push(inner);
        }
    }
    words.extend(word);
    Ok(words)
}

/// The reverse of [`split_words`]. It avoids `"`, which older PowerShells drop from an argument.
pub(crate) fn join_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let is_special = |c: char| c.is_ascii_whitespace() || c == '"' || c == '\'';
    join(words, |word| {
        match word.is_empty() || word.contains(is_special) {
            true => format!("'{}'", word.replace('\'', "''")),
            false => word.to_owned(),
        }
    })
}

/// A line for PowerShell.
pub(crate) fn shell_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let line = join(words, |word| {
        // It cuts an option in two at a dot or a colon.
        let marks = if word.starts_with('-') {
            "-_"
        } else {
            r"-_./\:"
        };
        let is_plain = |c: char| c.is_ascii_alphanumeric() || marks.contains(c);
        match !word.is_empty() && word.chars().all(is_plain) {
            true => word.to_owned(),
            false => quoted(word),
        }
    });
    // A quoted first word would be a string, and no command.
    match line.starts_with('\'') {
        true => format!("& {line}"),
        false => line,
    }
}

pub(crate) fn shell_command(call: &ShellCommand) -> String {
    let assign = |name: &str, value: &str| {
        let name = quoted(name);
        format!("[Environment]::SetEnvironmentVariable({name}, {value})")
    };
    let mut lines = vec![format!("cd -LiteralPath {}", quoted(call.directory))];
    lines.extend(
        call.unset
            .iter()
            .map(|it| assign(it, "[NullString]::Value")),
    );
    lines.extend(call.set.iter().map(|(name, it)| assign(name, &quoted(it))));
    lines.push(shell_line(call.words));
    lines.join("\n")
}

fn join(
    words: impl IntoIterator<Item = impl AsRef<str>>,
    quote: impl Fn(&str) -> String,
) -> String {
    let words: Vec<_> = words.into_iter().map(|word| quote(word.as_ref())).collect();
    words.join(" ")
}

fn quoted(text: &str) -> String {
    let doubled = SINGLE_QUOTES.iter().fold(text.to_owned(), |text, &quote| {
        text.replace(quote, &format!("{quote}{quote}"))
    });
    format!("'{doubled}'")
}

/// Either separator, either letter case, and with or without the `\\?\` of a resolved path.
pub(super) fn spellings_of(path: &str) -> String {
    let parts: Vec<_> = path.split(['\\', '/']).map(regex::escape).collect();
    format!(r"(?:\\\\\?\\)?(?i:{})", parts.join(r"[/\\]"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_command_keeps_its_backslashes() {
        let line = r#"C:\Users\O'Neil\x.exe "C:\my dir\" 'a b' --to='c d' \\host\share "a""b" ''"#;
        let words = [
            r"C:\Users\O'Neil\x.exe",
            r"C:\my dir\",
            "a b",
            "--to=c d",
            r"\\host\share",
            "a\"b",
            "",
        ];
        assert_eq!(split_words(line).unwrap(), words);
        assert!(split_words(r#"x "y"#).is_err());
    }

    proptest! {
        #[test]
        fn joined_words_split_again(words in prop::collection::vec(r#"[a= \\'"]{0,6}"#, 0..5)) {
            prop_assert_eq!(split_words(&join_words(&words)).unwrap(), words);
        }
    }

    #[test]
    fn powershell_gets_nothing_to_expand() {
        let words = [r"C:\my dir\x.exe", "-Da.b", "a/b:run", "$x's \u{2019}"].map(String::from);
        let call = ShellCommand {
            directory: r"C:\[a]",
            unset: vec!["A"],
            set: vec![("B", "$b".to_owned())],
            words: &words,
        };
        let lines = [
            r"cd -LiteralPath 'C:\[a]'",
            "[Environment]::SetEnvironmentVariable('A', [NullString]::Value)",
            "[Environment]::SetEnvironmentVariable('B', '$b')",
            "& 'C:\\my dir\\x.exe' '-Da.b' a/b:run '$x''s \u{2019}\u{2019}'",
        ];
        assert_eq!(shell_command(&call), lines.join("\n"));
    }

    #[test]
    fn a_path_has_several_spellings_and_names_one_place() {
        let spellings = regex::Regex::new(&format!("^{}$", spellings_of(r"C:\a.b\c"))).unwrap();
        for same in [r"C:\a.b\c", "c:/a.b/c", r"\\?\C:\A.b/c"] {
            assert!(spellings.is_match(same), "{same}");
        }
        for other in [r"D:\a.b\c", r"C:\a_b\c", r"C:\a.bc", r"\a.b\c"] {
            assert!(!spellings.is_match(other), "{other}");
        }
    }
}
