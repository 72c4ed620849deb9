//! Lists what a change to a JSON Schema loosens and tightens. Moving a part behind a `$ref` is neither.

use std::collections::{BTreeSet, HashSet};

use serde_json::{Value, json};

use crate::gate::documents::pairing::pair_up;

const LOWER_BOUNDS: [&str; 5] = [
    "minimum",
    "exclusiveMinimum",
    "minLength",
    "minItems",
    "minProperties",
];
const UPPER_BOUNDS: [&str; 5] = [
    "maximum",
    "exclusiveMaximum",
    "maxLength",
    "maxItems",
    "maxProperties",
];
const NOT_CONSTRAINTS: [&str; 6] = [
    "definitions",
    "$defs",
    "$schema",
    "examples",
    "deprecated",
    "$ref",
];
/// A chain of references that is longer than this is a circle.
const MAX_REFERENCES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// It allows one more key, value or alternative.
    Adds,
    /// It drops or widens a constraint.
    Loosens,
    /// It takes away a key, a value or an alternative, or changes a default.
    Removes,
    Tightens,
}

pub(super) struct SchemaEdit {
    pub(super) direction: Direction,
    /// A JSON pointer to the object in the head's schema.
    pub(super) pointer: String,
    pub(super) keyword: String,
    /// What changes, as a word diff.
    pub(super) change: String,
    /// The key or value that it is about.
    pub(super) name: Option<String>,
    /// The keyword's value without this edit. `Null` stands for no keyword.
    undone: Value,
}

struct Walk<'a> {
    roots: [&'a Value; 2],
    seen: HashSet<[String; 2]>,
    edits: Vec<SchemaEdit>,
}

pub(super) fn find(roots: [&Value; 2]) -> Vec<SchemaEdit> {
    let mut walk = Walk {
        roots,
        seen: HashSet::new(),
        edits: Vec::new(),
    };
    walk.compare([String::new(), String::new()]);
    walk.edits
}

impl SchemaEdit {
    /// The head's schema without this edit.
    pub(super) fn undone_in(&self, head: &Value) -> Option<Value> {
        let mut schema = head.clone();
        let place = schema.pointer_mut(&self.pointer)?;
        *place = if place.is_object() {
            place.take()
        } else {
            json!({})
        };
        match &self.undone {
            Value::Null => place.as_object_mut()?.remove(&self.keyword),
            value => place
                .as_object_mut()?
                .insert(self.keyword.clone(), value.clone()),
        };
        Some(schema)
    }
}

impl<'a> Walk<'a> {
    fn resolve(&self, side: usize, mut pointer: String) -> (String, &'a Value) {
        let at = |pointer: &str| self.roots[side].pointer(pointer).unwrap_or(&Value::Null);
        for _ in 0..MAX_REFERENCES {
            match at(&pointer)["$ref"]
                .as_str()
                .and_then(|it| it.strip_prefix('#'))
            {
                Some(target) => pointer = target.to_owned(),
                None => break,
            }
        }
        let value = at(&pointer);
        (pointer, value)
    }

