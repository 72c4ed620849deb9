//! A map that keeps its keys in order.

use std::collections::HashMap;
use std::rc::Rc;

use super::Value;

/// Data is mostly small records, which a scan searches faster, in less memory, than a hash table.
const LONGEST_SCAN: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Object {
    entries: Vec<(Rc<str>, Value)>,
    #[expect(
        clippy::box_collection,
        reason = "most objects have no table, and a box is a sixth of its size"
    )]
    positions: Option<Box<HashMap<Rc<str>, usize>>>,
}

impl Object {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self {
            entries: Vec::with_capacity(capacity),
            positions: None,
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.position(key).map(|at| &self.entries[at].1)
    }

    /// Adds a key at the end, or replaces its value in place. A missing value changes nothing.
    pub(crate) fn set(&mut self, key: Rc<str>, value: Value) {
        if matches!(value, Value::Missing) {
            return;
        }
        if let Some(at) = self.position(&key) {
            self.entries[at].1 = value;
            return;
        }
        self.entries.push((key, value));
        if self.entries.len() > LONGEST_SCAN {
            let positions = self.positions.get_or_insert_default();
            for (at, (key, _)) in self.entries.iter().enumerate().skip(positions.len()) {
                positions.insert(key.clone(), at);
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Rc<str>, &Value)> {
        self.entries.iter().map(|(key, value)| (key, value))
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    fn position(&self, key: &str) -> Option<usize> {
        match &self.positions {
            Some(positions) => positions.get(key).copied(),
            None => self.entries.iter().position(|(known, _)| **known == *key),
        }
    }
}
