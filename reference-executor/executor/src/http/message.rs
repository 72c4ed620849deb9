//! Builds one HTTP request, refusing any text that would change its structure.

use percent_encoding::{CONTROLS, percent_encode};
use url::Position;

use super::Address;
use super::head::Head;
use crate::cookies::CookiePairs;
use crate::octets::has_control;
use crate::request::Request;

/// The request's head, with each header's name as the script wrote it, and its body.
pub(super) fn build<'r>(
    request: &'r Request,
    address: &Address,
    jar_cookies: CookiePairs,
) -> Result<(Vec<u8>, &'r [u8]), String> {
    let breaks_out =
        |(name, value): &&(String, String)| name.contains(['=', ';']) || value.contains(';');
    if let Some((name, _)) = request.cookies.iter().find(breaks_out) {
        return Err(format!(
            "cannot send the cookie \"{}\": a `;`, or a `=` in its name, would start another cookie",
            lace_text::printable(name)
        ));
    }
    let body = request.body.as_deref().unwrap_or_default().as_bytes();
    let mut headers = request.headers_with(jar_cookies);
    let is_set = |wanted| {
        headers
            .iter()
            .any(|(name, _)| name.eq_ignore_ascii_case(wanted))
    };
    let (has_host, has_connection) = (is_set("host"), is_set("connection"));
    if !has_host {
        let host = &address.url[Position::BeforeHost..Position::AfterPort];
        headers.insert(0, ("Host".to_owned(), host.into()));
    }
    // A client that never reuses a connection must say so (RFC 9112 §9.3).
    if !has_connection {
        headers.push(("Connection".to_owned(), "close".into()));
    }
    let (method, target) = (request.method.to_ascii_uppercase(), address.target());
    let mut head = format!("{method} {target} HTTP/1.1\r\n").into_bytes();
    for (name, value) in headers {
        check_header(&name, &value)?;
        // A script cannot change how the body is framed.
        if !matches!(
            &*name.to_ascii_lowercase(),
            "content-length" | "transfer-encoding"
        ) {
            head.extend([name.as_bytes(), b": ", &value, b"\r\n"].concat());
        }
    }
    if request.body.is_some() || matches!(request.method, "post" | "put" | "patch") {
        head.extend(format!("Content-Length: {}\r\n", body.len()).bytes());
    }
    head.extend(b"\r\n");
    Ok((head, body))
}

fn check_header(name: &str, value: &[u8]) -> Result<(), String> {
    let is_token = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    let cause = if name.is_empty() || !name.chars().all(is_token) {
        "it is not a valid name"
    } else if has_control(value) {
        "its value contains a line break or another control character"
    } else {
        return Ok(());
    };
    let name = lace_text::printable(name);
    Err(format!("cannot send the header \"{name}\": {cause}"))
}

/// Each byte that a URL cannot contain is percent-encoded as received, whatever its charset.
pub(super) fn redirect_target(head: &Head) -> Option<String> {
    let location = head.all("location").find(|value| !value.is_empty());
    location
        .filter(|_| matches!(head.status, 301..=303 | 307 | 308))
        .map(|location| percent_encode(location, CONTROLS).to_string())
}