    fn compare(&mut self, [old, new]: [String; 2]) {
        let ((old_at, old), (new_at, new)) = (self.resolve(0, old), self.resolve(1, new));
        let at = [old_at, new_at];
        if !self.seen.insert(at.clone()) {
            return;
        }
        let keywords = [old, new]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|it| it.keys());
        for keyword in BTreeSet::from_iter(keywords)
            .into_iter()
            .filter(|it| !NOT_CONSTRAINTS.contains(&it.as_str()))
        {
            let (before, after) = (&old[keyword], &new[keyword]);
            let inside = at.each_ref().map(|it| format!("{it}/{keyword}"));
            match keyword.as_str() {
                "properties" | "patternProperties" => {
                    self.properties(&at[1], keyword, inside, [old, new])
                }
                "required" => self.members(
                    &at[1],
                    keyword,
                    [before, after],
                    [Direction::Loosens, Direction::Tightens],
                ),
                _ if before.is_null() || after.is_null() => {
                    self.value(&at[1], keyword, before, after)
                }
                "enum" => self.members(
                    &at[1],
                    keyword,
                    [before, after],
                    [Direction::Removes, Direction::Adds],
                ),
                "type" => self.members(
                    &at[1],
                    keyword,
                    [before, after],
                    [Direction::Removes, Direction::Loosens],
                ),
                "oneOf" | "anyOf" | "allOf" => {
                    self.branches(&at[1], keyword, inside, [before, after])
                }
                "items" | "additionalProperties" if before.is_object() && after.is_object() => {
                    self.compare(inside)
                }
                _ => self.value(&at[1], keyword, before, after),
            }
        }
    }

    fn add(
        &mut self,
        direction: Direction,
        pointer: &str,
        keyword: &str,
        change: String,
        undone: Value,
    ) -> &mut SchemaEdit {
        let (pointer, keyword) = (pointer.to_owned(), keyword.to_owned());
        let position = self.edits.len();
        self.edits.push(SchemaEdit {
            direction,
            pointer,
            keyword,
            change,
            name: None,
            undone,
        });
        &mut self.edits[position]
    }

    fn value(&mut self, pointer: &str, keyword: &str, before: &Value, after: &Value) {
        let allows_all = |it: &Value| {
            it.is_null() || keyword == "additionalProperties" && (*it == true || *it == json!({}))
        };
        // The version that an executor prints is held to the vectors instead.
        let is_version = |it: &Value| {
            it.as_str()
                .is_some_and(|it| semver::Version::parse(it).is_ok())
        };
        let direction = match (before.as_f64(), after.as_f64()) {
            _ if before == after
                || allows_all(before) && allows_all(after)
                || is_version(before) && is_version(after) =>
            {
                return;
            }
            _ if keyword == "default" && !before.is_null() => Direction::Removes,
            _ if allows_all(before) || *after == false && keyword == "additionalProperties" => {
                Direction::Tightens
            }
            (Some(old), Some(new))
                if LOWER_BOUNDS.contains(&keyword) && new > old
                    || UPPER_BOUNDS.contains(&keyword) && new < old =>
            {
                Direction::Removes
            }
            _ => Direction::Loosens,
        };
        let marked = |it: &Value, open: &str, close: &str| {
            if it.is_null() {
                String::new()
            } else {
                format!("{open}{it}{close}")
            }
        };
        let change = marked(before, "[-", "-]") + &marked(after, "{+", "+}");
        self.add(direction, pointer, keyword, change, before.clone());
    }

    fn members(
        &mut self,
        pointer: &str,
        keyword: &str,
        both: [&Value; 2],
        [when_gone, when_new]: [Direction; 2],
    ) {
        let [olds, news] = both.map(|it| match it {
            Value::Array(items) => items.clone(),
            Value::Null => Vec::new(),
            one => vec![one.clone()],
        });
        for gone in olds.iter().filter(|it| !news.contains(it)) {
            let undone = news.iter().chain([gone]).cloned().collect();
            self.add(when_gone, pointer, keyword, format!("[-{gone}-]"), undone)
                .name = gone.as_str().map(str::to_owned);
        }
        for new in news.iter().filter(|it| !olds.contains(it)) {
            let rest = news.iter().filter(|it| *it != new);
            let undone = if news.len() > 1 {
                rest.cloned().collect()
            } else {
                both[0].clone()
            };
            self.add(when_new, pointer, keyword, format!("{{+{new}+}}"), undone)
                .name = new.as_str().map(str::to_owned);
        }
    }

    fn properties(
        &mut self,
        pointer: &str,
        keyword: &str,
        inside: [String; 2],
        [old, new]: [&Value; 2],
    ) {
        let [olds, news] =
            [old, new].map(|it| it[keyword].as_object().cloned().unwrap_or_default());
        for name in BTreeSet::from_iter(olds.keys().chain(news.keys())) {
            let mut undone = news.clone();
            let (direction, change) = match (olds.contains_key(name), undone.remove(name)) {
                (true, Some(_)) => {
                    let step = name.replace('~', "~0").replace('/', "~1");
                    self.compare(inside.each_ref().map(|it| format!("{it}/{step}")));
                    continue;
                }
                (true, None) => {
                    undone.insert(name.clone(), true.into());
                    (Direction::Removes, format!("[-{name}-]"))
                }
                _ if old["additionalProperties"] == false => {
                    (Direction::Adds, format!("{{+{name}+}}"))
                }
                _ => (Direction::Tightens, format!("{{+{name}+}}")),
            };
            self.add(direction, pointer, keyword, change, undone.into())
                .name = Some(name.clone());
        }
    }

    /// Branches that are written alike go together, and the rest by their order.
    fn branches(&mut self, pointer: &str, keyword: &str, inside: [String; 2], both: [&Value; 2]) {
        let [olds, news] = both.map(|it| it.as_array().cloned().unwrap_or_default());
        let [when_gone, when_new] = match keyword {
            "allOf" => [Direction::Loosens, Direction::Tightens],
            _ => [Direction::Removes, Direction::Loosens],
        };
        for pair in pair_up(&olds, &news, &[&|a, b| a == b, &|_, _| true]) {
            let mut undone = news.clone();
            match pair {
                (Some(old), Some(new)) => self.compare([
                    format!("{}/{old}", inside[0]),
                    format!("{}/{new}", inside[1]),
                ]),
                (Some(old), None) => {
                    _ = self.add(
                        when_gone,
                        pointer,
                        keyword,
                        format!("[-{}-]", olds[old]),
                        undone.into(),
                    )
                }
                (None, Some(new)) => {
                    let change = format!("{{+{}+}}", undone.remove(new));
                    self.add(when_new, pointer, keyword, change, undone.into());
                }
                (None, None) => {}
            }
        }
    }
}
