//! The replies that a probe gets, and the changes to them that are tried one at a time.

use std::collections::{BTreeSet, HashSet};

use lace_mock_server::Script;
use serde_json::{Map, Value, json};

use super::urls;
use crate::error::{Result, SetupError};
use crate::tools::scaffold::to_toml;

/// The most changes that are tried for one script.
const MAX_CHANGES: usize = 400;
/// The mock server sets these itself.
const FRAMING_HEADERS: [&str; 4] = [
    "connection",
    "content-encoding",
    "content-length",
    "transfer-encoding",
];

/// A `server.toml`.
#[derive(Clone)]
pub(super) struct Replies {
    settings: Map<String, Value>,
    exchanges: Vec<Exchange>,
}

#[derive(Clone, Default)]
pub(super) struct Exchange {
    /// Its table in `server.toml`, without the JSON body.
    table: Value,
    json: Option<Value>,
    /// The paths after `this` that the script reads from it.
    reads: Vec<Vec<String>>,
    /// If several exchanges are of the same kind, only the first is tried with another status or a
    /// redirect.
    kind: Option<String>,
    call: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Change {
    pub(super) index: usize,
    edit: Edit,
}

#[derive(Clone)]
enum Edit {
    /// The field at a JSON pointer gets a value, or is removed.
    Field(String, Option<Value>),
    NoHeader(String),
    Status(u16),
    Redirect(u16),
}

impl Change {
    pub(super) fn kind(&self) -> String {
        match &self.edit {
            Edit::Field(_, None | Some(Value::Null)) | Edit::NoHeader(_) => "null".to_owned(),
            Edit::Field(..) => "type".to_owned(),
            Edit::Status(_) => "status".to_owned(),
            Edit::Redirect(status) => format!("redirect {status}"),
        }
    }
}

impl Exchange {
    pub(super) fn redirect(status: u16, location: &str) -> Self {
        Self {
            table: json!({ "reply": { "status": status, "location": location } }),
            ..Self::default()
        }
    }

    /// `this` has the status, headers and body.
    pub(super) fn of_response(
        this: &Value,
        follows: bool,
        mut reads: Vec<Vec<String>>,
        kind: String,
    ) -> Self {
        let status = this["status"]
            .as_u64()
            .filter(|it| (200..600).contains(it))
            .unwrap_or(200);
        let mut headers = Map::new();
        for (name, value) in this["headers"]
            .as_object()
            .into_iter()
            .flatten()
            .filter(|it| !it.1.is_null())
        {
            let (name, text) = (
                name.to_lowercase(),
                value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_owned),
            );
            let text = if name == "location" {
                urls::local_location(&text)
            } else {
                text
            };
            if !FRAMING_HEADERS.contains(&name.as_str()) {
                headers.insert(name, text.into());
            }
        }
        if !follows && (300..400).contains(&status) {
            headers.entry("location").or_insert("/moved".into());
        }
        let mut reply = json!({ "status": status, "headers": headers });
        let body = this.get("body").filter(|_| status != 204 && status != 304);
        if let Some(text @ Value::String(_)) = body {
            reply["body"] = text.clone();
        }
        // A schema reads the fields that it names.
        let keys = body
            .and_then(Value::as_object)
            .into_iter()
            .flat_map(Map::keys);
        reads.extend(
            keys.filter(|_| reads.is_empty())
                .map(|key| vec!["body".to_owned(), key.clone()])
                .collect::<Vec<_>>(),
        );
        Self {
            table: json!({ "reply": reply }),
            json: body.filter(|it| !it.is_string()).cloned(),
            reads,
            kind: Some(kind),
            call: None,
        }
    }

    pub(super) fn for_call(self, index: usize) -> Self {
        Self {
            call: Some(index),
            ..self
        }
    }

    fn header_named(&self, name: &str) -> Option<(&String, &Value)> {
        let mut headers = self.table["reply"]["headers"]
            .as_object()
            .into_iter()
            .flatten();
        headers.find(|(it, _)| it.eq_ignore_ascii_case(name))
    }

    /// JSON that a `server.toml` gives as text.
    fn body_as_json(&self) -> Option<Value> {
        let (_, media_type) = self.header_named("content-type")?;
        let text = self.table["reply"]["body"].as_str()?;
        serde_json::from_str(text)
            .ok()
            .filter(|_| media_type.to_string().contains("json"))
    }

