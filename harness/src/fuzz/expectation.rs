//! Selects the parts of the reference's output that an executor must match. These are only the
//! parts that the spec defines, which excludes messages and times.

use lace_mock_server::{Request, describe_request};
use serde_json::{Map, Value, json};

use super::gap::{self, GapId, Gaps};
use super::input::{Input, Kind};
use crate::pattern::{self, EXACT, Placeholders};

const ASSERTION_KEYS: [&str; 7] = [
    "method",
    "scope",
    "op",
    "kind",
    "outcome",
    "actualLhs",
    "actualRhs",
];

const OPEN_ASSERTION_KEYS: [(&[GapId], &str); 3] = [
    (&[gap::INDEX_OF_CONDITION], "index"),
    (
        &[gap::LAYOUT_OF_EXPRESSION, gap::EQUALITY_ON_THE_LEFT],
        "expression",
    ),
    (&[gap::FORM_OF_EXPECTED], "expected"),
];

pub(super) struct Expectation<'a> {
    pub(super) input: &'a Input,
    pub(super) gaps: &'a Gaps,
    /// Those of the reference's run.
    pub(super) placeholders: &'a Placeholders,
    pub(super) has_actions: bool,
}

fn at_least_one() -> Value {
    json!({ "@length": { "@range": [1] } })
}

fn each(list: &Value, convert: impl Fn(&Value) -> Value) -> Value {
    list.as_array().into_iter().flatten().map(convert).collect()
}

