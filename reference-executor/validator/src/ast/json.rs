//! Converts the syntax tree to the JSON that `parse` prints (`schemas/ast.json`).

use lace_language::value::{Map, Value, object};

use super::{
    Assert, Body, Call, Condition, Config, ExprKind, Field, Fields, Link, Located, Redirects,
    Scope, Security, Step, Timeout, UnaryOp, Variable, store_target,
};

pub trait ToJson {
    fn to_json(&self) -> Value;
}

/// An object with the given fields, without those that the script left out.
fn node<const N: usize>(fields: [(&str, &dyn ToJson); N]) -> Value {
    let converted = fields.into_iter().map(|(key, part)| (key, part.to_json()));
    converted.filter(|(_, json)| !json.is_null()).collect()
}

/// A part of a call's config, with the fields that belong to extensions if there are any.
fn settings<const N: usize>(fields: [(&str, &dyn ToJson); N], extensions: &Fields) -> Value {
    let mut json = node(fields);
    if !extensions.is_empty() {
        json["extensions"] = extensions.to_json();
    }
    json
}

impl ToJson for Call {
    fn to_json(&self) -> Value {
        let mut json = node([
            ("method", &self.method),
            ("url", &self.url),
            ("config", &self.config),
        ]);
        json["chain"] = keyed(self.chain.iter().map(|it| (it.value.name(), it.to_json())));
        json
    }
}

impl ToJson for Config {
    fn to_json(&self) -> Value {
        settings(
            [
                ("headers", &self.headers),
                ("body", &self.body),
                ("cookies", &self.cookies),
                ("cookieJar", &self.cookie_jar),
                ("clearCookies", &self.clear_cookies),
                ("redirects", &self.redirects),
                ("security", &self.security),
                ("timeout", &self.timeout),
            ],
            &self.extensions,
        )
    }
}

impl ToJson for Body {
    fn to_json(&self) -> Value {
        match self {
            Self::Json(fields) => node([("type", &"json"), ("value", fields)]),
            Self::Form(fields) => node([("type", &"form"), ("value", fields)]),
            Self::Raw(text) => node([("type", &"raw"), ("value", text)]),
        }
    }
}

impl ToJson for Redirects {
    fn to_json(&self) -> Value {
        settings(
            [("follow", &self.follow), ("max", &self.max)],
            &self.extensions,
        )
    }
}

impl ToJson for Security {
    fn to_json(&self) -> Value {
        settings(
            [("rejectInvalidCerts", &self.reject_invalid_certs)],
            &self.extensions,
        )
    }
}

impl ToJson for Timeout {
    fn to_json(&self) -> Value {
        settings(
            [
                ("ms", &self.ms),
                ("action", &self.action),
                ("retries", &self.retries),
            ],
            &self.extensions,
        )
    }
}

impl ToJson for Scope {
    fn to_json(&self) -> Value {
        node([
            ("value", &self.value),
            ("op", &self.op),
            ("match", &self.r#match),
            ("mode", &self.mode),
            ("options", &self.options),
        ])
    }
}

impl ToJson for Condition {
    fn to_json(&self) -> Value {
        node([("condition", &self.condition), ("options", &self.options)])
    }
}

impl ToJson for Field {
    fn to_json(&self) -> Value {
        node([("key", &self.key), ("value", &self.value)])
    }
}

impl ToJson for Fields {
    fn to_json(&self) -> Value {
        keyed(self.0.iter().map(|it| (&*it.key.value, it.value.to_json())))
    }
}

impl ToJson for Step {
    fn to_json(&self) -> Value {
        match self {
            Self::Field { name } => node([("type", &"field"), ("name", name)]),
            Self::Index { index } => node([("type", &"index"), ("index", index)]),
        }
    }
}

impl ToJson for Link {
    fn to_json(&self) -> Value {
        match self {
            Self::Scopes(_, scopes) => {
                keyed(scopes.iter().map(|it| (it.kind.value.name, it.to_json())))
            }
            Self::Assert(Assert { expect, check }) => node([("expect", expect), ("check", check)]),
            Self::Store(entries) => keyed(entries.0.iter().map(|Field { key, value }| {
                let (scope, _) = store_target(&key.value);
                (
                    &*key.value,
                    node([("scope", &scope.name()), ("value", value)]),
                )
            })),
            Self::Wait(milliseconds) => milliseconds.to_json(),
        }
    }
}

impl ToJson for ExprKind {
    fn to_json(&self) -> Value {
        match self {
            Self::Binary { op, left, right } => node([
                ("kind", &"binary"),
                ("op", &op.name()),
                ("left", &**left),
                ("right", &**right),
            ]),
            Self::Unary { op, operand } => {
                let op = match op {
                    UnaryOp::Not => "not",
                    UnaryOp::Negate => "-",
                };
                node([("kind", &"unary"), ("op", &op), ("operand", &**operand)])
            }
            Self::ThisRef { path } => node([("kind", &"thisRef"), ("path", path)]),
            Self::PrevRef { path } => node([("kind", &"prevRef"), ("path", path)]),
            Self::FuncCall { name, args } => {
                node([("kind", &"funcCall"), ("name", name), ("args", args)])
            }
            Self::ScriptVar(reference) => variable("scriptVar", reference),
            Self::RunVar(reference) => variable("runVar", reference),
            Self::Literal(value) => object([
                ("kind", "literal".into()),
                ("valueType", value.type_name().into()),
                ("value", Value::clone(value)),
            ]),
            Self::ObjectLit { entries } => node([("kind", &"objectLit"), ("entries", entries)]),
            Self::ArrayLit { items } => node([("kind", &"arrayLit"), ("items", items)]),
        }
    }
}

macro_rules! scalars {
    ($($scalar:ty),+) => {$(
        impl ToJson for $scalar {
            fn to_json(&self) -> Value {
                <$scalar>::clone(self).into()
            }
        }
    )+};
}

scalars!(&str, String, bool, u64);

impl<T: ToJson> ToJson for Located<T> {
    fn to_json(&self) -> Value {
        self.value.to_json()
    }
}

impl<T: ToJson> ToJson for Option<T> {
    fn to_json(&self) -> Value {
        self.as_ref().map(T::to_json).into()
    }
}

impl<T: ToJson> ToJson for Vec<T> {
    fn to_json(&self) -> Value {
        self.iter().map(T::to_json).collect()
    }
}

fn variable(kind: &str, Variable { name, path, .. }: &Variable) -> Value {
    let mut json = node([("kind", &kind), ("name", name)]);
    if !path.is_empty() {
        json["path"] = path.to_json();
    }
    json
}

/// JSON cannot repeat a key, so only the last entry with each key is written, in its own place.
fn keyed<'a>(entries: impl DoubleEndedIterator<Item = (&'a str, Value)>) -> Value {
    let mut fields = Map::new();
    for (key, value) in entries.rev() {
        fields.entry(key.to_owned()).or_insert(value);
    }
    fields.reverse();
    fields.into()
}
