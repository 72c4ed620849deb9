//! The functions that every executor under test provides. `docs/jempl.md` defines them.

use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::value::Value::{self, Array, Bool, Missing, Number, Text};

pub(super) fn call(name: &str, args: &[Value]) -> Result<Value> {
    let result = match (name, args) {
        ("now", []) => Some(Number(
            SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_millis() as f64,
        )),
        ("add", [Number(left), Number(right)]) => Some(Number(left + right)),
        ("multiply", [Number(left), Number(right)]) => Some(Number(left * right)),
        ("isEven", [Number(number)]) => Some(Bool(number % 2.0 == 0.0)),
        ("uppercase", [Text(text)]) => Some(text.to_ascii_uppercase().as_str().into()),
        ("capitalize", [Text(text)]) => Some(capitalize(text)),
        ("pair", [Missing, _] | [_, Missing]) => None,
        ("pair", [first, second]) => {
            Some([("first", first.clone()), ("second", second.clone())].into())
        }
        ("take", [Array(items), Number(count)]) if *count >= 0.0 => Some(
            items
                .content
                .iter()
                .take(*count as usize)
                .cloned()
                .collect::<Vec<_>>()
                .into(),
        ),
        ("sortBy", [Array(items), Text(key)]) => sort_by(&items.content, key),
        ("filterBy", [Array(items), Text(key), wanted]) => {
            let is_wanted =
                |item: &&Value| field(item, key).is_some_and(|value| value.is_identical(wanted));
            Some(
                items
                    .content
                    .iter()
                    .filter(is_wanted)
                    .cloned()
                    .collect::<Vec<_>>()
                    .into(),
            )
        }
        _ => None,
    };
    result.ok_or_else(|| refusal(name, args))
}

const SIGNATURES: [&str; 10] = [
    "now()",
    "add(number, number)",
    "multiply(number, number)",
    "isEven(number)",
    "uppercase(string)",
    "capitalize(string)",
    "pair(value, value)",
    "take(array, count)",
    "sortBy(array, key of a number in each item)",
    "filterBy(array, key, value)",
];

fn refusal(name: &str, args: &[Value]) -> Error {
    let signature = SIGNATURES
        .iter()
        .find(|signature| signature.split('(').next() == Some(name));
    let kinds = args.iter().map(Value::kind).collect::<Vec<_>>().join(", ");
    Error::Render(match signature {
        Some(signature) => format!("`{signature}` cannot take these arguments: ({kinds})"),
        None => format!(
            "there is no function `{name}`; there are {}",
            SIGNATURES.join(", ")
        ),
    })
}

fn capitalize(text: &str) -> Value {
    let mut text = text.to_ascii_lowercase();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text.as_str().into()
}

fn sort_by(items: &[Value], key: &str) -> Option<Value> {
    // Adding zero turns -0 into 0, which `total_cmp` would tell apart.
    let rank = |item| {
        if let Number(number) = field(item, key)? {
            Some((number + 0.0, item))
        } else {
            None
        }
    };
    let mut ranked = items.iter().map(rank).collect::<Option<Vec<_>>>()?;
    ranked.sort_by(|(left, _), (right, _)| right.total_cmp(left));
    Some(
        ranked
            .into_iter()
            .map(|(_, item)| item.clone())
            .collect::<Vec<_>>()
            .into(),
    )
}

fn field<'a>(item: &'a Value, key: &str) -> Option<&'a Value> {
    item.as_object()?.get(key)
}
