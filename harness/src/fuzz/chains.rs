//! Generates the chain methods of a call, such as `.expect()` and `.store()`.

use super::expressions::COMPARISONS;
use super::gap;
use super::generator::Generator;
use super::syntax::Syntax;
use crate::suite::Scope;

impl<'a> Generator<'a> {
    pub(super) fn chain(&mut self, index: usize) -> Syntax {
        self.is_in_chain = true;
        let mut methods = self
            .rng
            .some(&["expect", "check", "assert", "store", "wait"], 3);
        if methods[0] == "expect" && self.will_run && !self.is_since(7) {
            methods.retain(|method| !["check", "assert"].contains(method));
        }
        let items = methods
            .into_iter()
            .map(|method| self.method(method, index).or([".wait(0)".into()]))
            .collect();
        Syntax::List {
            open: String::new(),
            items,
            separator: self.rng.pick(&["", "", " "]),
            close: "",
            least: 1,
        }
    }

    fn method(&mut self, name: &str, index: usize) -> Syntax {
        self.is_in_assert = name == "assert";
        let method = match name {
            "expect" | "check" => {
                let scopes = self.scopes().into_iter();
                let fields = scopes.map(|scope| Syntax::field(&scope.name, self.scope(scope)));
                Syntax::list(format!(".{name}("), fields.collect(), ")")
            }
            "assert" => {
                let mut clauses = ["expect", "check"];
                if self.may_enter_gap(gap::ORDER_OF_CLAUSES) {
                    clauses.reverse();
                }
                self.object(".assert({ ", " })", &clauses, |generator| {
                    Syntax::list(
                        "[",
                        generator.several(2, |it, _, _| it.top_condition()),
                        "]",
                    )
                })
            }
            "store" => {
                let keys = [
                    format!("$$r{index}"),
                    format!("\"$$q{index}\""),
                    format!("plain{index}"),
                ];
                self.object(
                    ".store({ ",
                    " })",
                    &keys.each_ref().map(String::as_str),
                    |generator| generator.value(2),
                )
            }
            _ => ".wait(1)".into(),
        };
        self.is_in_assert = false;
        method
    }

    /// Some of the suite's scopes, in an order for which the spec defines the order of their
    /// records.
    fn scopes(&mut self) -> Vec<&'a Scope> {
        let known: Vec<&Scope> = self.dialect.scopes.iter().collect();
        let mut scopes = self.rng.some(&known, 3);
        if self.may_enter_gap(gap::ORDER_OF_SCOPES) {
            scopes.reverse();
        }
        if !self.is_settled(gap::ORDER_OF_SCOPES)
            && let Some(first) = scopes.iter().position(|scope| scope.order_is_open)
        {
            scopes.truncate(first + 1);
        }
        scopes.retain(|scope| self.dialect.gaps.allow(&scope.gap));
        if scopes.is_empty() {
            scopes.push(known[0]);
        }
        scopes
    }

    fn scope(&mut self, scope: &Scope) -> Syntax {
        let gaps = &self.dialect.gaps;
        let (examples, takes_op) = match &scope.rare {
            Some(rare)
                if !rare.examples.is_empty() && gaps.allow(&rare.gap) && self.rng.one_in(3) =>
            {
                (&rare.examples, scope.takes_op && gaps.allow(&rare.op_gap))
            }
            _ => (&scope.examples, scope.takes_op),
        };
        let value = examples[self.rng.below(examples.len())].as_str();
        match takes_op && self.rng.one_in(2) {
            true => Syntax::from(format!(
                "{{ value: {value}, op: \"{}\" }}",
                self.rng.pick(&COMPARISONS)
            ))
            .or([value.into()]),
            false => value.into(),
        }
    }
}
