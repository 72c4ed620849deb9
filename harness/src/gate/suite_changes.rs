//! Finds changes to `suite.toml` that would alter what unchanged trials require.

use std::collections::BTreeSet;

use serde_json::{Map, Value};

use super::finding::{Finding, Findings, Kind, span};
use super::side::{Side, Sides};
use crate::error::Result;
use crate::suite::{SUITE_FILE, Trial};

/// Any other key is taken to bear on a verdict, so that a new one is guarded from the start.
const HARMLESS: [&str; 3] = ["starter", "checklists", "removed"];
const HARMLESS_IN_OPERATION: [&str; 5] = ["expected", "record_as", "remarks", "verdicts", "late"];
const COMPARED_APART: [&str; 4] = ["versions", "constants", "operation", "check"];
/// Nothing that the base has can use what these gain.
const MAY_GROW: [&str; 4] = ["inputs", "omissible", "script", "documents"];
const ANNOTATIONS: [&str; 4] = ["$id", "$comment", "title", "description"];

/// Which trials the changes reach.
#[derive(Default)]
pub(super) struct Affected {
    is_total: bool,
    operations: BTreeSet<String>,
    placeholders: Vec<String>,
}

struct Comparison<'a> {
    sides: &'a Sides,
    findings: &'a mut Findings,
    affected: Affected,
}

impl Affected {
    pub(super) fn of_changes(sides: &Sides, findings: &mut Findings) -> Result<Self> {
        let mut comparison = Comparison {
            sides,
            findings,
            affected: Self::default(),
        };
        if !sides.base.is_empty() {
            let table = |side: &Side| side.home.read_toml::<Map<String, Value>>(SUITE_FILE);
            let (old, new) = (table(&sides.base)?, table(&sides.head)?);
            comparison.top(&old, &new);
            comparison.operations(&old, &new);
            comparison.checks();
            comparison.versions();
            comparison.constants();
        }
        Ok(comparison.affected)
    }

    pub(super) fn includes(&self, trial: &Trial) -> bool {
        self.is_total
            || self.operations.contains(&trial.operation().name)
            || self.placeholders.iter().any(|it| mentions(trial, it))
    }
}

