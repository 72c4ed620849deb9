//! Generates Lace expressions. They are well typed, and have no division and no null inside a
//! larger expression, since the spec leaves all of those open.

use serde_json::{Value, json};

use super::generator::Generator;
use super::syntax::Syntax;

pub(super) const COMPARISONS: [&str; 6] = ["eq", "neq", "lt", "lte", "gt", "gte"];
const PLAIN_STRINGS: [&str; 6] = [
    r#""ok""#,
    r#""""#,
    r#""a b&c=d""#,
    r#""q\"\\\n""#,
    r#""é✓""#,
    r#""n=$n, ${$word}s""#,
];

/// The variables that every input is given.
pub(super) fn variables() -> Value {
    json!({ "n": 3, "word": "ok", "yes": true, "user": { "id": 7, "tags": ["a", "b"] } })
}

/// The reply that ends a call, and that `this` reads.
pub(super) fn final_reply(status: u16) -> Value {
    let body = r#"{"id":7,"name":"ok","live":true,"items":[1,2,3],"gone":null}"#;
    json!({ "status": status, "headers": { "Content-Type": "application/json", "X-Kind": "a" }, "body": body })
}

fn binary(left: Syntax, operator: &str, right: Syntax) -> Syntax {
    Syntax::Sequence(vec![left, format!(" {operator} ").into(), right])
}

fn wrapped(open: &str, inner: Syntax) -> Syntax {
    Syntax::Sequence(vec![open.into(), inner, ")".into()])
}

impl Generator<'_> {
    /// Always a comparison: only there does the spec define `actualLhs` and `actualRhs`.
    pub(super) fn condition(&mut self, depth: usize) -> Syntax {
        let (ordering, equality) = (
            self.dice.pick(&COMPARISONS),
            self.dice.pick(&COMPARISONS[..2]),
        );
        match self.dice.below(8) {
            0 => binary(self.string(), equality, self.string()),
            1 => binary(self.value(1), equality, "null".into()),
            2 | 3 => binary(self.boolean(depth), equality, self.boolean(depth)),
            _ => binary(self.integer(depth), ordering, self.integer(depth)),
        }
    }

    /// A condition that may be indeterminate, and so may stand only at the top.
    pub(super) fn top_condition(&mut self) -> Syntax {
        if !self.dice.one_in(6) {
            return self.condition(2).or(["1 eq 1".into()]);
        }
        let nothing = self.dice.pick(&[
            "null",
            "this.body.gone",
            "this.body.a.b",
            "$$unset",
            "$user.tags[9]",
        ]);
        binary(
            nothing.into(),
            self.dice.pick(&COMPARISONS),
            self.integer(0),
        )
    }

    fn boolean(&mut self, depth: usize) -> Syntax {
        let phrase = match self.dice.below(if depth == 0 { 1 } else { 5 }) {
            0 => return self.leaf(&["true", "false", "$yes"], &["this.body.live"]),
            1 => wrapped("(not ", self.boolean(depth - 1)),
            2 if self.may_count() => wrapped(
                "includes(",
                Syntax::Sequence(vec![self.string(), ", ".into(), self.string()]),
            ),
            3 => {
                let (left, right) = (self.boolean(depth - 1), self.boolean(depth - 1));
                return wrapped(
                    "(",
                    binary(left.clone(), self.dice.pick(&["and", "or"]), right.clone()),
                )
                .or([left, right]);
            }
            _ => wrapped("(", self.condition(depth - 1)),
        };
        phrase.or(["true".into(), "false".into()])
    }

    pub(super) fn integer(&mut self, depth: usize) -> Syntax {
        match self.dice.below(if depth == 0 { 1 } else { 6 }) {
            0 | 1 => self.leaf(
                &["0", "1", "3", "7", "200", "$n", "$user.id"],
                &["this.status", "this.body.id", "this.size"],
            ),
            2 if self.may_count() => wrapped("count(", self.value(1)).or(["1".into()]),
            3 => {
                let operand = self.integer(depth - 1);
                wrapped("-(", operand.clone()).or([operand])
            }
            _ => {
                let (left, right) = (self.integer(depth - 1), self.integer(depth - 1));
                let sum = binary(
                    left.clone(),
                    self.dice.pick(&["+", "-", "*"]),
                    right.clone(),
                );
                if self.dice.one_in(2) {
                    wrapped("(", sum)
                } else {
                    sum
                }
                .or([left, right])
            }
        }
    }

    pub(super) fn string(&mut self) -> Syntax {
        match self.dice.one_in(2) {
            true => Syntax::from(self.dice.pick(&PLAIN_STRINGS)).or([PLAIN_STRINGS[0].into()]),
            false => self.leaf(
                &["$word", "$user.tags[1]"],
                &["this.body.name", "this.statusText"],
            ),
        }
    }

    pub(super) fn value(&mut self, depth: usize) -> Syntax {
        let phrase = match self.dice.below(if depth == 0 { 3 } else { 5 }) {
            0 => self.integer(depth),
            1 => self.string(),
            2 => self.leaf(&["null", "true", "2.5", "$user.tags"], &["this.body.items"]),
            3 => Syntax::list(
                "[",
                (0..=self.dice.below(3))
                    .map(|_| self.value(depth - 1))
                    .collect(),
                "]",
            ),
            _ => self.object(
                "{ ",
                " }",
                &["a", "status", r#""x-y""#, r#""404""#],
                |generator| generator.value(depth - 1),
            ),
        };
        phrase.or(["1".into()])
    }

    pub(super) fn object(
        &mut self,
        open: &str,
        close: &'static str,
        keys: &[&str],
        mut value: impl FnMut(&mut Self) -> Syntax,
    ) -> Syntax {
        let keys = self.dice.some(keys, 3);
        Syntax::list(
            open,
            keys.into_iter()
                .map(|key| Syntax::field(key, value(self)))
                .collect(),
            close,
        )
    }

    fn leaf(&mut self, anywhere: &[&str], in_chain: &[&str]) -> Syntax {
        let options = if self.is_in_chain && self.dice.one_in(3) {
            in_chain
        } else {
            anywhere
        };
        Syntax::from(self.dice.pick(options)).or([anywhere[0].into()])
    }
}
