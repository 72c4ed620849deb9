//! A response as chain methods see it (§3.4), and as the result records it (§9.2).

use data_url::mime::Mime;
use encoding_rs::{Encoding, UTF_8};
use lace_language::json::{self, JsonError};
use lace_language::value::{Map, Value, object};

use crate::http::{Head, Reply};
use crate::octets::header_text;

/// The fields that `this` and the record share: each one's name in the first, then in the second.
const RECORDED: [(&str, &str); 12] = [
    ("status", "status"),
    ("statusText", "statusText"),
    ("headers", "headers"),
    ("responseTime", "responseTimeMs"),
    ("dnsMs", "dnsMs"),
    ("connect", "connectMs"),
    ("tlsMs", "tlsMs"),
    ("ttfb", "ttfbMs"),
    ("transfer", "transferMs"),
    ("size", "sizeBytes"),
    ("dns", "dns"),
    ("tls", "tls"),
];

pub(crate) struct Response {
    pub(crate) this: Value,
    pub(crate) bytes: Vec<u8>,
    /// In lower case, without parameters.
    pub(crate) media_type: String,
    /// The body's text, when `this.body` is the parsed JSON.
    json_text: Option<Value>,
}

impl Response {
    pub(crate) fn new(reply: Reply, redirects: &[String], warnings: &mut Vec<String>) -> Self {
        let Reply {
            head,
            body: bytes,
            route,
            ttfb_ms,
            transfer_ms,
            total_ms,
        } = reply;
        let content_type = head.all("content-type").next();
        let content_type = content_type.and_then(|value| header_text(value).parse::<Mime>().ok());
        let media_type = content_type
            .as_ref()
            .map(|it| format!("{}/{}", it.type_, it.subtype));
        let media_type = media_type.unwrap_or_default();
        let charset = content_type
            .as_ref()
            .and_then(|it| it.get_parameter("charset"));
        let encoding = charset.and_then(|label| Encoding::for_label(label.as_bytes()));
        let text = decode(&bytes, encoding.unwrap_or(UTF_8));
        let (body, json_text) = match (media_type == "application/json").then(|| json::parse(&text))
        {
            Some(Ok(parsed)) => (parsed, Some(text.into())),
            Some(Err(limit @ JsonError::TooManyValues)) => {
                warnings.push(format!("this.body is left as text: {limit}"));
                (text.into(), None)
            }
            _ => (text.into(), None),
        };
        let this = object([
            ("status", head.status.into()),
            ("statusText", head.reason.as_str().into()),
            ("body", body),
            ("headers", headers(&head)),
            ("responseTime", total_ms.into()),
            ("connect", route.connect_ms.into()),
            ("ttfb", ttfb_ms.into()),
            ("transfer", transfer_ms.into()),
            ("size", bytes.len().into()),
            ("redirects", redirects.to_vec().into()),
            (
                "dns",
                serde_json::json!({ "resolvedIps": route.resolved, "resolvedIp": route.connected })
                    .into(),
            ),
            ("dnsMs", route.dns_ms.into()),
            ("tls", route.tls.into()),
            ("tlsMs", route.tls_ms.into()),
        ]);
        Self {
            this,
            bytes,
            media_type,
            json_text,
        }
    }

    /// The body as a string.
    pub(crate) fn raw_body(&self) -> &Value {
        self.json_text.as_ref().unwrap_or(&self.this["body"])
    }

    /// `body_path` is the saved file, or the reason why there is none.
    pub(crate) fn record(&self, body_path: Result<String, &str>) -> Value {
        let mut record: Value = RECORDED
            .iter()
            .map(|&(field, recorded)| (recorded, self.this[field].clone()))
            .collect();
        record["bodyPath"] = body_path.as_deref().ok().into();
        if let Err(reason) = body_path {
            record["bodyNotCapturedReason"] = reason.into();
        }
        record
    }
}

/// A byte-order mark wins over the declared charset.
fn decode(bytes: &[u8], declared: &'static Encoding) -> String {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((declared, 0));
    let bytes = &bytes[mark_length..];
    if encoding == UTF_8 {
        // On a binary body this is many times quicker than `encoding_rs`.
        return String::from_utf8_lossy(bytes).into_owned();
    }
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A header that came several times is an array.
fn headers(head: &Head) -> Value {
    let mut headers = Map::new();
    for (name, value) in &head.headers {
        let value = header_text(value).into();
        match headers.entry(name.clone()).or_insert(Value::Null) {
            new @ Value::Null => *new = value,
            Value::Array(values) => values.push(value),
            first => *first = vec![std::mem::take(first), value].into(),
        }
    }
    headers.into()
}
