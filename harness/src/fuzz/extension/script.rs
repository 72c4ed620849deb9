//! Generates the script that triggers an extension's rules, using the fields that the extension
//! registers.

use super::super::call::{Call, config, final_reply};
use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::Author;
use super::declarations::Field;

/// Each scope, with two ways to pass and one to fail.
const SCOPES: [(&str, [&str; 3]); 2] = [
    ("status", ["200", r#"500, op: "lt""#, "404"]),
    ("size", ["60", r#"60, op: "gte""#, "1"]),
];

/// The last two fail.
const CONDITIONS: [&str; 6] = [
    "this.status eq 200",
    "$n + 1 gt 2",
    r#"this.body.name neq "no""#,
    "this.body.gone lt 1",
    "this.status eq 404",
    r#"$word eq "no""#,
];

impl Author<'_, '_> {
    pub(super) fn calls(&mut self) -> Vec<Call> {
        let last = self.below(2);
        (0..=last)
            .map(|index| self.call(index, index == last))
            .collect()
    }

    fn call(&mut self, index: usize, is_last: bool) -> Call {
        let (may_skip, stores) = (
            self.generator.is_settled(gap::HOOKS_FOR_SKIPPED),
            !self.one_in(3),
        );
        let may_stop =
            self.may_fail && (may_skip || is_last && !stores) && self.generator.is_since(7);
        let mut chain = vec![
            self.scopes("expect", may_stop),
            self.scopes("check", self.may_fail),
        ];
        let has_both = self.generator.is_settled(gap::CONDITION_INDEX_IN_HOOK);
        let clauses = [("expect", may_stop), ("check", self.may_fail)];
        let clauses = self.generator.rng.some(&clauses, 1 + usize::from(has_both));
        let clauses = clauses
            .into_iter()
            .map(|(name, may_fail)| self.clause(name, may_fail));
        chain.push(Syntax::list(".assert({ ", clauses.collect(), " })"));
        if stores {
            let entries = [
                format!("$$r{index}: this.body.id"),
                format!("plain{index}: this.body.items"),
                "\"$n\": null".to_owned(),
            ];
            let entries = self.generator.rng.some(&entries.each_ref(), 2);
            chain.push(Syntax::list(
                ".store({ ",
                entries.into_iter().map(Syntax::from).collect(),
                " })",
            ));
        }
        let mut fields = self.fields("call");
        for target in ["redirects", "security", "timeout"] {
            let inner = self.fields(target);
            fields.extend(
                (!inner.is_empty()).then(|| Syntax::list(format!("{target}: {{ "), inner, " }")),
            );
        }
        let target = sequence![r#""{origin}/a""#, config(self.required_field(), fields)];
        Call::new(
            self.pick(&["get", "post"]),
            target,
            chain,
            vec![final_reply(200)],
        )
    }

    fn scopes(&mut self, method: &str, may_fail: bool) -> Syntax {
        let scopes = self
            .generator
            .rng
            .some(&SCOPES, 2)
            .into_iter()
            .map(|(name, values)| {
                let value = self.pick(&values[..2 + usize::from(may_fail)]);
                sequence![
                    format!("{name}: {{ value: {value}"),
                    self.options("scope_options"),
                    " }"
                ]
            });
        Syntax::list(format!(".{method}("), scopes.collect(), ")")
    }

    fn clause(&mut self, name: &str, may_fail: bool) -> Syntax {
        let conditions = self.one_to(2, |it| {
            let condition = it.pick(&CONDITIONS[..if may_fail { 6 } else { 4 }]);
            sequence![
                format!("{{ condition: {condition}"),
                it.options("condition_options"),
                " }"
            ]
        });
        Syntax::list(format!("{name}: ["), conditions, "]")
    }

    fn options(&mut self, target: &str) -> Syntax {
        Syntax::any_of(", options: { ", self.fields(target), " }")
    }

    /// Most of the optional fields that are registered there.
    fn fields(&mut self, target: &str) -> Vec<Syntax> {
        let mut fields = self.declarations.fields.clone();
        fields.retain(|it| it.target.name == target && !it.is_required && !self.one_in(4));
        fields.iter().map(|field| self.field(field)).collect()
    }

    /// Without it the script is invalid, and does not run.
    fn required_field(&mut self) -> Option<Syntax> {
        let field = self
            .declarations
            .fields
            .iter()
            .find(|it| it.is_required)?
            .clone();
        let is_left_out = self.one_in(3) && self.generator.may_enter_gap(gap::ERRORS_BEFORE_RUN);
        (!is_left_out).then(|| self.field(&field))
    }

    fn field(&mut self, field: &Field) -> Syntax {
        let is_resolved = match field.target.is_option() {
            true => self.generator.is_settled(gap::INTERPOLATION_STOPS),
            false => self.generator.is_since(7),
        };
        let value = match field.kind.name.as_str() {
            "string" if is_resolved && self.one_in(2) => r#""for $word""#.to_owned(),
            "int" if is_resolved && self.one_in(2) => "$n + 1".to_owned(),
            "bool" if self.generator.may_enter_gap(gap::TYPES_OF_FIELDS) => "7".to_owned(),
            _ => self.pick(&field.kind.literals),
        };
        format!("{}: {value}", field.name).into()
    }
}
