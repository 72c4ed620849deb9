//! Evaluates a script's expressions (§4.7, §5.4, §8).

use std::borrow::Cow;
use std::cell::RefCell;

use lace_language::arithmetic;
use lace_language::budget::{Budget, Exhausted};
use lace_language::comparison::Comparison;
use lace_language::function::{Builtin, Function};
use lace_language::value::{Map, NULL, Value};
use lace_validate::ast::{BinaryOp, Expr, ExprKind, Field, Fields, Step, UnaryOp};
use lace_validate::strings::{Piece, pieces};

use crate::inputs::Inputs;

/// `None` is indeterminate: an ordered comparison or arithmetic met a null (§5.4).
type Operand<'a> = Option<Cow<'a, Value>>;
pub(crate) type Evaluated<T> = Result<T, Exhausted>;

#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub(crate) inputs: Inputs<'a>,
    pub(crate) run_vars: &'a Map,
    pub(crate) this: &'a Value,
    pub(crate) budget: &'a Budget,
    pub(crate) warnings: &'a RefCell<Vec<String>>,
    pub(crate) interpolates: bool,
}

/// An evaluated `.assert()` condition.
pub(crate) struct Judged {
    pub(crate) holds: Option<bool>,
    pub(crate) left: Value,
    pub(crate) right: Value,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn value(&self, expr: &'a Expr) -> Evaluated<Value> {
        self.own(self.operand(expr)?)
    }

    pub(crate) fn object(&self, fields: &'a [Field]) -> Evaluated<Map> {
        fields
            .iter()
            .map(|field| Ok((field.key.value.clone(), self.value(&field.value)?)))
            .collect()
    }

    /// An `options` block, whose strings pass through as they are written (§10).
    pub(crate) fn options(&self, options: Option<&'a Fields>) -> Evaluated<Value> {
        let verbatim = Self {
            interpolates: false,
            ..*self
        };
        options.map_or(Ok(Value::Null), |fields| {
            verbatim.object(&fields.0).map(Value::from)
        })
    }

    pub(crate) fn condition(&self, expr: &'a Expr) -> Evaluated<Judged> {
        let [result, left, right] = match &expr.value {
            ExprKind::Binary { op, left, right } => self.binary(*op, left, right)?,
            _ => self
                .operand(expr)
                .map(|whole| [truth(&whole).map(flag), whole, None])?,
        };
        Ok(Judged {
            holds: truth(&result),
            left: self.own(left)?,
            right: self.own(right)?,
        })
    }

    pub(crate) fn interpolate(&self, text: &str) -> Evaluated<String> {
        let mut resolved = String::new();
        for piece in pieces(text) {
            let part = match piece {
                Piece::Text(text) => Cow::Borrowed(text),
                Piece::ScriptVar(name) => {
                    self.text(self.inputs.variables.get(name), || format!("${name}"))
                }
                Piece::RunVar(name) => self.text(self.run_vars.get(name), || format!("$${name}")),
            };
            self.budget.spend(part.len())?;
            resolved += &part;
        }
        Ok(resolved)
    }

    /// A value on its way into a string. A null leaves a warning that names `source` (§5.4).
    pub(crate) fn text<'v>(
        &self,
        value: Option<&'v Value>,
        source: impl FnOnce() -> String,
    ) -> Cow<'v, str> {
        let value = value.unwrap_or(&NULL);
        if value.is_null() {
            self.warnings
                .borrow_mut()
                .push(format!("{} is null, and was written as \"null\"", source()));
        }
        value.text()
    }

    pub(crate) fn form(&self, object: &Value) -> String {
        let mut form = url::form_urlencoded::Serializer::new(String::new());
        for (name, field) in object.as_object().into_iter().flatten() {
            form.append_pair(
                name,
                &self.text(Some(field), || format!("the form field `{name}`")),
            );
        }
        form.finish()
    }

    fn own(&self, operand: Operand) -> Evaluated<Value> {
        operand.map_or(Ok(Value::Null), |value| self.budget.own(value))
    }

    fn operand(&self, expr: &'a Expr) -> Evaluated<Operand<'a>> {
        match &expr.value {
            ExprKind::Binary { op, left, right } => {
                self.binary(*op, left, right).map(|[result, ..]| result)
            }
            ExprKind::Unary { op, operand } => {
                self.operand(operand).map(|operand| unary(*op, operand))
            }
            other => self.primary(other).map(Some),
        }
    }

    fn primary(&self, kind: &'a ExprKind) -> Evaluated<Cow<'a, Value>> {
        Ok(match kind {
            ExprKind::ThisRef { path } => {
                Cow::Borrowed(path.iter().fold(self.this, |value, name| &value[name]))
            }
            ExprKind::PrevRef { path } => follow(Some(self.inputs.prev), path),
            ExprKind::ScriptVar(variable) => {
                follow(self.inputs.variables.get(&variable.name), &variable.path)
            }
            ExprKind::RunVar(variable) => follow(self.run_vars.get(&variable.name), &variable.path),
            ExprKind::FuncCall { name, args } => Cow::Owned(self.call(name, args)?),
            ExprKind::Literal(literal) => match literal.as_str().filter(|_| self.interpolates) {
                Some(text) => Cow::Owned(self.interpolate(text)?.into()),
                None => Cow::Borrowed(literal),
            },
            ExprKind::ObjectLit { entries } => Cow::Owned(self.object(entries)?.into()),
            ExprKind::ArrayLit { items } => Cow::Owned(
                items
                    .iter()
                    .map(|item| self.value(item))
                    .collect::<Evaluated<_>>()?,
            ),
            ExprKind::Binary { .. } | ExprKind::Unary { .. } => {
                unreachable!("operators go through `operand`")
            }
        })
    }

    /// The result, then both operands. A right operand that was short-circuited is `None`.
    fn binary(&self, op: BinaryOp, left: &'a Expr, right: &'a Expr) -> Evaluated<[Operand<'a>; 3]> {
        let first = self.operand(left)?;
        if let (BinaryOp::Or, Some(decided @ true)) | (BinaryOp::And, Some(decided @ false)) =
            (op, truth(&first))
        {
            return Ok([Some(flag(decided)), first, None]);
        }
        let second = self.operand(right)?;
        let is_null_check = [left, right]
            .iter()
            .any(|side| matches!(&side.value, ExprKind::Literal(v) if v.is_null()));
        let result = apply(op, &first, &second, is_null_check);
        if let Some(Value::String(joined)) = &result {
            self.budget.spend(joined.len())?;
        }
        Ok([result.map(Cow::Owned), first, second])
    }

    /// The validator has checked the number of arguments.
    fn call(&self, name: &str, args: &'a [Expr]) -> Evaluated<Value> {
        let Some(function) = Function::named(name, self.inputs.setup.version) else {
            return self.construct(name, args);
        };
        let borrowed = |arg| Ok(self.operand(arg)?.unwrap_or(Cow::Borrowed(&NULL)));
        let encoded = |text: String| self.budget.spend(text.len()).map(|()| text.into());
        match function.builtin {
            Builtin::Json => encoded(self.value(&args[0])?.to_string()),
            Builtin::Form => encoded(self.form(&self.value(&args[0])?)),
            Builtin::Schema => self.value(&args[0]),
            Builtin::Count => Ok(borrowed(&args[0])?.as_array().map_or(1, <[_]>::len).into()),
            Builtin::Includes => {
                let (search, subject) = (borrowed(&args[0])?, borrowed(&args[1])?);
                Ok(raw_string(&subject).contains(&*raw_string(&search)).into())
            }
        }
    }

    /// Calls an extension's tag constructor. Strings are left for the backend to interpolate.
    fn construct(&self, tag: &str, args: &'a [Expr]) -> Evaluated<Value> {
        let argument = |arg: &'a Expr| {
            arg.written_string()
                .map_or_else(|| self.value(arg), |text| Ok(text.into()))
        };
        let arguments = args.iter().map(argument).collect::<Evaluated<_>>()?;
        Ok(self
            .inputs
            .setup
            .extensions
            .construct(tag, arguments)
            .into())
    }
}

