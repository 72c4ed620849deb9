//! Derives variables and replies that make a script pass, from what the script expects and reads.
//! Only the common forms are handled. For the others, both executors still get the same replies.

mod values;

use std::collections::HashSet;

use lace_language::comparison::Comparison;
use lace_language::version::SpecVersion;
use lace_validate::ast::{BinaryOp, Call, Expr, ExprKind, Scope, Step, UnaryOp, Variable};
use lace_validate::printer::{Parentheses, print};
use lace_validate::strings::{Piece, pieces};
use serde_json::{Map, Value, json};

use super::replies::Exchange;
use super::{syntax, urls};
use values::{mirrored, negated, sample_of, slot, text_of, value_that_is};

/// For a script variable that is a limit, such as `totalDelayMs: $budget`.
const GENEROUS_LIMIT: u32 = 60_000;
const MAX_ITEMS: u64 = 100;

struct Deriver {
    vars: Value,
    run_vars: Value,
    /// The expressions, as printed, that must be numbers.
    numbers: HashSet<String>,
    /// The current call's response, in the shape of `this`.
    this: Value,
    hops: Vec<String>,
}

/// Adds to `vars` those that it lacks.
pub(super) fn replies(
    script: &str,
    calls: &[Call],
    vars: &mut Map<String, Value>,
) -> Vec<Exchange> {
    let mut deriver = Deriver {
        vars: std::mem::take(vars).into(),
        run_vars: json!({}),
        numbers: calls
            .iter()
            .flat_map(syntax::all)
            .flat_map(numeric_operands)
            .map(printed)
            .collect(),
        this: Value::Null,
        hops: Vec::new(),
    };
    let exchanges = calls
        .iter()
        .enumerate()
        .flat_map(|(index, call)| deriver.call(index, call))
        .collect();
    deriver.interpolate(script);
    *vars = deriver.vars.as_object().cloned().unwrap_or_default();
    exchanges
}

fn printed(expr: &Expr) -> String {
    print(expr, Parentheses::recorded_in(SpecVersion::NEWEST))
}

fn numeric_operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.value {
        ExprKind::Binary {
            op: BinaryOp::And | BinaryOp::Or,
            ..
        } => vec![],
        ExprKind::Binary {
            op: BinaryOp::Compare(op),
            ..
        } if !op.is_ordered() => vec![],
        ExprKind::Binary { left, right, .. } => vec![left, right],
        _ => vec![],
    }
}

/// The paths in the response that a call reads.
pub(super) fn fields_read(call: &Call) -> impl Iterator<Item = Vec<String>> {
    syntax::all(call)
        .filter_map(syntax::this_path)
        .map(<[String]>::to_vec)
}

impl Deriver {
    fn call(&mut self, index: usize, call: &Call) -> Vec<Exchange> {
        self.this = json!({ "headers": {} });
        syntax::scopes(call).for_each(|scope| self.scope(scope));
        syntax::conditions(call).for_each(|condition| self.make(condition, true));
        // Longer paths first, so that `body.user` does not become text before `body.user.id` is set.
        let mut reads: Vec<_> = syntax::all(call).collect();
        reads.sort_by_key(|it| std::cmp::Reverse(syntax::this_path(it).map(<[_]>::len)));
        for field in syntax::stores(call)
            .filter(|it| self.numbers.contains(&it.key.value))
            .collect::<Vec<_>>()
        {
            self.value_or(&field.value, json!(1));
        }
        for expr in reads {
            self.value(expr);
        }
        for field in syntax::stores(call) {
            if let Some(name) = field.key.value.strip_prefix("$$") {
                self.run_vars[name] = self.value(&field.value);
            }
        }
        let follows = call
            .config
            .iter()
            .flat_map(|it| &it.redirects)
            .all(|it| it.follow != Some(false));
        let hops = self
            .hops
            .drain(..)
            .filter(|_| follows)
            .map(|to| Exchange::redirect(302, &to));
        let has_body = call.config.iter().any(|it| it.body.is_some());
        let scopes: Vec<_> = syntax::scopes(call).map(|it| printed(&it.value)).collect();
        let kind = format!("{} {has_body} {follows} {scopes:?}", call.method);
        let last = Exchange::of_response(&self.this, follows, fields_read(call).collect(), kind);
        hops.chain([last]).map(|it| it.for_call(index)).collect()
    }

    fn scope(&mut self, scope: &Scope) {
        let op = scope
            .op
            .as_ref()
            .and_then(|it| Comparison::named(&it.value))
            .unwrap_or(Comparison::Eq);
        match (scope.kind.value.name, &scope.value.value) {
            ("status", _) => {
                let wanted = self.value_or(&scope.value, json!(200));
                self.require(&["status"], op, wanted.get(0).unwrap_or(&wanted));
            }
            ("body", ExprKind::FuncCall { args, .. }) => {
                let schema = args
                    .first()
                    .map(|it| self.value_or(it, json!({ "type": "object" })));
                self.require(
                    &["body"],
                    Comparison::Eq,
                    &sample_of(&schema.unwrap_or_default()),
                );
            }
            ("body", _) => {
                let wanted = self.value(&scope.value);
                self.require(&["body"], op, &wanted);
            }
            ("headers", _) => {
                for (name, wanted) in self
                    .value_or(&scope.value, json!({}))
                    .as_object()
                    .into_iter()
                    .flatten()
                {
                    self.require(&["headers", name], op, wanted);
                }
            }
            ("redirects", _) => {
                let wanted = self.value_or(&scope.value, "{origin}/moved".into());
                self.hops.extend(
                    (op == Comparison::Eq).then(|| urls::local_location(&text_of(&wanted))),
                );
            }
            _ => drop(self.value_or(&scope.value, GENEROUS_LIMIT.into())),
        }
    }

