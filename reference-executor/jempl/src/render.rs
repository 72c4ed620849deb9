//! Renders a tree: objects, arrays, loops and partials.

mod budget;
mod expression;
mod functions;
mod scope;

use std::collections::HashMap;

use crate::ast::{Branch, Loop, Node, Property};
use crate::error::{Error, Result};
use crate::limits;
use crate::value::{Object, Value};
use budget::Budget;
use scope::{Frame, Scope};

pub(crate) type Partials<'a> = HashMap<&'a str, Node>;

pub(crate) fn render(template: &Node, data: Value, partials: &Partials) -> Result<Value> {
    let mut renderer = Renderer {
        partials,
        open_partials: Vec::new(),
        scope: Scope::new(data),
        budget: Budget::default(),
    };
    Ok(renderer.node(template)?.or_empty_object())
}

struct Renderer<'a> {
    partials: &'a Partials<'a>,
    open_partials: Vec<&'a str>,
    scope: Scope<'a>,
    budget: Budget,
}

enum Rendered {
    Value(Value),
    /// A `$when` was false.
    Excluded,
    /// An object of nothing but conditionals took no branch. An array drops it; a key gets `{}`.
    NoBranch,
}

impl Rendered {
    fn or_empty_object(self) -> Value {
        match self {
            Self::Value(Value::Missing) | Self::Excluded | Self::NoBranch => {
                Object::default().into()
            }
            Self::Value(value) => value,
        }
    }
}

impl<'a> Renderer<'a> {
    fn node(&mut self, node: &'a Node) -> Result<Rendered> {
        self.budget.enter()?;
        let rendered = match node {
            Node::Object {
                when: Some(when), ..
            }
            | Node::Partial {
                when: Some(when), ..
            } if !self.value(when)?.is_truthy() => Rendered::Excluded,
            Node::Object { properties, .. } => self.object(properties)?,
            Node::Partial { name, data, .. } => self.partial(name, data.as_deref())?,
            Node::Conditional { branches, .. } => self.first_true_branch(branches)?,
            Node::Array { items, .. } => {
                Rendered::Value(self.collect(|this, out| this.append_items(items, out))?)
            }
            Node::Loop(each) => {
                Rendered::Value(self.collect(|this, out| this.append_loop(each, out))?)
            }
            Node::Literal(value) => Rendered::Value(value.clone()),
            Node::Variable(path) => Rendered::Value(self.scope.value_at(path)),
            Node::PathReference(path) => Rendered::Value(self.path_reference(path)?),
            Node::Interpolation(parts) => Rendered::Value(self.interpolation(parts)?),
            Node::Function { name, args } => Rendered::Value(self.call(name, args)?),
            Node::Binary { op, left, right } => Rendered::Value(self.binary(*op, left, right)?),
            Node::Not(operand) => Rendered::Value(Value::Bool(!self.value(operand)?.is_truthy())),
        };
        self.budget.leave();
        if let Rendered::Value(value) = &rendered {
            budget::check_extent(value)?;
        }
        Ok(rendered)
    }

    /// The node as an operand, or as the value of a key.
    fn value(&mut self, node: &'a Node) -> Result<Value> {
        Ok(match self.node(node)? {
            Rendered::Value(value) => value,
            Rendered::Excluded => Value::Missing,
            Rendered::NoBranch => Object::default().into(),
        })
    }

    fn object(&mut self, properties: &'a [Property]) -> Result<Rendered> {
        let mut object = Object::with_capacity(properties.len());
        let mut branches_missed = 0;
        for property in properties {
            if !matches!(property.value, Node::Conditional { .. }) {
                let value = self.value(&property.value)?;
                object.set(self.key(property)?, value);
                continue;
            }
            match self.node(&property.value)? {
                Rendered::NoBranch => branches_missed += 1,
                Rendered::Excluded | Rendered::Value(Value::Missing | Value::Null) => {}
                Rendered::Value(Value::Object(body)) => {
                    self.budget.spend(body.content.len())?;
                    body.content
                        .iter()
                        .for_each(|(key, value)| object.set(key.clone(), value.clone()));
                }
                // A body that cannot be merged stands in for an object that has nothing else.
                Rendered::Value(body) if properties.len() == 1 => {
                    return Ok(Rendered::Value(if let Some([only]) = body.as_array() {
                        only.clone()
                    } else {
                        body
                    }));
                }
                Rendered::Value(_) => {}
            }
        }
        let took_no_branch = branches_missed > 0 && branches_missed == properties.len();
        Ok(if took_no_branch {
            Rendered::NoBranch
        } else {
            Rendered::Value(object.into())
        })
    }

    fn first_true_branch(&mut self, branches: &'a [Branch]) -> Result<Rendered> {
        for Branch { condition, body } in branches {
            match condition {
                Some(condition) if !self.value(condition)?.is_truthy() => {}
                _ => return self.node(body),
            }
        }
        Ok(Rendered::NoBranch)
    }

    fn collect(
        &mut self,
        append: impl FnOnce(&mut Self, &mut Vec<Value>) -> Result<()>,
    ) -> Result<Value> {
        let mut out = Vec::new();
        append(self, &mut out)?;
        Ok(out.into())
    }

    fn append_items(&mut self, items: &'a [Node], out: &mut Vec<Value>) -> Result<()> {
        for item in items {
            match item {
                Node::Loop(each) if each.flatten => self.append_loop(each, out)?,
                _ => match self.node(item)? {
                    Rendered::Value(Value::Missing) | Rendered::Excluded | Rendered::NoBranch => {}
                    Rendered::Value(value) => out.push(value),
                },
            }
        }
        Ok(())
    }

    fn append_loop(&mut self, each: &'a Loop, out: &mut Vec<Value>) -> Result<()> {
        let iterable = self.value(&each.iterable)?;
        let Some(items) = iterable.as_array() else {
            let (name, kind) = (&each.item_var, iterable.kind());
            return Err(Error::Render(format!(
                "the loop of `{name}` needs an array, not {kind}"
            )));
        };
        for (index, item) in items.iter().enumerate() {
            self.budget.enter()?;
            self.scope.push(Frame::Loop {
                each,
                item: item.clone(),
                index,
            });
            match &each.body {
                Node::Array { items, .. } => self.append_items(items, out)?,
                body => match self.node(body)? {
                    Rendered::Excluded => {}
                    rendered => out.push(rendered.or_empty_object()),
                },
            }
            self.scope.pop();
            self.budget.leave();
        }
        Ok(())
    }

    fn partial(&mut self, name: &'a str, data: Option<&'a Node>) -> Result<Rendered> {
        let refuse = |problem: &str| Err(Error::Render(format!("the partial `{name}` {problem}")));
        let Some(template) = self.partials.get(name) else {
            return refuse("is not defined");
        };
        if self.open_partials.contains(&name) {
            return refuse(&format!(
                "includes itself: {} > {name}",
                self.open_partials.join(" > ")
            ));
        }
        if self.open_partials.len() == limits::PARTIAL_DEPTH {
            return refuse(&format!(
                "is past the limit of {} partials inside each other",
                limits::PARTIAL_DEPTH
            ));
        }
        let data = data.map_or(Ok(Value::Missing), |data| self.value(data))?;
        self.scope.push(Frame::Inline(data));
        self.open_partials.push(name);
        let rendered = self.node(template);
        self.open_partials.pop();
        self.scope.pop();
        rendered
    }
}
