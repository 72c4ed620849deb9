//! Draws a syntax error under its line.

use std::io::{self, IsTerminal};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::Source;
use crate::output::line;
use crate::parser::SyntaxError;

pub(super) fn draw_on_terminal(source: &Source, error: &SyntaxError) {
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
    use lace_language::version::SpecVersion;

    use super::*;

    fn drawn(text: &str) -> String {
        let source = Source {
            path: "probe.lace".into(),
            text: text.to_owned(),
        };
        draw(
            &source,
            &crate::parser::parse(text, SpecVersion::NEWEST).unwrap_err(),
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
