//! Finds the differences between two runs that matter: in an outcome, a request or a stored value.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use super::measured::Measured;
use crate::phrase::clipped;

const MAX_VALUE_CHARS: usize = 200;

/// What one executor did.
pub(super) struct Side {
    /// Or else how it failed to give one.
    pub(super) result: Result<Value, String>,
    pub(super) requests: Vec<Map<String, Value>>,
    /// What it sent that is not HTTP.
    pub(super) faults: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Verdict,
    Request,
    StoredValue,
}

#[derive(Clone)]
pub(crate) struct Difference {
    pub(crate) subject: Subject,
    /// The same for differences that probably have one cause.
    pub(super) kind: String,
    /// The first is the difference itself, and the others go with it.
    pub(crate) lines: Vec<Line>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Line {
    pub(crate) place: String,
    pub(crate) values: [String; 2],
}

impl Subject {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Verdict => "a verdict",
            Self::Request => "a request",
            Self::StoredValue => "a stored value",
        }
    }
}

impl Difference {
    /// The same in another run of the script, where a redirect may have shifted the requests.
    pub(super) fn identity(&self) -> String {
        match self.subject {
            Subject::Request => self.kind.clone(),
            Subject::Verdict | Subject::StoredValue => self.lines[0].place.clone(),
        }
    }
}

impl Side {
    pub(super) fn output(&self) -> &Value {
        self.result.as_ref().unwrap_or(&Value::Null)
    }

    pub(super) fn calls(&self) -> &[Value] {
        self.output()["calls"].as_array().map_or(&[], Vec::as_slice)
    }

    /// The outcome of the run, with its error.
    pub(super) fn summary(&self) -> String {
        match &self.result {
            Ok(output) if !output["error"].is_null() => format!(
                "{} ({})",
                shown(output.get("outcome")),
                shown(output.get("error"))
            ),
            Ok(output) => shown(output.get("outcome")),
            Err(how) => clipped(how, MAX_VALUE_CHARS),
        }
    }
}

fn shown(value: Option<&Value>) -> String {
    let text = |it: &Value| it.as_str().map_or_else(|| it.to_string(), str::to_owned);
    clipped(&value.map_or("nothing".to_owned(), text), MAX_VALUE_CHARS)
}

/// Nothing if the values are equal, where 1 equals 1.0 and the order of keys does not matter.
fn line(place: impl Into<String>, values: [Option<&Value>; 2]) -> Option<Line> {
    let is_equal = match values {
        [Some(a), Some(b)] => are_equal(a, b),
        [a, b] => a == b,
    };
    let json = |it: Option<&Value>| {
        clipped(
            &it.map_or("nothing".to_owned(), Value::to_string),
            MAX_VALUE_CHARS,
        )
    };
    (!is_equal).then(|| Line {
        place: place.into(),
        values: values.map(json),
    })
}

fn are_equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64() == b.as_f64()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_equal(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| are_equal(a, b)))
        }
        _ => a == b,
    }
}

fn outcome_line(place: impl Into<String>, records: [Option<&Value>; 2]) -> Option<Line> {
    let values = records.map(|it| shown(it.and_then(|it| it.get("outcome"))));
    (values[0] != values[1]).then(|| Line {
        place: place.into(),
        values,
    })
}

pub(super) fn between(sides: &[Side; 2], measured: &Measured) -> Vec<Difference> {
    if sides[0].calls().is_empty() != sides[1].calls().is_empty() {
        let values = sides.each_ref().map(Side::summary);
        let kind = format!(
            "no calls {:?}",
            values.each_ref().map(|it| it.split(['(', ':']).next())
        );
        return vec![Difference {
            subject: Subject::Verdict,
            kind,
            lines: vec![Line {
                place: "the run".into(),
                values,
            }],
        }];
    }
    let mut all = verdicts(sides);
    // Once a verdict differs, it is expected that only one side goes on.
    let has_parted = !all.is_empty();
    all.extend(requests(sides, has_parted, &measured.sent));
    all.extend(stored_values(sides, has_parted, &measured.stored));
    all
}

fn verdicts(sides: &[Side; 2]) -> Vec<Difference> {
    let of_run = outcome_line(
        "the run",
        sides.each_ref().map(|it| it.result.as_ref().ok()),
    );
    let mut found = Vec::new();
    let mut add = |kind: String, lines: Vec<Line>| {
        let kind = format!("{kind} {:?}", lines[0].values);
        found.push(Difference {
            subject: Subject::Verdict,
            kind,
            lines,
        });
    };
    let mut of_call = None;
    for index in 0..sides[0].calls().len().max(sides[1].calls().len()) {
        let calls = sides.each_ref().map(|it| it.calls().get(index));
        of_call = outcome_line(format!("call {}", index + 1), calls);
        let (mut on_both, mut on_one) = (Vec::new(), Vec::new());
        for records in assertions(calls).into_values() {
            let name = records
                .into_iter()
                .flatten()
                .map(assertion_name)
                .next()
                .unwrap_or_default();
            let line = outcome_line(format!("call {}, {name}", index + 1), records);
            let list = if records.contains(&None) {
                &mut on_one
            } else {
                &mut on_both
            };
            list.extend(line.map(|line| (general(&name), line)));
        }
        on_both.extend(
            on_one
                .into_iter()
                .take(usize::from(on_both.is_empty() && of_call.is_none())),
        );
        let consequences = || {
            of_call
                .iter()
                .chain(of_call.as_ref().and(of_run.as_ref()))
                .cloned()
        };
        if on_both.is_empty() && of_call.is_some() {
            add("call".to_owned(), consequences().collect());
        }
        for (kind, line) in on_both {
            add(kind, [line].into_iter().chain(consequences()).collect());
        }
        if of_call.is_some() {
            break;
        }
    }
    if let (None, Some(line)) = (of_call, of_run) {
        add("run".to_owned(), vec![line]);
    }
    found
}