    fn field_edits(&self) -> Vec<Edit> {
        let mut edits = Vec::new();
        for path in BTreeSet::from_iter(&self.reads) {
            let pointer: String = path[1..].iter().map(|key| format!("/{key}")).collect();
            if let [root, name] = &path[..]
                && root == "headers"
            {
                edits.extend(
                    self.header_named(name)
                        .map(|(name, _)| Edit::NoHeader(name.clone())),
                );
            } else if path[0] == "body"
                && let Some(value) = self.json.as_ref().and_then(|it| it.pointer(&pointer))
            {
                let of_another_type = match value {
                    Value::String(text) => text.parse().map_or(json!(0), Value::Number),
                    other => other.to_string().into(),
                };
                let null = Some(Some(Value::Null)).filter(|_| !value.is_null());
                let values = [None]
                    .into_iter()
                    .chain(null)
                    .chain([Some(of_another_type)]);
                edits.extend(values.map(|it| Edit::Field(pointer.clone(), it)));
            }
        }
        edits
    }

    fn to_table(&self) -> Value {
        let mut table = self.table.clone();
        // As text, since TOML has no null.
        if let Some(json) = self
            .json
            .as_ref()
            .filter(|_| self.json != self.body_as_json())
        {
            table["reply"]["body"] = json.to_string().into();
            if self.header_named("content-type").is_none() {
                table["reply"]["headers"]["Content-Type"] = "application/json".into();
            }
        }
        table
    }
}

impl Replies {
    pub(super) fn derived(exchanges: Vec<Exchange>) -> Self {
        Self {
            settings: Map::new(),
            exchanges,
        }
    }

    /// A user's `server.toml`, which the mock server has accepted. Its `request` keys are dropped,
    /// since the executors are compared only with each other.
    pub(super) fn given(mut settings: Map<String, Value>, reads: &[Vec<String>]) -> Self {
        let tables = settings.remove("exchange").unwrap_or_default();
        // The rewritten script needs `{origin}`.
        settings.remove("placeholders");
        let exchange = |(index, table): (usize, &Value)| {
            let mut table = table.clone();
            table.as_object_mut().map(|it| it.remove("request"));
            let reply = table.get_mut("reply").and_then(Value::as_object_mut);
            let is_ordinary = reply.as_ref().is_none_or(|it| !it.contains_key("fault"));
            let mut exchange = Exchange {
                json: reply
                    .filter(|_| is_ordinary)
                    .and_then(|it| it.remove("json")),
                table,
                reads: reads.to_vec(),
                kind: is_ordinary.then(|| index.to_string()),
                call: None,
            };
            exchange.json = exchange
                .json
                .take()
                .or(exchange.body_as_json().filter(|_| is_ordinary));
            exchange
        };
        let tables = tables.as_array().into_iter().flatten();
        Self {
            settings,
            exchanges: tables.enumerate().map(exchange).collect(),
        }
    }

    pub(super) fn has_raw_head(&self) -> bool {
        let mut replies = self.exchanges.iter().map(|it| &it.table["reply"]);
        replies.any(|it| it.get("raw_head").is_some())
    }

    /// A redirect that could lead away from the mock server.
    pub(super) fn outside_location(&self) -> Option<String> {
        self.exchanges.iter().find_map(|exchange| {
            let reply = &exchange.table["reply"];
            let headers = reply["headers"].as_object().into_iter().flatten();
            let named = headers
                .filter(|(name, _)| name.trim().eq_ignore_ascii_case("location"))
                .map(|it| it.1);
            let values = named.chain(reply.get("location")).flat_map(|it| {
                it.as_array()
                    .map_or(std::slice::from_ref(it), Vec::as_slice)
            });
            values
                .map(|it| it.as_str().unwrap_or_default())
                .find(|it| !urls::is_local_location(it))
                .map(str::to_owned)
        })
    }