/// Operands that have no order fail a comparison, unless one is null.
pub(crate) fn compare(comparison: Comparison, left: &Value, right: &Value) -> Option<bool> {
    comparison
        .holds(left, right)
        .or((!left.is_null() && !right.is_null()).then_some(false))
}

fn apply(op: BinaryOp, left: &Operand, right: &Operand, is_null_check: bool) -> Option<Value> {
    let calculate =
        |operation: fn(&Value, &Value) -> Value| Some(operation(known(left)?, known(right)?));
    match op {
        // The left operand did not decide, so it is indeterminate or has no effect.
        BinaryOp::Or | BinaryOp::And => {
            let decides = op == BinaryOp::Or;
            truth(right)
                .filter(|&right| right == decides || left.is_some())
                .map(Value::from)
        }
        // An official vector wants `($missing + 1) eq null` to pass.
        BinaryOp::Compare(how) if is_null_check => compare(
            how,
            left.as_deref().unwrap_or(&NULL),
            right.as_deref().unwrap_or(&NULL),
        )
        .map(Value::from),
        BinaryOp::Compare(how) => {
            compare(how, left.as_deref()?, right.as_deref()?).map(Value::from)
        }
        BinaryOp::Add => calculate(arithmetic::add),
        BinaryOp::Subtract => calculate(arithmetic::subtract),
        BinaryOp::Multiply => calculate(arithmetic::multiply),
        BinaryOp::Divide => calculate(divide),
        BinaryOp::Remainder => calculate(remainder),
    }
}

fn unary(op: UnaryOp, operand: Operand<'_>) -> Operand<'_> {
    match op {
        UnaryOp::Not => truth(&operand).map(|holds| flag(!holds)),
        UnaryOp::Negate => known(&operand).map(arithmetic::negate).map(Cow::Owned),
    }
}

/// Integers stay integers when they divide evenly.
fn divide(left: &Value, right: &Value) -> Value {
    arithmetic::calculate(
        left,
        right,
        |a, b| (a.checked_rem(b)? == 0).then(|| a / b),
        |a, b| a / b,
    )
}

/// The remainder has the sign of the dividend.
fn remainder(left: &Value, right: &Value) -> Value {
    arithmetic::calculate(left, right, i64::checked_rem, |a, b| a % b)
}

fn known<'v>(operand: &'v Operand) -> Option<&'v Value> {
    operand.as_deref().filter(|value| !value.is_null())
}

fn truth(operand: &Operand) -> Option<bool> {
    operand.as_deref().map(|value| match value {
        Value::Null => false,
        Value::Bool(flag) => *flag,
        Value::Number(number) => !number.is_zero(),
        Value::Object(fields) => !fields.is_empty(),
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => !items.is_empty(),
    })
}

fn flag(holds: bool) -> Cow<'static, Value> {
    Cow::Owned(holds.into())
}

fn follow<'v>(root: Option<&'v Value>, path: &[Step]) -> Cow<'v, Value> {
    Cow::Borrowed(
        path.iter()
            .fold(root.unwrap_or(&NULL), |value, step| match step {
                Step::Field { name } => &value[name],
                Step::Index { index } => value.item(*index).unwrap_or(&NULL),
            }),
    )
}

/// What `includes` searches (§8.1).
fn raw_string(value: &Value) -> Cow<'_, str> {
    if value.is_null() {
        Cow::Borrowed("")
    } else {
        value.text()
    }
}
