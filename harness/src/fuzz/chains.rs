//! Generates the chain of a call.

use super::expressions::COMPARISONS;
use super::gap;
use super::generator::Generator;
use super::syntax::Syntax;

impl Generator<'_> {
    pub(super) fn chain(&mut self, index: usize) -> Syntax {
        self.is_in_chain = true;
        let mut methods = self
            .dice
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
            separator: self.dice.pick(&["", "", " "]),
            close: "",
            least: 1,
        }
    }

    fn method(&mut self, name: &str, index: usize) -> Syntax {
        self.is_in_assert = name == "assert";
        let method = match name {
            "expect" | "check" => {
                let mut scopes = self.dice.some(
                    &[
                        "status",
                        "body",
                        "headers",
                        "bodySize",
                        "totalDelayMs",
                        "size",
                        "redirects",
                    ],
                    3,
                );
                if self.ventures(gap::ORDER_OF_SCOPES) {
                    scopes.reverse();
                }
                if !self.is_settled(gap::ORDER_OF_SCOPES) {
                    // §4.3 and §4.4 list these, `size` and `redirects` in different orders.
                    let disputed = ["bodySize", "totalDelayMs"];
                    if let Some(first) = scopes.iter().position(|it| disputed.contains(it)) {
                        scopes.truncate(first + 1);
                    }
                }
                scopes.retain(|it| *it != "redirects" || self.is_settled(gap::REDIRECT_LIST));
                if scopes.is_empty() {
                    scopes.push("status");
                }
                Syntax::list(
                    format!(".{name}("),
                    scopes
                        .into_iter()
                        .map(|scope| Syntax::field(scope, self.scope(scope)))
                        .collect(),
                    ")",
                )
            }
            "assert" => {
                let mut clauses = ["expect", "check"];
                if self.ventures(gap::ORDER_OF_CLAUSES) {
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

    fn scope(&mut self, name: &str) -> Syntax {
        let (values, takes_op): (&[&str], bool) = match name {
            "status" if self.dice.one_in(3) => (
                &["[200, 201]", "[404]"],
                self.is_settled(gap::OP_ON_STATUS_ARRAY),
            ),
            "status" => (&["200", "200", "201", "404", "100 + 100"], true),
            "body" => (&[r#""ok""#, "$word"], false),
            "headers" => (
                &[
                    r#"{ value: { "X-Kind": "a" } }"#,
                    r#"{ value: { "x-kind": "b" } }"#,
                ],
                false,
            ),
            "bodySize" => (&[r#""10""#, r#""1k""#, r#""2MB""#], true),
            "totalDelayMs" => (&["600000"], true),
            "size" => (&["0", "59", "60"], true),
            _ if self.ventures(gap::RELATIVE_REDIRECTS_VALUE) => (&[r#""/next""#], false),
            _ => (
                &[
                    r#""{origin}/next""#,
                    r#"{ value: "{origin}/next", match: "first" }"#,
                ],
                false,
            ),
        };
        let value = self.dice.pick(values);
        match takes_op && self.dice.one_in(2) {
            true => Syntax::from(format!(
                "{{ value: {value}, op: \"{}\" }}",
                self.dice.pick(&COMPARISONS)
            ))
            .or([value.into()]),
            false => value.into(),
        }
    }
}
