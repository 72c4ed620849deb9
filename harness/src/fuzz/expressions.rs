//! Generates Lace expressions. While the related gaps in the spec are open, the expressions are
//! well typed, and have no division and no null inside a larger expression.

use super::gap::{self, GapId};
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

const OPEN_CONDITIONS: [(GapId, &str); 16] = [
    (gap::ARITHMETIC_ON_NULL, "($$unset + 1) eq null"),
    (gap::ARITHMETIC_ON_OTHER_TYPES, r#"$word + "!" eq "ok!""#),
    (gap::DIVISION, "7 / 2 gt 3"),
    (gap::DIVISION, "-7 % $n lt 0"),
    (gap::EQUALITY_ACROSS_TYPES, r#"$n eq "3""#),
    (gap::EQUALITY_ACROSS_TYPES, "$yes neq 1"),
    (gap::INTERPOLATING_STRUCTURES, r#""is $yes" eq "is true""#),
    (gap::LONE_OPERAND, "$yes"),
    (gap::LONE_OPERAND, "not $yes"),
    (gap::NULL_INSIDE_CONDITION, "$$unset + 1 eq 2"),
    (gap::ONE_REFERENCE, r#""$n" eq 3"#),
    (gap::ORDERING_OTHER_TYPES, r#"$word lt "p""#),
    (gap::PATH_IN_STRING, r#""${$word.a}" eq "ok""#),
    (gap::SHORT_CIRCUIT_OPERANDS, "$yes or $n eq 3"),
    (gap::STEP_OF_WRONG_KIND, "$word[0] eq null"),
    (gap::STEP_OF_WRONG_KIND, "$user.tags.length eq null"),
];

fn binary(left: Syntax, operator: &str, right: Syntax) -> Syntax {
    Syntax::Sequence(vec![left, format!(" {operator} ").into(), right])
}

fn wrapped(open: &str, inner: Syntax) -> Syntax {
    Syntax::Sequence(vec![open.into(), inner, ")".into()])
}

impl Generator<'_> {
    fn may_count(&self) -> bool {
        self.is_in_assert && self.is_since(4)
    }

    /// Always a comparison: only there does the spec define `actualLhs` and `actualRhs`.
    pub(super) fn condition(&mut self, depth: usize) -> Syntax {
        let (ordering, equality) = (
            self.rng.pick(&COMPARISONS),
            self.rng.pick(&COMPARISONS[..2]),
        );
        match self.rng.below(8) {
            0 => binary(self.string(), equality, self.string()),
            1 => binary(self.value(1), equality, "null".into()),
            2 | 3 => binary(self.boolean(depth), equality, self.boolean(depth)),
            _ => binary(self.integer(depth), ordering, self.integer(depth)),
        }
    }

    /// A condition that may be indeterminate, and so cannot be part of a larger expression.
    pub(super) fn top_condition(&mut self) -> Syntax {
        if self.rng.one_in(8) {
            return Syntax::from(self.pick(&["2.5 gt $n"], &OPEN_CONDITIONS)).or(["1 eq 1".into()]);
        }
        if !self.rng.one_in(6) {
            return self.condition(2).or(["1 eq 1".into()]);
        }
        let nothing = self.rng.pick(&[
            "null",
            "this.body.gone",
            "this.body.a.b",
            "$$unset",
            "$user.tags[9]",
        ]);
        binary(nothing.into(), self.rng.pick(&COMPARISONS), self.integer(0))
    }

    fn boolean(&mut self, depth: usize) -> Syntax {
        let phrase = match self.rng.below(if depth == 0 { 1 } else { 5 }) {
            0 => return self.leaf(&["true", "false", "$yes"], &["this.body.live"]),
            1 => wrapped("(not ", self.boolean(depth - 1)),
            2 if self.may_count() && self.may_enter_gap(gap::SEARCH_OF_INCLUDES) => {
                "includes($n, this.body.items)".into()
            }
            2 if self.may_count() => wrapped(
                "includes(",
                Syntax::Sequence(vec![self.string(), ", ".into(), self.string()]),
            ),
            3 => {
                let (left, right) = (self.boolean(depth - 1), self.boolean(depth - 1));
                return wrapped(
                    "(",
                    binary(left.clone(), self.rng.pick(&["and", "or"]), right.clone()),
                )
                .or([left, right]);
            }
            _ => wrapped("(", self.condition(depth - 1)),
        };
        phrase.or(["true".into(), "false".into()])
    }

    pub(super) fn integer(&mut self, depth: usize) -> Syntax {
        match self.rng.below(if depth == 0 { 1 } else { 6 }) {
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
                let sum = binary(left.clone(), self.rng.pick(&["+", "-", "*"]), right.clone());
                if self.rng.one_in(2) {
                    wrapped("(", sum)
                } else {
                    sum
                }
                .or([left, right])
            }
        }
    }

    pub(super) fn string(&mut self) -> Syntax {
        match self.rng.one_in(2) {
            true => Syntax::from(self.rng.pick(&PLAIN_STRINGS)).or([PLAIN_STRINGS[0].into()]),
            false => self.leaf(
                &["$word", "$user.tags[1]"],
                &["this.body.name", "this.statusText"],
            ),
        }
    }

    pub(super) fn value(&mut self, depth: usize) -> Syntax {
        let phrase = match self.rng.below(if depth == 0 { 3 } else { 5 }) {
            0 => self.integer(depth),
            1 => self.string(),
            2 => self.leaf(&["null", "true", "2.5", "$user.tags"], &["this.body.items"]),
            3 => Syntax::list(
                "[",
                (0..=self.rng.below(3))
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
        let keys = self.rng.some(keys, 3);
        Syntax::list(
            open,
            keys.into_iter()
                .map(|key| Syntax::field(key, value(self)))
                .collect(),
            close,
        )
    }

    fn leaf(&mut self, anywhere: &[&str], in_chain: &[&str]) -> Syntax {
        let options = if self.is_in_chain && self.rng.one_in(3) {
            in_chain
        } else {
            anywhere
        };
        Syntax::from(self.rng.pick(options)).or([anywhere[0].into()])
    }
}
