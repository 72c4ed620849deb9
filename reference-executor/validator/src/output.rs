//! JSON on standard output, and messages on standard error.

use std::io::{self, BufWriter, IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde::Serialize;

use crate::input::Source;
use crate::parser::SyntaxError;

/// The exit code when the work could not be done at all. 2 means a timeout, so it is not used.
pub const EXIT_INTERNAL: u8 = 3;

pub fn write_json(out: impl Write, value: &impl Serialize, pretty: bool) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    if pretty {
        serde_json::to_writer_pretty(&mut out, value)?;
    } else {
        serde_json::to_writer(&mut out, value)?;
    }
    writeln!(out)?;
    out.flush()
}

/// Prints `value` and returns `exit_code`, unless standard output cannot take it.
pub fn print_json(value: &impl Serialize, pretty: bool, exit_code: u8) -> u8 {
    match write_json(io::stdout().lock(), value, pretty) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            error(&format!("cannot write to standard output: {cause}"));
            EXIT_INTERNAL
        }
        _ => exit_code,
    }
}

pub fn error(message: &str) {
    line(&format!("error: {}", lace_text::printable(message)));
}

pub fn warn(message: &str) {
    line(&format!("warning: {}", lace_text::printable(message)));
}

fn line(text: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{text}");
}

pub(crate) fn draw_on_terminal(source: &Source, error: &SyntaxError) {
    if io::stderr().is_terminal() {
        let plain = std::env::var_os("NO_COLOR").is_some_and(|set| !set.is_empty());
        line(&draw(
            source,
            error,
            &if plain {
                Renderer::plain()
            } else {
                Renderer::styled()
            },
        ));
    }
}

fn draw(source: &Source, error: &SyntaxError, renderer: &Renderer) -> String {
    let text = source
        .text
        .split('\n')
        .nth(error.at.line as usize - 1)
        .unwrap_or_default();
    let before: String = text.chars().take(error.at.column as usize - 1).collect();
    let offset = lace_text::printable(&before).len();
    let path = source.path.to_string_lossy();
    let snippet = Snippet::source(lace_text::printable(text))
        .line_start(error.at.line as usize)
        .path(lace_text::printable(&path))
        .annotation(AnnotationKind::Primary.span(offset..offset));
    renderer.render(&[Level::ERROR
        .primary_title(lace_text::printable(&error.message))
        .element(snippet)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str) -> String {
        let source = Source {
            path: "probe.lace".into(),
            text: text.to_owned(),
        };
        draw(
            &source,
            &crate::parser::parse(text).unwrap_err(),
            &Renderer::plain(),
        )
    }

    #[test]
    fn a_syntax_error_is_drawn_under_its_line() {
        let drawing = drawn("get(\"é\")\n.expect(status 200)\n");
        assert!(drawing.contains("probe.lace:2:16"), "{drawing}");
        assert!(
            drawing.contains("2 | .expect(status 200)\n  |                ^"),
            "{drawing}"
        );
    }

    #[test]
    fn an_error_at_the_end_is_drawn_and_escapes_stay_text() {
        assert!(drawn("get(\"a\").expect(\n").contains("found the end of the script"));
        assert!(!drawn("get(\"\u{1b}[2J\") \u{1b}").contains('\u{1b}'));
    }
}
