//! One call of a script, with the replies that it will get.

use serde_json::{Value, json};

use super::subject::Subject;
use super::syntax::{Syntax, sequence};

/// The port is the mock server's, and refuses connections.
pub(super) const REFUSED_URL: &str = r#""http://127.0.0.1:{closed_port}/""#;

/// The optional keys of a reply, which shrinking may remove.
const OPTIONAL_REPLY_KEYS: [&str; 8] = [
    "interim",
    "reason",
    "chunked",
    "gzip",
    "connection",
    "cookies",
    "delay_ms",
    "repeat",
];

#[derive(Clone)]
pub(super) struct Call {
    pub(super) syntax: Syntax,
    /// Any but the last may be dropped, and the next call must still get its own.
    pub(super) replies: Vec<Value>,
    /// A schema, and the body that takes the place of the replies.
    pub(super) subject: Option<Subject>,
}

/// The reply that ends a call, and that `this` reads. Its body has 60 bytes.
pub(super) fn final_reply(status: u16) -> Value {
    let body = r#"{"id":7,"name":"ok","live":true,"items":[1,2,3],"gone":null}"#;
    json!({ "status": status, "headers": { "Content-Type": "application/json", "X-Kind": "a" }, "body": body })
}

/// A call's config. Shrinking keeps `pinned`, because without it the call would not match its
/// replies, or would depend on a gap in the spec.
pub(super) fn config(pinned: Option<Syntax>, fields: Vec<Syntax>) -> Syntax {
    match pinned {
        Some(pinned) => sequence![", { ", pinned, Syntax::any_of(", ", fields, ""), " }"],
        None => Syntax::any_of(", { ", fields, " }"),
    }
}

impl Call {
    /// `target` is the URL and the config.
    pub(super) fn new(
        method: &str,
        target: Syntax,
        chain: Vec<Syntax>,
        replies: Vec<Value>,
    ) -> Self {
        let chain = Syntax::joined(chain, 1).or([".wait(0)".into()]);
        Self {
            syntax: sequence![format!("{method}("), target, ")", chain],
            replies,
            subject: None,
        }
    }

    pub(super) fn replies(&self) -> Vec<Value> {
        match &self.subject {
            Some(subject) => vec![subject.reply()],
            None => self.replies.clone(),
        }
    }

    pub(super) fn simpler(&self) -> Vec<Self> {
        let scripts = self.syntax.simpler().into_iter().map(|syntax| Self {
            syntax,
            ..self.clone()
        });
        let replies = self.simpler_replies().into_iter().map(|replies| Self {
            replies,
            ..self.clone()
        });
        let subjects = self.subject.iter().flat_map(Subject::simpler);
        let subjects = subjects.map(|subject| Self {
            subject: Some(subject),
            ..self.clone()
        });
        scripts.chain(replies).chain(subjects).collect()
    }

    fn simpler_replies(&self) -> Vec<Vec<Value>> {
        let mut options = Vec::new();
        for (index, reply) in self.replies.iter().enumerate() {
            let mut fewer = self.replies.clone();
            fewer.remove(index);
            options.push(match index == fewer.len() {
                true => vec![final_reply(200)],
                false => fewer,
            });
            for key in OPTIONAL_REPLY_KEYS
                .iter()
                .filter(|key| reply.get(key).is_some())
            {
                let mut trimmed = self.replies.clone();
                if let Some(fields) = trimmed[index].as_object_mut() {
                    fields.shift_remove(*key);
                }
                options.push(trimmed);
            }
        }
        options
    }
}
