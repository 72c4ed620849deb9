//! Looks up a name: loop variables and inline data, innermost first, then the data.

use crate::ast::{Loop, Node};
use crate::error::{Error, Result};
use crate::path::Path;
use crate::value::Value;

pub(super) struct Scope<'a> {
    data: Value,
    frames: Vec<Frame<'a>>,
}

pub(super) enum Frame<'a> {
    Loop {
        each: &'a Loop,
        item: Value,
        index: usize,
    },
    /// A partial's inline data.
    Inline(Value),
}

impl<'a> Scope<'a> {
    pub(super) fn new(data: Value) -> Self {
        Self {
            data,
            frames: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, frame: Frame<'a>) {
        self.frames.push(frame);
    }

    pub(super) fn pop(&mut self) {
        self.frames.pop();
    }

    pub(super) fn value_at(&self, path: &Path) -> Value {
        let Some((name, steps)) = path.steps().split_first() else {
            return Value::Missing;
        };
        let bound = self.frames.iter().rev().find_map(|frame| match frame {
            Frame::Loop { each, index, .. } if each.index_var.as_ref() == Some(name) => {
                Some((*index).into())
            }
            Frame::Loop { each, item, .. } => (each.item_var == *name).then(|| item.clone()),
            Frame::Inline(data) => data.as_object()?.get(name).cloned(),
        });
        let start = bound.unwrap_or_else(|| self.data.member(name));
        steps.iter().fold(start, |value, step| value.member(step))
    }

    /// What `#{reference}` stands for.
    pub(super) fn path_of(&self, reference: &str) -> Result<String> {
        path_from_root(&self.frames, reference).ok_or_else(|| {
            Error::Render(format!(
                "`#{{{reference}}}` names no loop variable, nor a property of a loop's item"
            ))
        })
    }
}

/// `None` unless `path` starts with a loop's item, or is a loop's index.
fn path_from_root(frames: &[Frame], path: &str) -> Option<String> {
    let (name, rest) = path.split_at(path.find(['.', '[']).unwrap_or(path.len()));
    for (position, frame) in frames.iter().enumerate().rev() {
        let Frame::Loop { each, index, .. } = frame else {
            continue;
        };
        if each.index_var.as_deref() == Some(name) {
            return rest.is_empty().then(|| index.to_string());
        }
        if each.item_var == name {
            let array = match &each.iterable {
                Node::Variable(array) => path_from_root(&frames[..position], array.source())
                    .unwrap_or_else(|| array.source().to_owned()),
                // What a function returns lies nowhere in the data.
                _ => String::new(),
            };
            return Some(format!("{array}[{index}]{rest}"));
        }
    }
    None
}