impl Comparison<'_> {
    fn object(&mut self, part: &str, message: impl Into<String>, detail: String) {
        let finding = Finding::new(Kind::Rules, &format!("{SUITE_FILE} {part}"), message);
        self.findings
            .object(finding.showing(detail).also_called([SUITE_FILE]));
    }

    fn top(&mut self, old: &Map<String, Value>, new: &Map<String, Value>) {
        for (key, before, after) in differing(old, new) {
            let has_grown = MAY_GROW.contains(&key) && is_within(before, after);
            if !has_grown && !HARMLESS.contains(&key) && !COMPARED_APART.contains(&key) {
                self.object(key, "changes", format!("{before} becomes {after}"));
                self.affected.is_total |= key != "documents";
            }
        }
        let Sides { base, head, .. } = self.sides;
        if head.is_loose && !base.is_loose && !base.borrows_its_suite() {
            let message = "is gone, so its checks no longer apply";
            self.findings
                .object(Finding::new(Kind::Rules, SUITE_FILE, message));
        }
        self.affected.is_total |= head.is_loose != base.is_loose;
    }

    /// One that is gone takes its trials with it, and each is an objection.
    fn operations(&mut self, old: &Map<String, Value>, new: &Map<String, Value>) {
        let tables = |suite: &Map<String, Value>| -> Vec<Map<String, Value>> {
            let list = suite.get("operation").cloned().unwrap_or_default();
            serde_json::from_value(list).unwrap_or_default()
        };
        let news = tables(new);
        for old in tables(old) {
            let Some(new) = news.iter().find(|it| it["name"] == old["name"]) else {
                continue;
            };
            let name = old["name"].as_str().unwrap_or_default();
            for (key, before, after) in differing(&old, new) {
                if key != "schema" && !HARMLESS_IN_OPERATION.contains(&key) {
                    let detail = format!("{before} becomes {after}");
                    self.object(&format!("{name}.{key}"), "changes", detail);
                    self.affected.operations.insert(name.to_owned());
                }
            }
            self.schema(name, old.get("schema"), new.get("schema"));
        }
    }

    fn schema(&mut self, operation: &str, old: Option<&Value>, new: Option<&Value>) {
        let (old, new) = (old.and_then(Value::as_str), new.and_then(Value::as_str));
        let read = |side: &Side, path: Option<&str>| {
            let schema = path.map(|path| side.home.read_json(path).ok());
            schema.map(|it| it.map(without_annotations))
        };
        let (before, after) = (read(&self.sides.base, old), read(&self.sides.head, new));
        if before == after {
            return;
        }
        let file = new.or(old).unwrap_or_default();
        match (before, after) {
            (_, Some(None)) => return self.findings.broken(file, "not JSON", false),
            (Some(None), _) => self.findings.broken_in_base(file, "not JSON"),
            (None, _) => {}
            _ => {
                let finding =
                    Finding::new(Kind::Rules, file, "changes the shape that is asked for");
                self.findings.object(finding.also_called([SUITE_FILE]));
            }
        }
        self.affected.operations.insert(operation.to_owned());
    }

    /// A new check is like a new case: it is run, and no objection.
    fn checks(&mut self) {
        let (base, head) = (&self.sides.base.suite, &self.sides.head.suite);
        for old in base.checks.iter().filter(|it| !head.checks.contains(it)) {
            if old.since.as_ref().is_none_or(|it| it <= base.newest()) {
                let finding = Finding::new(Kind::Rules, &old.trial_name(), "changes or is gone");
                self.findings.object(finding.also_called([SUITE_FILE]));
            }
            self.affected.operations.insert(old.operation.clone());
        }
        let added = head.checks.iter().filter(|it| !base.checks.contains(it));
        self.affected
            .operations
            .extend(added.map(|it| it.operation.clone()));
    }

    fn versions(&mut self) {
        let (base, head) = (&self.sides.base.suite, &self.sides.head.suite);
        for gone in base
            .versions
            .iter()
            .filter(|it| !head.versions.contains(it))
        {
            let message = format!("loses the released {gone}");
            self.object("versions", message, String::new());
        }
    }

    fn constants(&mut self) {
        let (base, head) = (&self.sides.base, &self.sides.head);
        let (old, new) = (&base.suite.constants, &head.suite.constants);
        for name in BTreeSet::from_iter(old.keys().chain(new.keys())) {
            let placeholder = format!("{{{name}}}");
            let value = |side: &Side, version| side.suite.constants_at(version).fill(&placeholder);
            let released = base.suite.versions.iter();
            let moved: Vec<_> = released
                .filter(|it| value(base, it) != value(head, it))
                .collect();
            // A new constant can take over a placeholder that trials already use.
            let is_used = || base.trials().iter().any(|it| mentions(it, &placeholder));
            if !moved.is_empty() && (old.contains_key(name) || is_used()) {
                let message = format!("changes for the released {}", span(&moved));
                self.object(&format!("constants.{name}"), message, String::new());
                self.affected.placeholders.push(placeholder);
            }
        }
    }
}

/// Each key whose value differs, with both values. An empty list or table is as good as none.
fn differing<'a>(
    old: &'a Map<String, Value>,
    new: &'a Map<String, Value>,
) -> impl Iterator<Item = (&'a str, &'a Value, &'a Value)> {
    let value = |table: &'a Map<String, Value>, key: &str| match table.get(key) {
        Some(Value::Array(items)) if items.is_empty() => &Value::Null,
        Some(Value::Object(fields)) if fields.is_empty() => &Value::Null,
        found => found.unwrap_or(&Value::Null),
    };
    BTreeSet::from_iter(old.keys().chain(new.keys()))
        .into_iter()
        .map(move |key| (key.as_str(), value(old, key), value(new, key)))
        .filter(|(_, before, after)| before != after)
}

/// Whether `after` only adds entries. A new key inside one of them is a change to it.
fn is_within(before: &Value, after: &Value) -> bool {
    match (before, after) {
        (Value::Null, _) => true,
        (Value::Array(old), Value::Array(new)) => old.iter().all(|it| new.contains(it)),
        (Value::Object(old), Value::Object(_)) => old.iter().all(|(key, it)| after[key] == *it),
        _ => false,
    }
}

fn mentions(trial: &Trial, text: &str) -> bool {
    let (inputs, checks) = (&trial.case.inputs, &trial.case.checks);
    let settings = (&inputs.args, &inputs.env, &inputs.server, &checks.files);
    let mut files = inputs.files.values();
    format!("{} {settings:?}", trial.expected).contains(text)
        || files.any(|bytes| String::from_utf8_lossy(bytes).contains(text))
}

/// A JSON Schema without the words that are only for its readers.
pub(super) fn without_annotations(schema: Value) -> Value {
    match schema {
        Value::Array(items) => items.into_iter().map(without_annotations).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(key, value)| !(value.is_string() && ANNOTATIONS.contains(&key.as_str())))
            .map(|(key, value)| match key.as_str() {
                "const" | "enum" => (key, value),
                _ => (key, without_annotations(value)),
            })
            .collect(),
        scalar => scalar,
    }
}
