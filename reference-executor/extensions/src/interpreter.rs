//! Runs the statements of one rule (§5.2), within limits.

mod expression;

use std::cell::{Cell, RefCell};

use lace_language::budget::Budget;
use lace_language::value::{NULL, Value};

use crate::emitted::Output;
use crate::extension::Extension;
use crate::hook::Hook;
use crate::registry::Registry;
use crate::rule::{Action, Body, Expr, Statement};
use crate::rule_error::RuleError;

const MAX_STEPS: usize = 1_000_000;
const MAX_DEPTH: usize = 256;
const MAX_VALUE_MEBIBYTES: usize = 128;

/// What a hook shows to its rules.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) hook: Hook,
    /// An object that contains `call`, `scope` and the like.
    pub(crate) names: &'a Value,
    pub(crate) this: &'a Value,
    pub(crate) prev: &'a Value,
}

pub(crate) struct Interpreter<'a> {
    registry: &'a Registry,
    context: Context<'a>,
    output: &'a RefCell<Output>,
    budget: Budget,
    steps: Cell<usize>,
    depth: Cell<usize>,
}

/// The state of one rule or function call.
struct Frame<'a> {
    owner: &'a Extension,
    body: &'a Body,
    /// The hook's context for a rule, and the parameters for a function.
    names: &'a Value,
    bindings: Vec<(&'a str, Value)>,
}

/// `Some` once an `exit` or a `return` has ended the body.
type Flow = Result<Option<Value>, RuleError>;

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        registry: &'a Registry,
        context: Context<'a>,
        output: &'a RefCell<Output>,
    ) -> Self {
        let budget = Budget::new(MAX_VALUE_MEBIBYTES);
        Self {
            registry,
            context,
            output,
            budget,
            steps: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    pub(crate) fn run(&self, owner: &Extension, body: &Body) -> Result<(), RuleError> {
        self.body(owner, body, self.context.names).map(drop)
    }

    fn body(&self, owner: &Extension, body: &Body, names: &Value) -> Result<Value, RuleError> {
        let mut frame = Frame {
            owner,
            body,
            names,
            bindings: Vec::new(),
        };
        Ok(self
            .block(&body.statements, &mut frame)?
            .unwrap_or_default())
    }

    fn block<'f>(&self, statements: &'f [Statement], frame: &mut Frame<'f>) -> Flow {
        let outer_bindings = frame.bindings.len();
        for statement in statements {
            let flow = self
                .step(|| self.statement(&statement.action, frame))
                .map_err(|mut error| {
                    if error.place.is_empty() {
                        error.place = format!(
                            "{}:{}",
                            frame.owner.file,
                            frame.body.line_in_file(statement.line)
                        );
                    }
                    error
                })?;
            if flow.is_some() {
                return Ok(flow);
            }
        }
        frame.bindings.truncate(outer_bindings);
        Ok(None)
    }

    fn statement<'f>(&self, action: &'f Action, frame: &mut Frame<'f>) -> Flow {
        match action {
            Action::For {
                binding,
                items,
                block,
            } => return self.for_loop(binding, items, block, frame),
            Action::When { guard, block } => {
                if expression::is_truthy(&*self.evaluate(guard, frame, &NULL)?) {
                    return self.block(block, frame);
                }
            }
            Action::Let { binding, value } => {
                if self.position_of(binding, frame)?.is_some() {
                    return Err(format!("`${binding}` is already defined").into());
                }
                let value = self.owned(value, frame)?;
                frame.bindings.push((binding, value));
            }
            Action::Set { binding, value } => {
                let position = self.position_of(binding, frame)?;
                let position =
                    position.ok_or_else(|| format!("`set ${binding}` has no `let` before it"))?;
                frame.bindings[position].1 = self.owned(value, frame)?;
            }
            Action::Emit { target, fields } => {
                let fields = self.owned(fields, frame)?;
                self.output
                    .borrow_mut()
                    .emit(frame.owner, self.context.hook, target, fields)?;
            }
            Action::Exit => return Ok(Some(Value::Null)),
            Action::Return(value) => return self.owned(value, frame).map(Some),
            Action::Call(call) => drop(self.evaluate(call, frame, &NULL)?),
        }
        Ok(None)
    }

    fn for_loop<'f>(
        &self,
        binding: &'f str,
        items: &Expr,
        block: &'f [Statement],
        frame: &mut Frame<'f>,
    ) -> Flow {
        let items = match self.owned(items, frame)? {
            Value::Array(items) => items,
            Value::Null => Vec::new(),
            // §9.1 iterates over `require`, which is a map.
            Value::Object(map) => map.into_keys().map(Value::from).collect(),
            _ => return Err("`for` needs an array or null".to_owned().into()),
        };
        for item in items {
            frame.bindings.push((binding, item));
            if let Some(returned) = self.block(block, frame)? {
                return Ok(Some(returned));
            }
            frame.bindings.pop();
        }
        Ok(None)
    }

    fn owned(&self, expr: &Expr, frame: &Frame) -> Result<Value, RuleError> {
        Ok(self.budget.own(self.evaluate(expr, frame, &NULL)?)?)
    }

    fn position_of(&self, binding: &str, frame: &Frame) -> Result<Option<usize>, RuleError> {
        self.count_steps(frame.bindings.len() / 16)?;
        Ok(frame
            .bindings
            .iter()
            .rposition(|(name, _)| *name == binding))
    }

    /// Counts one step, one level deeper.
    fn step<T>(&self, work: impl FnOnce() -> Result<T, RuleError>) -> Result<T, RuleError> {
        self.count_steps(1)?;
        if self.depth.get() == MAX_DEPTH {
            return Err(RuleError::limit(format!(
                "calls and expressions are nested deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
        self.depth.set(self.depth.get() + 1);
        let result = work();
        self.depth.set(self.depth.get() - 1);
        result
    }

    fn count_steps(&self, steps: usize) -> Result<(), RuleError> {
        self.steps.set(self.steps.get() + steps);
        if self.steps.get() > MAX_STEPS {
            return Err(RuleError::limit(format!(
                "it took more than the limit of {MAX_STEPS} steps"
            )));
        }
        Ok(())
    }
}
