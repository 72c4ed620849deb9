//! Resolves bare names and fields: the hook's context, parameters, config keys and options.

use std::collections::BTreeSet;

use lace_language::scope::Scope;

use super::Severity;
use super::emits::emitted_variables;
use super::findings::MAX_FINDINGS;
use super::lookups::{Site, UnknownKey};
use super::shape::{self, Fields, Shape};
use super::walk::{Usage, Walk, last_line};
use crate::hook::{Block, Hook};
use crate::registry::bundled_registers;
use crate::rule::{Expr, Word};
use crate::spelling::{nearest, suggestion};

impl<'a> Walk<'a, '_> {
    /// The hook's context in a rule. In a function, its parameters and the caller's `this`.
    pub(super) fn names_in_reach(&self) -> Vec<(&'a str, Shape)> {
        let context = self
            .hook
            .map_or(&[shape::THIS][..], |hook| shape::context(hook.block()));
        let inherited = context
            .iter()
            .filter(|(name, _)| self.params.is_none() || *name == "this");
        self.params
            .iter()
            .flatten()
            .chain(inherited)
            .copied()
            .collect()
    }

    pub(super) fn name(&mut self, word: &'a Word) -> Shape {
        let name = word.text.as_str();
        let known = [&self.names_in_reach()[..], shape::GLOBALS].concat();
        let found = known.iter().find(|it| it.0 == name).map(|it| it.1);
        // Only the passes from a hook can tell whether a function has `this`.
        if name == "this" && self.hook.is_none() {
            return found.unwrap_or(Shape::Any);
        }
        let outcome = found.ok_or_else(|| self.unknown_name(name, &known));
        self.record(name.to_owned(), word.line, outcome)
    }

    fn unknown_name(&self, name: &str, known: &[(&str, Shape)]) -> String {
        let has_it = |block: &Block| shape::context(*block).iter().any(|it| it.0 == name);
        let blocks: Vec<_> = Block::ALL
            .into_iter()
            .filter(has_it)
            .map(Block::name)
            .collect();
        match self.hook {
            _ if self.bindings.iter().any(|it| it.0 == name) => {
                format!("`{name}` is not defined; did you mean `${name}`?")
            }
            _ if blocks.is_empty() => {
                let candidates = known.iter().map(|it| it.0).chain(["true", "false", "null"]);
                format!(
                    "`{name}` is not defined{}",
                    suggestion(nearest(name, candidates))
                )
            }
            Some(hook) if self.params.is_none() || name == "this" => {
                format!(
                    "the hook `{hook}` has no `{name}`; the hooks that have it are: {}",
                    blocks.join(", ")
                )
            }
            _ => format!("a function cannot read `{name}`; pass it as an argument"),
        }
    }

    /// The shape of `key` in the value at `path`.
    pub(super) fn field(&mut self, owner: Shape, path: &str, key: &'a str, line: usize) -> Shape {
        let outcome = match owner {
            Shape::Record(fields) => self.record_field(fields, path, key),
            Shape::List(_) => Err(format!("`{path}` is an array, so it has no field `{key}`")),
            Shape::OneOf(_) | Shape::ScopeName => {
                Err(format!("`{path}` is a string, so it has no field `{key}`"))
            }
            _ => return self.open_key(owner, key, line),
        };
        self.record(format!("{path}.{key}"), line, outcome)
    }

    fn record_field(&self, fields: Fields, path: &str, key: &str) -> Result<Shape, String> {
        let found = fields.iter().find(|it| it.0 == key).map(|it| it.1);
        found.ok_or_else(|| {
            let names = || fields.iter().map(|it| it.0);
            let remedy = match nearest(key, names()) {
                None => format!(
                    "; its fields are: {}",
                    names().collect::<Vec<_>>().join(", ")
                ),
                meant => suggestion(meant),
            };
            let place = self
                .hook
                .filter(|_| path == "call")
                .map(|hook| format!(" at the hook `{hook}`"));
            format!(
                "`{path}` has no field `{key}`{}{remedy}",
                place.unwrap_or_default()
            )
        })
    }

    fn record(&mut self, path: String, line: usize, outcome: Result<Shape, String>) -> Shape {
        let outcome = match (outcome, self.hook) {
            (Ok(Shape::AfterHook(_)), Some(hook @ Hook::Before(block))) => {
                let after = block.name();
                let message = format!(
                    "`{path}` does not exist yet at the hook `{hook}`; it does at `{after}`"
                );
                // A rule that traces a hook's context records the null on purpose.
                if self.usage == Usage::Copy {
                    self.report(Severity::Warning, line, message);
                    return Shape::Any;
                }
                Err(message)
            }
            (Ok(Shape::AfterHook(inner)), _) => Ok(*inner),
            (other, _) => other,
        };
        let site = self
            .lookups
            .sites
            .entry((self.body.line_in_file(line), path))
            .or_insert(Site {
                body: self.body,
                is_in_rule: self.params.is_none(),
                is_null_test: false,
                was_found: false,
                misses: BTreeSet::new(),
            });
        site.is_null_test |= self.usage == Usage::NullTest;
        site.was_found |= outcome.is_ok();
        outcome.unwrap_or_else(|message| {
            site.misses.insert(message);
            Shape::Any
        })
    }

    /// An unknown key of these objects is allowed and reads as null, so it may be deliberate.
    fn open_key(&mut self, owner: Shape, key: &'a str, line: usize) -> Shape {
        let (extension, loaded) = (self.subject.extension, &self.subject.registry.extensions);
        let (known, problem): (Vec<&'a str>, _) = match owner {
            Shape::Config => (
                self.subject.config_keys.iter().copied().collect(),
                format!(
                    "neither {}.config nor lace.config sets `{key}`",
                    extension.name
                ),
            ),
            Shape::Registered(targets) if !targets.iter().any(|it| bundled_registers(*it, key)) => {
                let tables = loaded
                    .iter()
                    .flat_map(|it| targets.iter().filter_map(|target| it.fields.get(target)));
                let fields = tables.flat_map(|table| table.keys().map(String::as_str));
                (
                    fields.collect(),
                    format!("no [schema] section registers `{key}` here"),
                )
            }
            Shape::Prev => (
                shape::RESULT.iter().map(|it| it.0).collect(),
                format!("a result has no field `{key}`"),
            ),
            Shape::Actions => {
                let declared = loaded
                    .iter()
                    .flat_map(|it| it.actions.keys().map(String::as_str));
                (
                    declared.chain(["variables"]).collect(),
                    format!("no [result] section declares the action `{key}`"),
                )
            }
            Shape::Require => (
                extension.require.iter().map(String::as_str).collect(),
                format!("`{key}` is not in this extension's `require` list"),
            ),
            // A key without a dot belongs to the script.
            Shape::RunVars if !key.contains('.') => return Shape::Any,
            Shape::RunVars | Shape::RequiredVars => (
                loaded.iter().flat_map(emitted_variables).collect(),
                format!("no extension emits the variable `{key}`"),
            ),
            _ => return Shape::Any,
        };
        if known.contains(&key) {
            self.lookups.keys_read.insert((owner, key));
            return match owner {
                Shape::Require if self.subject.registry.named(key).is_some() => Shape::RequiredVars,
                Shape::Prev => shape::RESULT
                    .iter()
                    .find(|it| it.0 == key)
                    .map_or(Shape::Any, |it| it.1),
                _ => Shape::Any,
            };
        }
        if self.lookups.unknown_keys.len() == MAX_FINDINGS {
            return Shape::Any;
        }
        let meant = nearest(key, known);
        if meant.is_some() || !matches!(self.usage, Usage::NullTest | Usage::Flag) {
            let line = self.body.line_in_file(line);
            self.lookups.unknown_keys.push(UnknownKey {
                owner,
                key,
                meant,
                line,
                message: problem,
            });
        }
        Shape::Any
    }

    /// Checks a string that `operand` is compared with, if only certain strings are possible.
    pub(super) fn compared_with(&mut self, shape: Shape, text: &str, operand: &Expr) {
        let possible: Vec<&str> = match shape {
            Shape::OneOf(choices) => choices.to_vec(),
            Shape::ScopeName => Scope::all(self.subject.spec)
                .map(|scope| scope.name)
                .collect(),
            _ => return,
        };
        if !possible.contains(&text) {
            let meant = nearest(text, possible.iter().copied());
            let message = format!(
                "this is never \"{text}\", only one of: {}{}",
                possible.join(", "),
                suggestion(meant)
            );
            let is_certain = meant.is_some() && self.params.is_none();
            self.report(
                Severity::error_if(is_certain),
                last_line(operand).unwrap_or(self.line),
                message,
            );
        }
    }
}
