//! Evaluates expressions (§5.3 to §5.5) and calls (§6).

use std::borrow::Cow;

use lace_language::arithmetic;
use lace_language::value::{Map, NULL, Value};

use super::{Frame, Interpreter};
use crate::extension::{Extension, Function};
use crate::rule::{Callee, Expr, Operator, Step, Word};
use crate::rule_error::RuleError;
use crate::{primitives, types};

type Evaluated<'v> = Result<Cow<'v, Value>, RuleError>;

pub(super) fn is_truthy(value: &Value) -> bool {
    !matches!(value, Value::Null | Value::Bool(false))
}

impl Interpreter<'_> {
    /// `element` is what a bare `$` stands for.
    pub(super) fn evaluate<'v>(
        &'v self,
        expr: &'v Expr,
        frame: &'v Frame,
        element: &'v Value,
    ) -> Evaluated<'v> {
        let evaluate = |inner| self.evaluate(inner, frame, element);
        self.step(|| match expr {
            Expr::Literal(literal) => Ok(Cow::Borrowed(literal)),
            Expr::Object(entries) => self.object(entries, frame, element).map(Cow::Owned),
            Expr::Binding(name) => Ok(Cow::Borrowed(
                self.position_of(&name.text, frame)?
                    .map_or(&NULL, |at| &frame.bindings[at].1),
            )),
            Expr::Element => Ok(Cow::Borrowed(element)),
            Expr::Name(name) => self.name(&name.text, frame),
            Expr::Access(base, steps) => match evaluate(base)? {
                Cow::Borrowed(base) => self.follow(base, steps, frame, element).map(Cow::Borrowed),
                Cow::Owned(base) => Ok(Cow::Owned(
                    self.follow(&base, steps, frame, element)?.clone(),
                )),
            },
            Expr::Call(callee, arguments) => {
                let arguments = arguments.iter().map(evaluate).collect::<Result<_, _>>()?;
                self.call(callee, arguments, frame.owner).map(Cow::Owned)
            }
            Expr::Not(operand) => Ok(Cow::Owned((!is_truthy(&*evaluate(operand)?)).into())),
            Expr::Negate(operand) => Ok(Cow::Owned(arithmetic::negate(&*evaluate(operand)?))),
            Expr::Chain(first, rest) => {
                rest.iter()
                    .try_fold(evaluate(first)?, |left, (operator, right)| {
                        self.apply(*operator, &left, || evaluate(right))
                            .map(Cow::Owned)
                    })
            }
            Expr::Ternary(parts) => {
                let [condition, then, otherwise] = &**parts;
                evaluate(if is_truthy(&*evaluate(condition)?) {
                    then
                } else {
                    otherwise
                })
            }
        })
    }

    fn object(
        &self,
        entries: &[(Word, Expr)],
        frame: &Frame,
        element: &Value,
    ) -> Result<Value, RuleError> {
        let mut object = Map::with_capacity(entries.len());
        for (key, field) in entries {
            self.budget.spend(key.text.len())?;
            object.insert(
                key.text.clone(),
                self.budget.own(self.evaluate(field, frame, element)?)?,
            );
        }
        Ok(object.into())
    }

    /// `result` is one of a hook's names, so that functions do not see it (§6).
    fn name<'v>(&'v self, name: &str, frame: &'v Frame) -> Evaluated<'v> {
        Ok(Cow::Borrowed(match (frame.names.get(name), name) {
            (Some(value), _) => value,
            (None, "prev") => self.context.prev,
            (None, "this") => self.context.this,
            (None, "config") => &frame.owner.config,
            (None, "require") => {
                let view = self.output.borrow().required_by(frame.owner);
                self.budget.spend_on(&view)?;
                return Ok(Cow::Owned(view));
            }
            (None, _) => &NULL,
        }))
    }

    fn follow<'v>(
        &self,
        base: &'v Value,
        steps: &[Step],
        frame: &Frame,
        element: &Value,
    ) -> Result<&'v Value, RuleError> {
        let mut current = base;
        for step in steps {
            self.count_steps(1)?;
            let next = match step {
                Step::Field(name) => current.get(&name.text),
                Step::Index(index) => match &*self.evaluate(index, frame, element)? {
                    Value::String(key) => current.get(key),
                    other => other.as_u64().and_then(|position| current.item(position)),
                },
                Step::Filter(condition) => self.first_match(current, condition, frame)?,
            };
            current = next.unwrap_or(&NULL);
        }
        Ok(current)
    }

    fn first_match<'v>(
        &self,
        items: &'v Value,
        condition: &Expr,
        frame: &Frame,
    ) -> Result<Option<&'v Value>, RuleError> {
        for item in items.as_array().into_iter().flatten() {
            if is_truthy(&*self.evaluate(condition, frame, item)?) {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    fn apply<'v>(
        &self,
        operator: Operator,
        left: &Value,
        right: impl FnOnce() -> Evaluated<'v>,
    ) -> Result<Value, RuleError> {
        let right = match operator {
            Operator::Or if is_truthy(left) => return Ok(true.into()),
            Operator::And if !is_truthy(left) => return Ok(false.into()),
            _ => right()?,
        };
        if std::mem::discriminant(left) == std::mem::discriminant(&*right)
            && !matches!(left, Value::Number(_) | Value::Bool(_))
        {
            // Joining or comparing costs as much as the operands are large.
            self.budget.spend_on(left)?;
            self.budget.spend_on(&right)?;
        }
        Ok(match operator {
            Operator::Or | Operator::And => is_truthy(&right).into(),
            Operator::Compare(comparison) => comparison.holds(left, &right).into(),
            Operator::Add => arithmetic::add(left, &right),
            Operator::Subtract => arithmetic::subtract(left, &right),
            Operator::Multiply => arithmetic::multiply(left, &right),
            Operator::Divide => arithmetic::calculate(left, &right, i64::checked_div, |a, b| a / b),
        })
    }

    fn call(
        &self,
        callee: &Callee,
        arguments: Vec<Cow<Value>>,
        caller: &Extension,
    ) -> Result<Value, RuleError> {
        let name = &callee.name;
        if let Some(extension) = &callee.extension {
            let owner = self
                .registry
                .named(extension)
                .filter(|_| caller.require.contains(extension));
            let owner =
                owner.ok_or_else(|| format!("`{}` does not require `{extension}`", caller.name))?;
            let function = owner
                .functions
                .get(name)
                .filter(|function| function.exposed);
            let function = function
                .ok_or_else(|| format!("`{extension}.{name}` is not an exposed function"))?;
            return self.invoke(owner, name, function, arguments);
        }
        if let Some(function) = caller.functions.get(name) {
            return self.invoke(caller, name, function, arguments);
        }
        if let Some(result) = primitives::call(name, &arguments, &self.budget) {
            return result;
        }
        let arguments = arguments
            .into_iter()
            .map(|argument| self.budget.own(argument))
            .collect::<Result<_, _>>()?;
        let tagged = match caller.types.variant(name) {
            Some(fields) => Some(types::construct(name, fields, arguments)),
            None => self.registry.construct(name, arguments),
        };
        Ok(tagged.ok_or_else(|| format!("there is no function `{name}`"))?)
    }

    fn invoke(
        &self,
        owner: &Extension,
        name: &str,
        function: &Function,
        arguments: Vec<Cow<Value>>,
    ) -> Result<Value, RuleError> {
        if arguments.len() != function.params.len() {
            return Err(
                primitives::wrong_arity(name, function.params.len(), arguments.len()).into(),
            );
        }
        let mut names = Map::with_capacity(arguments.len());
        for (param, argument) in function.params.iter().zip(arguments) {
            names.insert(param.clone(), self.budget.own(argument)?);
        }
        self.body(owner, &function.body, &names.into())
    }
}