impl Expectation<'_> {
    pub(super) fn of(&self, output: &Value) -> Value {
        let codes = |key| each(&output[key], |it| self.pick(it, ["code"]));
        match self.input.operation {
            "parse" if output.get("ast").is_some() => {
                json!({ "ast": { "version": "{ast_version}", "calls": self.plain(&output["ast"]["calls"]) } })
            }
            "parse" if self.gaps.is_settled(gap::CODE_OF_GRAMMAR_FAULT) => {
                json!({ "errors": codes("errors") })
            }
            "parse" => json!({ "errors": at_least_one() }),
            "validate" => json!({ "errors": codes("errors"), "warnings": codes("warnings") }),
            _ if output.get("error").is_some() => json!({ "outcome": output["outcome"] }),
            _ => self.result(output),
        }
    }

    fn plain(&self, value: &Value) -> Value {
        pattern::map_strings(value, &|text| {
            pattern::literal(&self.placeholders.restore(text))
        })
    }

    fn pick<'k>(&self, value: &Value, keys: impl IntoIterator<Item = &'k str>) -> Value {
        keys.into_iter()
            .filter_map(|key| Some((key, self.plain(value.get(key)?))))
            .collect()
    }

    fn exactly(&self, value: &Value) -> Value {
        let mut pattern = self.plain(value);
        if self.input.kind == Kind::Bundled {
            self.relax(&mut pattern);
        }
        json!({ EXACT: pattern })
    }

    /// Relaxes the times and the executor-specific wording that the bundled extensions copy into
    /// their output.
    fn relax(&self, pattern: &mut Value) {
        let is_own = |key: &str| {
            key.ends_with("Ms")
                || key == "error"
                || key == "expression" && !self.gaps.is_settled(gap::LAYOUT_OF_EXPRESSION)
        };
        match pattern {
            Value::Array(items) => items.iter_mut().for_each(|item| self.relax(item)),
            Value::Object(fields) => fields
                .iter_mut()
                .for_each(|(key, value)| match is_own(key) {
                    true => *value = "@non-null".into(),
                    false => self.relax(value),
                }),
            _ => {}
        }
    }

    fn result(&self, output: &Value) -> Value {
        let mut result = json!({
            "outcome": output["outcome"],
            "runVars": self.exactly(&output["runVars"]),
            "calls": each(&output["calls"], |call| self.call(call)),
        });
        let mut actions = Map::new();
        let list = match self.input.kind {
            Kind::Bundled => Some("notifications"),
            Kind::Extension => Some("log"),
            _ => None,
        };
        actions.extend(list.map(|name| (name.to_owned(), json!({ "@any-of": ["@absent", []] }))));
        for (name, value) in output["actions"].as_object().into_iter().flatten() {
            if *value != json!([]) {
                actions.insert(name.clone(), self.exactly(value));
            }
        }
        if self.has_actions && !actions.is_empty() {
            result["actions"] = actions.into();
        }
        result
    }

    fn call(&self, call: &Value) -> Value {
        let is_settled = |gap| self.gaps.is_settled(gap);
        let kind = self.input.kind;
        let (has_response, has_timed_out) =
            (!call["response"].is_null(), call["outcome"] == "timeout");
        let mut pattern = json!({ "outcome": call["outcome"] });
        if !has_timed_out || is_settled(gap::CHAIN_AFTER_WARNED_TIMEOUT) {
            pattern["assertions"] = each(&call["assertions"], |it| self.assertion(it));
        }
        match call["warnings"].as_array().map_or(0, Vec::len) {
            _ if !has_response => {}
            0 if kind == Kind::Tls && !is_settled(gap::WARNING_WITHOUT_TLS_ERROR) => {}
            0 => pattern["warnings"] = json!([]),
            count if kind == Kind::Script && is_settled(gap::NULL_WARNINGS) => {
                pattern["warnings"] = json!({ "@length": count });
            }
            _ => pattern["warnings"] = at_least_one(),
        }
        if !matches!(kind, Kind::Timeout | Kind::Tls | Kind::Redirect)
            || call["outcome"] == "skipped"
        {
            return pattern;
        }
        if !call["error"].is_null() {
            pattern["error"] = "@non-null".into();
        } else {
            pattern["error"] = Value::Null;
        }
        if has_response && call["error"].is_null() {
            let text = is_settled(gap::STATUS_TEXT).then_some("statusText");
            pattern["response"] = self.pick(&call["response"], ["status"].into_iter().chain(text));
        } else if has_timed_out && is_settled(gap::TIMEOUT_INSIDE_BODY) {
            pattern["response"] = Value::Null;
        }
        if kind == Kind::Redirect && is_settled(gap::REDIRECT_LIST) {
            pattern["redirects"] = self.plain(&call["redirects"]);
        }
        pattern
    }

    fn assertion(&self, record: &Value) -> Value {
        let open = OPEN_ASSERTION_KEYS.into_iter();
        let settled = open.filter_map(|(gaps, key)| {
            gaps.iter()
                .all(|gap| self.gaps.is_settled(*gap))
                .then_some(key)
        });
        let mut pattern = self.pick(record, ASSERTION_KEYS.into_iter().chain(settled));
        match self.input.kind {
            Kind::Schema
                if record["outcome"] == "failed"
                    && self.gaps.is_settled(gap::PATH_OF_SCHEMA_ERROR) =>
            {
                pattern["actual"] = self.pick(&record["actual"], ["path"]);
            }
            Kind::Extension if record["options"].is_object() => {
                pattern["options"] = self.exactly(&record["options"]);
            }
            _ => {}
        }
        pattern
    }
}

pub(super) fn expected_request(request: &Request) -> Value {
    let seen = describe_request(request, None);
    let is_scripts_own =
        |(name, _): &(&String, &Value)| name.starts_with("x-") || *name == "accept";
    let headers: Map<_, _> = seen["headers"]
        .as_object()
        .into_iter()
        .flatten()
        .filter(is_scripts_own)
        .map(|(k, v)| (k.clone(), v.clone()))
        .collect();
    // Bodies compare by meaning: spacing and escaping are free.
    let body = match request.header_values("content-type").next() {
        Some(kind) if kind.starts_with("application/json") => {
            ("json", pattern::without_nulls(&seen["json"]))
        }
        Some(kind) if kind.contains("urlencoded") => ("form", seen["form"].clone()),
        _ => ("body", seen["body"].clone()),
    };
    let headers = (!headers.is_empty()).then(|| ("headers", headers.into()));
    ["origin", "method", "target", "cookies"]
        .map(|key| (key, seen[key].clone()))
        .into_iter()
        .chain(headers)
        .chain([body])
        .collect()
}