/// Pairs the records by what they are about, since executors may list scopes in another order.
fn assertions(calls: [Option<&Value>; 2]) -> BTreeMap<(String, usize), [Option<&Value>; 2]> {
    let mut pairs = BTreeMap::<_, [_; 2]>::new();
    for (side, call) in calls.into_iter().enumerate() {
        let mut counts = BTreeMap::<_, usize>::new();
        for record in call
            .and_then(|it| it["assertions"].as_array())
            .into_iter()
            .flatten()
        {
            let key = format!(
                "{} {} {}",
                record["method"], record["scope"], record["kind"]
            );
            let count = counts.entry(key.clone()).or_default();
            pairs.entry((key, *count)).or_default()[side] = Some(record);
            *count += 1;
        }
    }
    pairs
}

fn assertion_name(record: &Value) -> String {
    match record.get("expression") {
        Some(expression) => shown(Some(expression)),
        None => format!(
            ".{}({})",
            shown(record.get("method")),
            shown(record.get("scope"))
        ),
    }
}

/// A condition's operators and keywords, without its operands.
fn general(name: &str) -> String {
    let outside_strings = name.split('"').step_by(2).flat_map(str::split_whitespace);
    let is_operand = |word: &&str| {
        word.contains(['$', '.']) && !word.starts_with('.')
            || word.parse::<f64>().is_ok()
            || ["true", "false"].contains(word)
    };
    Vec::from_iter(outside_strings.filter(|it| !is_operand(it))).join(" ")
}

fn requests(sides: &[Side; 2], has_parted: bool, with_times: &BTreeSet<&str>) -> Vec<Difference> {
    let comparable = |key: &str, value: &Value| match with_times.contains(key) {
        true => value
            .to_string()
            .replace(|c: char| c.is_ascii_digit() || c == '.', "")
            .into(),
        false => value.clone(),
    };
    let faults = sides
        .each_ref()
        .map(|it| it.faults.first().map(|it| Value::from(it.as_str())));
    let mut fault = line("what is not HTTP", faults.each_ref().map(Option::as_ref))
        .filter(|_| faults.contains(&None));
    let mut found = Vec::<Difference>::new();
    let mut add = |kind: String, lines| {
        if found.iter().all(|it| it.kind != kind) {
            found.push(Difference {
                subject: Subject::Request,
                kind,
                lines,
            });
        }
    };
    for (index, (a, b)) in sides[0].requests.iter().zip(&sides[1].requests).enumerate() {
        let name = format!(
            "request {} ({} {})",
            index + 1,
            shown(a.get("method")),
            shown(a.get("path"))
        );
        let keys = a.keys().chain(b.keys().filter(|key| !a.contains_key(*key)));
        let differs = |key: &&String| {
            let values = [a, b].map(|it| it.get(*key).map(|it| comparable(key, it)));
            line("", values.each_ref().map(Option::as_ref)).is_some()
        };
        let keys: Vec<_> = keys.filter(differs).collect();
        let part = |key: &&String| line(format!("{name}, {key}"), [a, b].map(|it| it.get(*key)));
        if let Some(first) = keys.first() {
            let has = [a, b].map(|it| it.contains_key(*first));
            // A library may drop the body of just one method.
            let method = a
                .get("method")
                .filter(|_| has.contains(&false) || *first == "method");
            add(
                format!("{first} {has:?} {method:?}"),
                keys.iter().filter_map(part).chain(fault.take()).collect(),
            );
        }
        // The two are now at different calls.
        if keys.iter().any(|key| *key == "path") {
            return found;
        }
    }
    let counts = sides.each_ref().map(|it| Value::from(it.requests.len()));
    if let Some(line) =
        line("the number of requests", counts.each_ref().map(Some)).filter(|_| !has_parted)
    {
        add("count".to_owned(), vec![line]);
    }
    if let Some(line) = fault {
        add("fault".to_owned(), vec![line]);
    }
    found
}

fn stored_values(
    sides: &[Side; 2],
    has_parted: bool,
    measured: &BTreeSet<String>,
) -> Vec<Difference> {
    let mut found = Vec::new();
    for (pointer, prefix) in [("/runVars", "$$"), ("/actions/variables", "")] {
        let stores = sides
            .each_ref()
            .map(|it| it.output().pointer(pointer).and_then(Value::as_object));
        let names: BTreeSet<_> = stores.iter().flatten().flat_map(|it| it.keys()).collect();
        for name in names
            .into_iter()
            .filter(|it| !measured.contains(&format!("{prefix}{it}")))
        {
            let values = stores.map(|it| it?.get(name));
            let line = line(format!("{prefix}{name}"), values)
                .filter(|_| !has_parted || !values.contains(&None));
            found.extend(line.map(|line| Difference {
                subject: Subject::StoredValue,
                kind: format!(
                    "{prefix} {:?}",
                    values.map(|it| it.map(std::mem::discriminant))
                ),
                lines: vec![line],
            }));
        }
    }
    found
}
