//! Parses the rules and functions of a `.laceext` file, with errors that name their line in it.

use lace_language::version::SpecVersion;
use toml::Spanned;

use super::{Function, Rule};
use crate::hook::{Block, Registration};
use crate::manifest;
use crate::request::LoadError;
use crate::rule::{self, Body, BodyKind};
use crate::spelling::{nearest, suggestion};
use crate::toml_text::line_at;

pub(super) struct Source<'a> {
    pub(super) file: &'a str,
    pub(super) text: &'a str,
    pub(super) spec: SpecVersion,
}

impl Source<'_> {
    pub(super) fn rule(&self, rule: manifest::Rule) -> Result<Rule, LoadError> {
        let line = line_at(self.text, rule.on.span().start);
        let place = format!("{}:{line}: rule `{}`", self.file, rule.name);
        let register = |entry: &String| {
            Registration::parse(entry)
                .ok_or_else(|| LoadError::UnknownHook(format!("{place}: {}", unknown_hook(entry))))
        };
        let on: Vec<_> = rule
            .on
            .get_ref()
            .iter()
            .map(register)
            .collect::<Result<_, _>>()?;
        if on.is_empty() {
            return Err(format!("{place}: `on` must list at least one hook").into());
        }
        let body = self.body(&rule.body, BodyKind::Rule, &format!("rule `{}`", rule.name))?;
        Ok(Rule {
            name: rule.name,
            line,
            on,
            body,
        })
    }

    pub(super) fn function(
        &self,
        (name, function): (String, manifest::Function),
    ) -> Result<(String, Function), String> {
        let manifest::Function {
            params,
            body,
            exposed,
        } = function;
        if let Some(param) = params.iter().find(|param| !rule::is_identifier(param)) {
            return Err(format!(
                "{}: function `{name}`: the parameter `{param}` must be a bare name",
                self.file
            ));
        }
        let kind = if exposed {
            BodyKind::ExposedFunction
        } else {
            BodyKind::Function
        };
        let body = self.body(&body, kind, &format!("function `{name}`"))?;
        Ok((
            name,
            Function {
                params,
                exposed,
                body,
            },
        ))
    }

    fn body(&self, body: &Spanned<String>, kind: BodyKind, owner: &str) -> Result<Body, String> {
        let written = &self.text[body.span()];
        // TOML drops a line break that directly follows the opening quotes.
        let starts_below = written.get(3..).is_some_and(|rest| rest.starts_with('\n'));
        let first_line = line_at(self.text, body.span().start) + usize::from(starts_below);
        let last_line = line_at(self.text, body.span().end);
        let mut parsed = rule::parse(body.get_ref(), kind, self.spec).map_err(|error| {
            let line = (first_line + error.line - 1).min(last_line);
            format!("{}:{line}: {owner}: {}", self.file, error.message)
        })?;
        (parsed.first_line, parsed.last_line) = (first_line, last_line);
        Ok(parsed)
    }
}

fn unknown_hook(entry: &str) -> String {
    let known = || {
        Block::ALL
            .map(Block::name)
            .into_iter()
            .chain(["before", "after"])
    };
    let mut unknown = entry
        .split_whitespace()
        .filter(|word| known().all(|it| it != *word));
    format!(
        "`{entry}` is not a hook; the form is `[before] HOOK [after NAME] [before NAME]`, \
         where HOOK is script, call, expect, check, assert or store{}",
        suggestion(unknown.find_map(|word| nearest(word, known())))
    )
}
