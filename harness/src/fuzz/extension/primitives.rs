//! Generates calls of the rule language's primitives.

use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::Author;
use super::context::Scope;
use super::context::Type::{Any, Bool, Float, Int, List, Text};

const MAP_KEYS: [&str; 9] = [
    r#""1""#,
    r#""200""#,
    r#""a""#,
    r#""true""#,
    r#""lt""#,
    r#""eq""#,
    r#""gt""#,
    r#""neq""#,
    r#""default""#,
];

impl Author<'_, '_> {
    pub(super) fn text_primitive(&mut self, depth: usize, scope: &Scope) -> Syntax {
        match self.below(7) {
            0 | 1 => {
                let kind = self.pick(&[Int, Float, Text, Bool, List, Any]);
                self.invocation("type_of", &[kind], depth, scope)
            }
            2 | 3 => {
                let kind = self
                    .generator
                    .pick(&[Int, Text, Bool], &[(gap::RULE_VALUES, Float)]);
                self.invocation("to_string", &[kind], depth, scope)
            }
            4 => self.pick(&["to_string(null)", "to_string(1.25)"]).into(),
            _ => {
                let text = self.expression(Text, depth, scope);
                let pattern = self.pick(&[r#""a""#, r#"".""#, r#""$a""#, r#""s""#, "null"]);
                let replacement = self.pick(&[r#""""#, r#""aa""#, r#""$&""#, "42", "true", "null"]);
                sequence![
                    "replace(",
                    text.clone(),
                    format!(", {pattern}, {replacement})")
                ]
                .or([text])
            }
        }
    }

    /// One that may give null.
    pub(super) fn lookup_primitive(&mut self, depth: usize, scope: &Scope) -> Syntax {
        let map = match self.one_in(8) {
            true => "null".into(),
            false => self.object(&MAP_KEYS, 0, scope),
        };
        let pair = self.pick(&[
            [Int, Int],
            [Int, Int],
            [Text, Text],
            [Bool, Bool],
            [Int, Text],
            [Bool, Int],
        ]);
        match self.below(if self.generator.is_since(7) { 8 } else { 3 }) {
            0 => r#"replace(null, "a", "b")"#.into(),
            1 | 2 => sequence!["map_get(", map, format!(", {})", self.pick(&MAP_KEYS))],
            3 | 4 => self.invocation("compare", &pair, depth, scope),
            5 => self
                .pick(&[
                    "compare(0.5, 1.25)",
                    "compare(null, null)",
                    "compare({}, {})",
                ])
                .into(),
            _ => {
                let [actual, expected] = pair.map(|kind| self.expression(kind, 0, scope));
                let operator = self.pick(&["eq", "lt"]);
                sequence![
                    "map_match(",
                    map,
                    ", ",
                    actual,
                    ", ",
                    expected,
                    format!(", \"{operator}\")")
                ]
            }
        }
    }
}
