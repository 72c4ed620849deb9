//! Resolves the functions that a body calls, in the same order as the interpreter (§6).

use super::Severity;
use super::shape::Shape;
use super::walk::{Usage, Walk};
use crate::primitives::{self, wrong_arity};
use crate::rule::{Callee, Expr};
use crate::spelling::{nearest, suggestion};

type Resolved = Result<(), (Severity, String)>;

impl<'a> Walk<'a, '_> {
    pub(super) fn call(&mut self, callee: &'a Callee, arguments: &'a [Expr]) {
        let argument = |expr| match callee.name.as_str() {
            "is_null" | "type_of" => self.used_as(Usage::NullTest, expr),
            _ => self.expression(expr),
        };
        let shapes: Vec<Shape> = arguments.iter().map(argument).collect();
        let resolved = match &callee.extension {
            Some(owner) => self.qualified_call(owner, &callee.name, shapes.len()),
            None => self.local_call(&callee.name, shapes),
        };
        if let Err((severity, message)) = resolved {
            self.report(severity, callee.line, message);
        }
        let owner = callee
            .extension
            .as_ref()
            .unwrap_or(&self.subject.extension.name);
        let owner = self.subject.registry.named(owner);
        if let Some(function) = owner.and_then(|it| it.functions.get(&callee.name)) {
            self.object_arguments(&callee.name, function, arguments);
        }
    }

    fn local_call(&mut self, name: &'a str, arguments: Vec<Shape>) -> Resolved {
        let (functions, given) = (&self.subject.extension.functions, arguments.len());
        if let Some(function) = functions.get(name) {
            check_arity(name, function.params.len(), given)?;
            self.invocations.push((name, self.hook, arguments));
            return Ok(());
        }
        if let Some((_, arity, _)) = primitives::ALL.iter().find(|it| it.0 == name) {
            return check_arity(name, *arity, given);
        }
        let variants = || {
            self.subject
                .registry
                .extensions
                .iter()
                .flat_map(|it| it.types.variants())
        };
        if let Some((_, fields)) = variants().find(|(tag, _)| tag == name) {
            // A constructor runs all the same: it fills with null, and ignores extra arguments.
            return check_arity(name, fields.len(), given)
                .map_err(|(_, message)| (Severity::Warning, message));
        }
        let known = functions
            .keys()
            .chain(variants().map(|(tag, _)| tag))
            .map(String::as_str);
        let meant = nearest(name, known.chain(primitives::ALL.map(|it| it.0)));
        let exposes_it = |owner: &&String| {
            let function = self
                .subject
                .registry
                .named(owner)
                .and_then(|it| it.functions.get(name));
            function.is_some_and(|function| function.exposed)
        };
        let qualified = self
            .subject
            .extension
            .require
            .iter()
            .find(exposes_it)
            .map(|owner| format!("{owner}.{name}"));
        let meant = qualified.as_deref().or(meant);
        Err((
            Severity::error_if(meant.is_some() || !self.subject.lacks_a_dependency()),
            format!("there is no function `{name}`{}", suggestion(meant)),
        ))
    }

    fn qualified_call(&self, owner: &String, name: &str, given: usize) -> Resolved {
        let required = &self.subject.extension.require;
        if !required.contains(owner) {
            let meant = suggestion(nearest(owner, required.iter().map(String::as_str)));
            return error(format!(
                "`{owner}` is not in this extension's `require` list{meant}"
            ));
        }
        let Some(dependency) = self.subject.registry.named(owner) else {
            return Ok(());
        };
        match dependency.functions.get(name) {
            Some(function) if function.exposed => check_arity(name, function.params.len(), given),
            Some(_) => error(format!("`{owner}.{name}` is not an exposed function")),
            None => {
                let exposed = dependency
                    .functions
                    .iter()
                    .filter(|(_, function)| function.exposed);
                let meant = suggestion(nearest(name, exposed.map(|(name, _)| name.as_str())));
                error(format!("`{owner}` has no function `{name}`{meant}"))
            }
        }
    }
}

fn check_arity(name: &str, wanted: usize, given: usize) -> Resolved {
    if wanted == given {
        Ok(())
    } else {
        error(wrong_arity(name, wanted, given))
    }
}

fn error(message: String) -> Resolved {
    Err((Severity::Error, message))
}
