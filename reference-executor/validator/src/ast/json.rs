//! The parts of the AST's JSON that cannot be derived.

use std::collections::HashMap;

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{BinaryOp, Expr, Fields, Link, Located, StoreScope, store_target};

pub(super) fn chain<S: Serializer>(links: &[Located<Link>], out: S) -> Result<S::Ok, S::Error> {
    map(
        links.iter().map(|link| (link.value.name(), &link.value)),
        out,
    )
}

pub(super) fn literal<S: Serializer>(value: &Value, out: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct Literal<'a> {
        value_type: &'static str,
        value: &'a Value,
    }
    Literal {
        value_type: lace_extensions::value::type_name(value),
        value,
    }
    .serialize(out)
}

impl Serialize for Link {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry<'a> {
            scope: StoreScope,
            value: &'a Expr,
        }
        match self {
            Self::Scopes(_, scopes) => {
                map(scopes.iter().map(|scope| (scope.name.value, scope)), out)
            }
            Self::Assert(assert) => assert.serialize(out),
            Self::Store(Fields(entries)) => {
                let entries = entries
                    .iter()
                    .map(|field| (field.key.value.as_str(), &field.value));
                map(
                    entries.map(|(key, value)| {
                        (
                            key,
                            Entry {
                                scope: store_target(key).0,
                                value,
                            },
                        )
                    }),
                    out,
                )
            }
            Self::Wait(milliseconds) => milliseconds.serialize(out),
        }
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        map(
            self.0
                .iter()
                .map(|field| (field.key.value.as_str(), &field.value)),
            out,
        )
    }
}

impl Serialize for BinaryOp {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.name())
    }
}

/// JSON cannot repeat a key, so only the last of each is written.
fn map<'a, S: Serializer>(
    entries: impl Iterator<Item = (&'a str, impl Serialize)> + Clone,
    out: S,
) -> Result<S::Ok, S::Error> {
    let last: HashMap<_, _> = entries
        .clone()
        .enumerate()
        .map(|(position, (key, _))| (key, position))
        .collect();
    out.collect_map(
        entries
            .enumerate()
            .filter(|(position, (key, _))| last[key] == *position)
            .map(|(_, entry)| entry),
    )
}
