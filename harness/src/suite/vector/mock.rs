//! Converts a vector's `http_mock` field to a script for the mock server.

use serde::Deserialize;
use serde_json::{Map, Value, json};

#[derive(Deserialize)]
pub(super) struct MockResponse {
    #[serde(default)]
    outcome: Outcome,
    status: Option<u16>,
    status_text: Option<String>,
    #[serde(default)]
    headers: Map<String, Value>,
    body: Option<String>,
    delay_ms: Option<u64>,
    ttfb_delay_ms: Option<u64>,
    redirect_to: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    #[default]
    Response,
    Timeout,
    #[serde(alias = "connection_error", alias = "tls_error")]
    Error,
}

pub(super) fn server_script(responses: &[MockResponse], tls: Option<&str>) -> Value {
    let mut exchanges = Vec::new();
    for response in responses {
        let forever = response.redirect_to.as_ref().map(|_| true);
        exchanges.push(without_blanks(
            json!({ "forever": forever, "optional": true, "reply": response.reply() }),
        ));
        if forever.is_some() {
            break;
        }
    }
    without_blanks(json!({ "tls": tls, "exchange": exchanges }))
}

impl MockResponse {
    fn reply(&self) -> Value {
        let has_location = self
            .headers
            .keys()
            .any(|name| name.eq_ignore_ascii_case("location"));
        let fault = match self.outcome {
            Outcome::Response => None,
            Outcome::Timeout => Some("stall"),
            Outcome::Error => Some("reset"),
        };
        without_blanks(json!({
            "status": self.status,
            "reason": self.status_text,
            "headers": self.headers,
            "location": self.redirect_to.as_ref().filter(|_| !has_location),
            "body": self.body,
            "delay_ms": self.delay_ms.or(self.ttfb_delay_ms),
            "fault": fault,
        }))
    }
}

fn without_blanks(mut table: Value) -> Value {
    if let Some(fields) = table.as_object_mut() {
        fields.retain(|_, value| ![Value::Null, json!(""), json!({}), json!([])].contains(value));
    }
    table
}
