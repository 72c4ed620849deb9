//! Limits the memory and the nesting depth of the values that a script or a rule builds.

use std::borrow::Cow;
use std::cell::Cell;

use crate::value::Value;

/// About what one array item or object field occupies, apart from its text.
pub const NODE_BYTES: usize = 160;
/// Keeps a result within the 128 levels that a JSON reader, ours included, may stop at.
const MAX_DEPTH: usize = 100;

/// The limit that was exceeded.
#[derive(Debug, thiserror::Error)]
pub enum Exhausted {
    #[error("values take more than the limit of {0} MiB")]
    Size(usize),
    #[error("a value is nested deeper than the limit of {MAX_DEPTH} levels")]
    Depth,
}

/// Counts the bytes of every value that is built. Dropping a value does not lower the count.
pub struct Budget {
    mebibytes: usize,
    left: Cell<usize>,
}

impl Budget {
    pub fn new(mebibytes: usize) -> Self {
        Self {
            mebibytes,
            left: Cell::new(mebibytes << 20),
        }
    }

    pub fn spend(&self, bytes: usize) -> Result<(), Exhausted> {
        self.left.set(
            self.left
                .get()
                .checked_sub(bytes)
                .ok_or(Exhausted::Size(self.mebibytes))?,
        );
        Ok(())
    }

    /// Counts a whole value.
    pub fn spend_on(&self, value: &Value) -> Result<(), Exhausted> {
        self.count(value, 0)
    }

    /// Counts a borrowed value before copying it. An owned one was counted when it was built.
    pub fn own(&self, value: Cow<'_, Value>) -> Result<Value, Exhausted> {
        match &value {
            Cow::Borrowed(borrowed) => self.spend_on(borrowed)?,
            Cow::Owned(_) => self.spend(NODE_BYTES)?,
        }
        Ok(value.into_owned())
    }

    fn count(&self, value: &Value, depth: usize) -> Result<(), Exhausted> {
        if depth > MAX_DEPTH {
            return Err(Exhausted::Depth);
        }
        self.spend(NODE_BYTES)?;
        match value {
            Value::Number(number) => self.spend(number.heap_bytes()),
            Value::String(text) => self.spend(text.len()),
            Value::Array(items) => items
                .iter()
                .try_for_each(|item| self.count(item, depth + 1)),
            Value::Object(fields) => fields.iter().try_for_each(|(key, field)| {
                self.spend(key.len())?;
                self.count(field, depth + 1)
            }),
            _ => Ok(()),
        }
    }
}
