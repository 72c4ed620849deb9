//! Checks the target of an `emit`, and its fields against the declared type (§9, §10).

use lace_language::value::NULL;

use super::Severity;
use super::walk::{Usage, Walk};
use crate::emitted::is_owned_by;
use crate::extension::Extension;
use crate::rule::{Action, Body, Expr, Word};
use crate::spelling::{nearest, suggestion};
use crate::types::Type;

impl<'a> Walk<'a, '_> {
    pub(super) fn emit(&mut self, target: &[String], fields: &'a Expr) {
        self.target(target, fields);
        let Extension { actions, types, .. } = self.subject.extension;
        let declared = target.get(1).and_then(|key| actions.get(key));
        let record = declared.and_then(|it| types.record(types.item_of(it)?));
        let Expr::Object(entries) = fields else {
            return;
        };
        for (key, value) in entries {
            let field = record
                .into_iter()
                .flatten()
                .find(|(name, _)| *name == key.text);
            let may_be_null = field.is_none_or(|(_, declared)| types.accepts(declared, &NULL));
            self.used_as(
                if may_be_null {
                    Usage::Copy
                } else {
                    Usage::Operand
                },
                value,
            );
        }
    }

    fn target(&mut self, target: &[String], fields: &Expr) {
        let extension = self.subject.extension;
        let written = format!("result.{}", target.join("."));
        let declared = match (target, fields) {
            ([section], Expr::Object(entries)) if section == "runVars" => {
                return self.run_vars(entries);
            }
            ([section, key], _) if section == "actions" && key != "variables" => {
                extension.actions.get(key)
            }
            _ => None,
        };
        let message = match declared.map(|declared| extension.types.item_of(declared)) {
            Some(Some(item)) => return self.conforms(item, fields, &written, self.line),
            Some(None) => format!("`{written}` must be declared as an array, such as `array<any>`"),
            None => {
                let actions = extension.actions.keys().map(|key| format!("actions.{key}"));
                let targets: Vec<String> = actions.chain(["runVars".to_owned()]).collect();
                let remedy = match nearest_target(target, &targets) {
                    Some(meant) => suggestion(Some(&format!("result.{meant}"))),
                    None => "; emit to result.runVars, or declare [result.actions.NAME]".to_owned(),
                };
                format!("this extension cannot emit to `{written}`{remedy}")
            }
        };
        self.report(Severity::Error, self.line, message);
    }

    fn run_vars(&mut self, entries: &[(Word, Expr)]) {
        let name = &self.subject.extension.name;
        for (key, _) in entries
            .iter()
            .filter(|(key, _)| !is_owned_by(&key.text, name))
        {
            let own_part = key
                .text
                .split_once('.')
                .map_or(&*key.text, |(_, rest)| rest);
            let meant = suggestion(Some(&format!("{name}.{own_part}")));
            let message = format!("the key `{}` must start with `{name}.`{meant}", key.text);
            self.report(Severity::Error, key.line, message);
        }
    }

    /// Only literals and the keys of object literals are known before a run.
    fn conforms(&mut self, declared: &Type, value: &Expr, place: &str, line: usize) {
        let types = &self.subject.extension.types;
        match (value, types.record(declared)) {
            (Expr::Literal(literal), _) if !types.accepts(declared, literal) => {
                let message =
                    format!("`{place}` cannot be {literal}, because of its declared type");
                self.report(Severity::Error, line, message);
            }
            (Expr::Object(entries), Some(fields)) => {
                let is_given = |name: &str| entries.iter().any(|(key, _)| key.text == name);
                let mut absent: Vec<_> =
                    fields.iter().filter(|(name, _)| !is_given(name)).collect();
                for (key, inner) in entries {
                    if let Some((name, declared)) =
                        fields.iter().find(|(name, _)| *name == key.text)
                    {
                        self.conforms(declared, inner, &format!("{place}.{name}"), key.line);
                        continue;
                    }
                    let meant = nearest(&key.text, fields.iter().map(|(name, _)| name.as_str()));
                    absent.retain(|(name, _)| Some(name.as_str()) != meant);
                    let message = format!(
                        "the type of `{place}` has no field `{}`{}",
                        key.text,
                        suggestion(meant)
                    );
                    self.report(Severity::Error, key.line, message);
                }
                for (name, _) in absent
                    .iter()
                    .filter(|(_, declared)| !types.accepts(declared, &NULL))
                {
                    let message = format!("the field `{name}` of `{place}` is missing");
                    self.report(Severity::Warning, line, message);
                }
            }
            _ => {}
        }
    }
}

/// Compares the last parts, since all targets start alike.
fn nearest_target<'t>(written: &[String], targets: &'t [String]) -> Option<&'t String> {
    let last_part = |target: &'t String| target.strip_prefix("actions.").unwrap_or(target);
    let meant = written
        .iter()
        .rev()
        .find_map(|part| nearest(part, targets.iter().map(last_part)))?;
    targets.iter().find(|target| last_part(target) == meant)
}

/// The keys that an extension emits to `result.runVars`.
pub(super) fn emitted_variables(extension: &Extension) -> Vec<&str> {
    let functions = extension.functions.values().map(|function| &function.body);
    let bodies = extension
        .rules
        .iter()
        .map(|rule| &rule.body)
        .chain(functions);
    let entries = bodies
        .flat_map(Body::actions)
        .flat_map(|action| match action {
            Action::Emit {
                target,
                fields: Expr::Object(entries),
            } if *target == ["runVars"] => &entries[..],
            _ => &[],
        });
    entries.map(|(key, _)| key.text.as_str()).collect()
}
