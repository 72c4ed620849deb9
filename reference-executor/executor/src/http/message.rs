//! Builds one HTTP request, refusing any text that would change its structure.

use std::borrow::Cow;

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{CONTENT_LENGTH, HOST, HeaderName, HeaderValue, LOCATION, TRANSFER_ENCODING};
use hyper::http::response::Parts;
use url::{Position, Url};

use crate::request::{Pairs, Request};

pub(super) type Message = hyper::Request<Full<Bytes>>;

pub(crate) fn parse_url(text: &str) -> Result<Url, String> {
    let invalid = |cause: &str| {
        format!(
            "cannot request {:?}: {cause}",
            text.chars().take(200).collect::<String>()
        )
    };
    // The URL parser would silently drop these, and so request something else.
    if text.trim().contains(['\r', '\n', '\t']) {
        return Err(invalid("the URL holds a line break or a tab"));
    }
    let url = Url::parse(text).map_err(|cause| invalid(&cause.to_string()))?;
    match url.scheme() {
        "http" | "https" => Ok(url),
        _ => Err(invalid("the URL must start with http:// or https://")),
    }
}

pub(super) fn build(request: &Request, url: &Url, jar_cookies: Pairs) -> Result<Message, String> {
    let breaks_out =
        |(name, value): &&(String, String)| name.contains(['=', ';']) || value.contains(';');
    if let Some((name, _)) = request.cookies.iter().find(breaks_out) {
        return Err(format!(
            "cannot send the cookie {name:?}: a `;`, or a `=` in its name, would start another"
        ));
    }
    let body = request.body.clone().unwrap_or_default();
    let mut message = hyper::Request::builder()
        .method(request.method.to_ascii_uppercase().as_str())
        .uri(&url[Position::BeforePath..Position::AfterQuery]);
    let headers = request.headers_with(jar_cookies);
    if !headers
        .iter()
        .any(|(name, _)| name.eq_ignore_ascii_case("host"))
    {
        message = message.header(HOST, &url[Position::BeforeHost..Position::AfterPort]);
    }
    for (name, value) in headers {
        let refused = |cause: &str| format!("cannot send the header {name:?}: {cause}");
        let key = HeaderName::from_bytes(name.as_bytes())
            .map_err(|_| refused("it is not a valid name"))?;
        let value = HeaderValue::from_bytes(value.as_bytes())
            .map_err(|_| refused("its value holds a line break or another control character"))?;
        // The body's framing is ours to state.
        if key != CONTENT_LENGTH && key != TRANSFER_ENCODING {
            message = message.header(key, value);
        }
    }
    if request.body.is_some() || matches!(request.method, "post" | "put" | "patch") {
        message = message.header(CONTENT_LENGTH, body.len());
    }
    message
        .body(Full::new(body))
        .map_err(|cause| format!("cannot build the request: {cause}"))
}

pub(super) fn redirect_target(head: &Parts) -> Option<String> {
    let location = head
        .headers
        .get(LOCATION)
        .filter(|_| matches!(head.status.as_u16(), 301..=303 | 307 | 308))?;
    Some(header_text(location.as_bytes()).into_owned())
}

/// UTF-8 where it is valid, and otherwise HTTP's historical Latin-1.
pub(crate) fn header_text(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::mem::decode_latin1(bytes), Cow::Borrowed)
}
