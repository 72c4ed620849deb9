//! Reads text files as editors save them, and makes text safe to print.

mod pasted;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub use pasted::{paste_hint, unexpected_character};

/// Why a file could not be read. The message starts with the file's path.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// What went wrong.
    pub cause: io::Error,
}

/// Why bytes are not text.
#[derive(Debug, thiserror::Error)]
#[error("{0}; save the file as UTF-8")]
pub struct DecodeError(String);

/// Reads at most `limit` bytes and [`decode`]s them.
pub fn read(path: &Path, limit: u64) -> Result<String, ReadError> {
    let bytes = read_bytes(path, limit)?;
    decode(&bytes).map_err(|error| ReadError {
        path: path.to_owned(),
        cause: io::Error::new(io::ErrorKind::InvalidData, error),
    })
}

/// Reads a whole file, refusing one longer than `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(limit.saturating_add(1))
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit {
            let message = format!("the file is larger than the limit of {limit} bytes");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(bytes)
    };
    read().map_err(|cause| ReadError {
        path: path.to_owned(),
        cause,
    })
}

/// Decodes UTF-8, UTF-16 or Windows-1252, drops a byte-order mark and turns line ends into LF.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
        Some((encoding, mark_length)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
            .ok_or_else(|| {
                DecodeError(format!(
                    "it starts as {0} but is not valid {0}",
                    encoding.name()
                ))
            })?,
        None => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => decode_western(bytes)?,
        },
    };
    Ok(if !text.contains('\r') {
        text.into_owned()
    } else if text.contains('\n') {
        text.replace("\r\n", "\n")
    } else {
        text.replace('\r', "\n")
    })
}

/// Any bytes decode as Windows-1252, so refuse those that look like something else: UTF-8 with a
/// stray byte, or a code page in which whole words are non-ASCII.
fn decode_western(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let is_doubtful = |line: &[u8]| {
        line.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
            || line
                .windows(4)
                .any(|run| run.iter().all(|byte| !byte.is_ascii()))
    };
    match bytes.split(|&byte| byte == b'\n').position(is_doubtful) {
        Some(index) => Err(DecodeError(format!(
            "the encoding is unclear: it is not UTF-8, and line {} does not look like Windows-1252",
            index + 1
        ))),
        None => Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0),
    }
}

/// Every format read here starts with ASCII, which UTF-16 pads with a zero byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// Writes control and direction characters as escapes, keeping line feeds and tabs, so that
/// the text cannot drive a terminal or break an XML document.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "a = \"§ é\"\nb = 2\n";

    #[test]
    fn every_saved_form_decodes_to_the_clean_text() {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let marked = format!("\u{feff}{CLEAN}");
        let forms: [Vec<u8>; 8] = [
            marked.clone().into_bytes(),
            CLEAN.replace('\n', "\r\n").into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            b"a = \"\xa7 \xe9\"\nb = 2\n".to_vec(),
        ];
        for form in forms {
            assert_eq!(decode(&form).unwrap(), CLEAN, "{form:?}");
        }
    }

    #[test]
    fn a_cut_utf16_file_is_refused() {
        assert!(
            decode(b"\xff\xfea\0b")
                .unwrap_err()
                .to_string()
                .contains("UTF-16LE")
        );
    }

    #[test]
    fn an_unclear_encoding_is_refused_by_line() {
        let (mixed, cyrillic) = (b"\xa7\n\xc3\xa9", b"a\n\xef\xf0\xe8\xe2\xe5\xf2");
        for bytes in [&mixed[..], cyrillic] {
            assert!(decode(bytes).unwrap_err().to_string().contains("line 2"));
        }
    }

    #[test]
    fn a_file_past_the_limit_is_refused_by_name() {
        let message = read(Path::new("Cargo.toml"), 4).unwrap_err().to_string();
        assert_eq!(
            message,
            "Cargo.toml: the file is larger than the limit of 4 bytes"
        );
    }

    #[test]
    fn control_characters_are_shown_as_escapes() {
        assert_eq!(
            printable("a\u{1b}[2J\0\r\n\tb"),
            "a\\u{1b}[2J\\u{0}\\r\n\tb"
        );
    }
}
