//! Reads and edits JSON by pointer. Where a pointer leads nowhere, nothing happens.

use serde_json::Value;

pub(crate) trait Json {
    /// The string, or `""`.
    fn text(&self) -> &str;
    /// The items, or none.
    fn list(&self) -> &[Value];
    fn items(&mut self, pointer: &str) -> std::slice::IterMut<'_, Value>;
    /// Replaces a value that exists.
    fn set(&mut self, pointer: &str, value: impl Into<Value>);
    fn delete(&mut self, pointer: &str);
    fn keep_items(&mut self, pointer: &str, keep: impl FnMut(&Value) -> bool);
    fn keep_fields(&mut self, pointer: &str, keep: impl FnMut(&str, &Value) -> bool);
    /// Visits every value, children first.
    fn walk(&mut self, visit: &mut impl FnMut(&mut Value));
    fn replace_equal(&mut self, old: &Value, new: &Value);
}

impl Json for Value {
    fn text(&self) -> &str {
        self.as_str().unwrap_or_default()
    }

    fn list(&self) -> &[Value] {
        self.as_array().map_or(&[], Vec::as_slice)
    }

    fn items(&mut self, pointer: &str) -> std::slice::IterMut<'_, Value> {
        let array = self.pointer_mut(pointer).and_then(Value::as_array_mut);
        array.map(|items| items.iter_mut()).unwrap_or_default()
    }

    fn set(&mut self, pointer: &str, value: impl Into<Value>) {
        if let Some(place) = self.pointer_mut(pointer) {
            *place = value.into();
        }
    }

    fn delete(&mut self, pointer: &str) {
        if let Some((parent, name)) = pointer.rsplit_once('/') {
            self.keep_fields(parent, |key, _| key != name);
        }
    }

    fn keep_items(&mut self, pointer: &str, keep: impl FnMut(&Value) -> bool) {
        if let Some(Value::Array(items)) = self.pointer_mut(pointer) {
            items.retain(keep);
        }
    }

    fn keep_fields(&mut self, pointer: &str, mut keep: impl FnMut(&str, &Value) -> bool) {
        if let Some(Value::Object(fields)) = self.pointer_mut(pointer) {
            fields.retain(|key, value| keep(key, value));
        }
    }

    fn walk(&mut self, visit: &mut impl FnMut(&mut Value)) {
        match self {
            Value::Array(items) => items.iter_mut().for_each(|item| item.walk(visit)),
            Value::Object(fields) => fields.values_mut().for_each(|field| field.walk(visit)),
            _ => {}
        }
        visit(self);
    }

    fn replace_equal(&mut self, old: &Value, new: &Value) {
        self.walk(&mut |value| {
            if value == old {
                value.clone_from(new);
            }
        });
    }
}

/// A filter that keeps the first `limit` items that it is shown.
pub(crate) fn first(limit: usize) -> impl FnMut(&Value) -> bool {
    let mut seen = 0;
    move |_| {
        seen += 1;
        seen <= limit
    }
}

/// Cuts a string to `limit` characters.
pub(crate) fn cut(value: &mut Value, limit: usize) {
    if let Value::String(text) = value {
        text.truncate(
            text.char_indices()
                .nth(limit)
                .map_or(text.len(), |(end, _)| end),
        );
    }
}

/// A number as an index, or 0.
pub(crate) fn index(value: &Value) -> usize {
    value.as_u64().unwrap_or_default() as usize
}
