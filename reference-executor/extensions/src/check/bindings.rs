//! Resolves the `$names` that `let` and `for` define.

use super::Severity;
use super::shape::{self, Shape};
use super::walk::Walk;
use crate::rule::Word;
use crate::spelling::{nearest, suggestion};

impl Walk<'_, '_> {
    pub(super) fn binding(&mut self, name: &Word) -> Shape {
        let position = self.position_of(&name.text);
        if position.is_none() {
            self.undefined(&name.text, name.line);
        }
        position.map_or(Shape::Any, |position| self.bindings[position].1)
    }

    pub(super) fn undefined(&mut self, name: &str, line: usize) {
        let bare = self
            .names_in_reach()
            .into_iter()
            .chain(shape::GLOBALS.iter().copied());
        let bound = nearest(name, self.bindings.iter().map(|it| it.0)).map(|it| format!("${it}"));
        let meant = bound.or_else(|| nearest(name, bare.map(|it| it.0)).map(str::to_owned));
        let remedy = match meant {
            Some(_) => suggestion(meant.as_deref()),
            None => "; a `let` ends with its block, and a blank line ends the block of a `when`"
                .to_owned(),
        };
        self.report(
            Severity::Error,
            line,
            format!("`${name}` is not defined here{remedy}"),
        );
    }

    pub(super) fn position_of(&self, name: &str) -> Option<usize> {
        self.bindings.iter().rposition(|(bound, _)| *bound == name)
    }
}