    /// The changes to try, and how many more there are past the limit.
    pub(super) fn changes(&self) -> (Vec<Change>, usize) {
        let (mut changes, mut kinds) = (Vec::new(), HashSet::new());
        for (index, exchange) in self.exchanges.iter().enumerate() {
            let mut edits = exchange.field_edits();
            if exchange.kind.as_ref().is_some_and(|it| kinds.insert(it)) {
                let other = if exchange.table["reply"]["status"] == 500 {
                    200
                } else {
                    500
                };
                edits.extend([
                    Edit::Status(other),
                    Edit::Redirect(302),
                    Edit::Redirect(307),
                ]);
            }
            changes.extend(edits.into_iter().map(|edit| Change { index, edit }));
        }
        let left_out = changes.len().saturating_sub(MAX_CHANGES);
        changes.truncate(MAX_CHANGES);
        (changes, left_out)
    }

    /// The removal of each other top-level field of the changed reply.
    pub(super) fn removals_beside(&self, change: &Change) -> Vec<Change> {
        let fields = self.exchanges[change.index]
            .json
            .iter()
            .filter_map(Value::as_object)
            .flatten();
        let is_changed = |pointer: &String| matches!(&change.edit, Edit::Field(it, _) if format!("{it}/").starts_with(&format!("{pointer}/")));
        let pointers = fields
            .map(|(key, _)| format!("/{key}"))
            .filter(|it| !is_changed(it));
        pointers
            .map(|it| Change {
                index: change.index,
                edit: Edit::Field(it, None),
            })
            .collect()
    }

    pub(super) fn with(&self, change: Option<&Change>) -> Self {
        let mut replies = self.clone();
        let Some(Change { index, edit }) = change else {
            return replies;
        };
        let Exchange { table, json, .. } = &mut replies.exchanges[*index];
        match (edit, json.as_mut()) {
            (Edit::Field(pointer, Some(new)), Some(body)) => body
                .pointer_mut(pointer)
                .into_iter()
                .for_each(|it| *it = new.clone()),
            (Edit::Field(pointer, None), Some(body)) => match pointer.rsplit_once('/') {
                Some((parent, key)) => drop(
                    body.pointer_mut(parent)
                        .and_then(Value::as_object_mut)
                        .map(|it| it.shift_remove(key)),
                ),
                None => {
                    *json = None;
                    table["reply"]["body"] = "".into();
                }
            },
            (Edit::Field(..), None) => {}
            (Edit::NoHeader(name), _) => table["reply"]["headers"][name] = json!([]),
            (Edit::Status(status), _) => table["reply"]["status"] = (*status).into(),
            (Edit::Redirect(status), _) => replies
                .exchanges
                .insert(*index, Exchange::redirect(*status, "/moved")),
        }
        replies
    }

    /// Completes "when …".
    pub(super) fn describe_change(&self, Change { index, edit }: &Change) -> String {
        let reply = match self.exchanges[*index].call {
            Some(call) => format!("the reply to call {}", call + 1),
            None => format!("reply {}", index + 1),
        };
        let field = |pointer: &str| format!("body{}", pointer.replace('/', "."));
        match edit {
            Edit::Field(pointer, None) => format!("{reply} has no {}", field(pointer)),
            Edit::Field(pointer, Some(value)) => {
                format!("{reply} has {} = {value}", field(pointer))
            }
            Edit::NoHeader(name) => format!("{reply} has no {name} header"),
            Edit::Status(status) => format!("{reply} has the status {status}"),
            Edit::Redirect(status) => format!("{reply} comes after a {status} redirect"),
        }
    }

    /// One reply on one line.
    pub(super) fn describe(&self, index: usize) -> String {
        let Exchange { table, json, .. } = &self.exchanges[index];
        let reply = &table["reply"];
        let location = reply["location"]
            .as_str()
            .map(|it| format!("Location: {it}"));
        let body = json.as_ref().or(reply.get("body")).map(Value::to_string);
        let status = reply["status"].as_u64().unwrap_or(200).to_string();
        Vec::from_iter([status].into_iter().chain(location).chain(body)).join(" ")
    }

    pub(super) fn to_script(&self) -> Result<Script> {
        let text = to_toml(&self.to_table())?;
        Script::from_toml(&String::from_utf8_lossy(&text)).map_err(SetupError::new)
    }

    /// In the shape of `server.toml`.
    pub(super) fn to_table(&self) -> Value {
        let mut table = self.settings.clone();
        table.insert(
            "exchange".to_owned(),
            self.exchanges.iter().map(Exchange::to_table).collect(),
        );
        table.into()
    }
}