    /// Sets what is still free so that the condition has that value.
    fn make(&mut self, condition: &Expr, truth: bool) {
        match &condition.value {
            ExprKind::Unary {
                op: UnaryOp::Not,
                operand,
            } => self.make(operand, !truth),
            ExprKind::Binary {
                op: BinaryOp::And | BinaryOp::Or,
                left,
                right,
            } => {
                self.make(left, truth);
                self.make(right, truth);
            }
            ExprKind::Binary {
                op: BinaryOp::Compare(op),
                left,
                right,
            } => {
                let op = if truth { *op } else { negated(*op) };
                let reads_response = |side: &Expr| {
                    syntax::parts(side)
                        .into_iter()
                        .any(|it| syntax::this_path(it).is_some())
                };
                match reads_response(left) || !reads_response(right) {
                    true => self.compare(left, op, right),
                    false => self.compare(right, mirrored(op), left),
                }
            }
            ExprKind::FuncCall { name, args } if name == "includes" && args.len() == 2 && truth => {
                let search = text_of(&self.value(&args[0]));
                let path = syntax::this_path(&args[1]).unwrap_or_default();
                match slot(&mut self.this, path.iter().map(String::as_str))
                    .filter(|_| !path.is_empty())
                {
                    Some(Value::String(text)) => text.push_str(&format!(" {search}")),
                    Some(Value::Object(fields)) => {
                        drop(fields.insert(format!("text{}", fields.len()), search.into()))
                    }
                    Some(free @ Value::Null) => *free = search.into(),
                    _ => {}
                }
            }
            _ => drop(self.value_or(condition, truth.into())),
        }
    }

    fn compare(&mut self, free: &Expr, op: Comparison, other: &Expr) {
        let is_about_status = syntax::this_path(free).is_some_and(|it| it == ["status"]);
        let other = match is_about_status {
            true => self.value_or(other, json!(200)),
            false => self.value(other),
        };
        match &free.value {
            ExprKind::ThisRef { path } => {
                self.require(&Vec::from_iter(path.iter().map(String::as_str)), op, &other)
            }
            ExprKind::FuncCall { name, args } if name == "count" => {
                let count = value_that_is(op, &other)
                    .as_u64()
                    .unwrap_or(1)
                    .min(MAX_ITEMS);
                args.iter()
                    .for_each(|it| drop(self.value_or(it, (0..count).collect())));
            }
            _ => drop(self.value_or(free, value_that_is(op, &other))),
        }
    }

    fn require(&mut self, path: &[&str], op: Comparison, other: &Value) {
        if let Some(value) = slot(&mut self.this, path.iter().copied())
            && (value.is_null()
                || op.holds(&value.clone().into(), &other.clone().into()) != Some(true))
        {
            *value = value_that_is(op, other);
        }
    }

    fn value(&mut self, expr: &Expr) -> Value {
        let default = match &expr.value {
            _ if self.numbers.contains(&printed(expr)) => json!(1),
            ExprKind::ThisRef { path } if path == &["status"] => json!(200),
            ExprKind::ThisRef { path } => format!("{}-1", path[path.len() - 1]).into(),
            ExprKind::ScriptVar(variable) => format!("{}-1", variable.name).into(),
            _ => Value::Null,
        };
        self.value_or(expr, default)
    }

    /// A field or a script variable that has no value yet gets the default.
    fn value_or(&mut self, expr: &Expr, default: Value) -> Value {
        match &expr.value {
            ExprKind::Literal(value) => match value.as_str() {
                Some(text) => self.interpolate(text).into(),
                None => value.clone().into_rounded_json(),
            },
            ExprKind::ThisRef { path } => {
                values::fill(&mut self.this, path.iter().map(String::as_str), default)
            }
            ExprKind::ScriptVar(variable) => values::fill(
                &mut self.vars,
                keys(variable).iter().map(String::as_str),
                default,
            ),
            ExprKind::RunVar(variable) => {
                let pointer: String = keys(variable).iter().map(|key| format!("/{key}")).collect();
                self.run_vars.pointer(&pointer).cloned().unwrap_or_default()
            }
            ExprKind::ArrayLit { items } => items.iter().map(|it| self.value(it)).collect(),
            ExprKind::ObjectLit { entries } => entries
                .iter()
                .map(|it| (&it.key.value, self.value(&it.value)))
                .collect(),
            ExprKind::Unary {
                op: UnaryOp::Negate,
                operand,
            } => values::arithmetic(
                &json!(0),
                BinaryOp::Subtract,
                &self.value_or(operand, json!(1)),
            ),
            ExprKind::Binary { op, left, right } => {
                values::arithmetic(&self.value(left), *op, &self.value(right))
            }
            _ => Value::Null,
        }
    }

    fn interpolate(&mut self, text: &str) -> String {
        let piece = |piece| match piece {
            Piece::Text(text) => text.to_owned(),
            Piece::RunVar(name) => text_of(&self.run_vars[name]),
            Piece::ScriptVar(name) => {
                let is_number = self.numbers.contains(&format!("${name}"));
                let default = if is_number {
                    json!(1)
                } else {
                    format!("{name}-1").into()
                };
                text_of(&values::fill(&mut self.vars, [name].into_iter(), default))
            }
        };
        pieces(text).map(piece).collect()
    }
}

fn keys(variable: &Variable) -> Vec<String> {
    let key = |step: &Step| match step {
        Step::Field { name } => name.clone(),
        Step::Index { index } => index.min(&MAX_ITEMS).to_string(),
    };
    [variable.name.clone()]
        .into_iter()
        .chain(variable.path.iter().map(key))
        .collect()
}
