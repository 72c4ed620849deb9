//! Builds one HTTP request, refusing any text that would change its structure.

use url::{Position, Url};

use super::head::Head;
use crate::cookies::CookiePairs;
use crate::octets::{has_control, header_text};
use crate::request::Request;

pub(crate) fn parse_url(text: &str) -> Result<Url, String> {
    let invalid = |cause: &str| {
        format!(
            "cannot request \"{}\": {cause}",
            lace_text::printable(&text.chars().take(200).collect::<String>())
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

/// The request's head, with each header's name as the script wrote it, and its body.
pub(super) fn build<'r>(
    request: &'r Request,
    url: &Url,
    jar_cookies: CookiePairs,
) -> Result<(Vec<u8>, &'r [u8]), String> {
    let breaks_out =
        |(name, value): &&(String, String)| name.contains(['=', ';']) || value.contains(';');
    if let Some((name, _)) = request.cookies.iter().find(breaks_out) {
        return Err(format!(
            "cannot send the cookie \"{}\": a `;`, or a `=` in its name, would start another",
            lace_text::printable(name)
        ));
    }
    let body = request.body.as_deref().unwrap_or_default().as_bytes();
    let mut headers = request.headers_with(jar_cookies);
    if !headers
        .iter()
        .any(|(name, _)| name.eq_ignore_ascii_case("host"))
    {
        let host = &url[Position::BeforeHost..Position::AfterPort];
        headers.insert(0, ("Host".to_owned(), host.into()));
    }
    let method = request.method.to_ascii_uppercase();
    let target = &url[Position::BeforePath..Position::AfterQuery];
    let mut head = format!("{method} {target} HTTP/1.1\r\n").into_bytes();
    for (name, value) in headers {
        check_header(&name, &value)?;
        // The body's framing is ours to state.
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
        "its value holds a line break or another control character"
    } else {
        return Ok(());
    };
    let name = lace_text::printable(name);
    Err(format!("cannot send the header \"{name}\": {cause}"))
}

/// Each byte that a URL cannot hold is percent-encoded as it came, whatever its charset.
pub(super) fn redirect_target(head: &Head) -> Option<String> {
    let location = head.all("location").find(|value| !value.is_empty());
    let encoded = |&byte: &u8| match byte {
        b' '..=b'~' => header_text(&[byte]),
        _ => format!("%{byte:02X}"),
    };
    location
        .filter(|_| matches!(head.status, 301..=303 | 307 | 308))
        .map(|location| location.iter().map(encoded).collect())
}
