//! Checks a request's head, and reads what it says about the body and the connection.

use crate::request::{Request, latin1};

pub(super) struct Head {
    /// Still without its body.
    pub(super) request: Request,
    pub(super) framing: Framing,
    pub(super) expects_continue: bool,
    pub(super) allows_reuse: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Framing {
    Length(u64),
    Chunks,
}

impl Head {
    /// The error is an entry for [`Traffic::faults`](crate::Traffic::faults).
    pub(super) fn new(parsed: &httparse::Request) -> Result<Self, String> {
        let headers = |decode: fn(&[u8]) -> String| {
            let lines = parsed.headers.iter();
            lines
                .map(|it| (it.name.to_owned(), decode(it.value)))
                .collect()
        };
        let request = Request {
            method: parsed.method.unwrap_or_default().to_owned(),
            target: parsed.path.unwrap_or_default().to_owned(),
            headers: headers(|bytes| String::from_utf8_lossy(bytes).into_owned()),
            latin1_headers: headers(latin1),
            ..Request::default()
        };
        let is_http_1_1 = parsed.version == Some(1);
        let has = |name, item: &str| items(&request, name).any(|it| it.eq_ignore_ascii_case(item));
        Ok(Self {
            framing: check_host(&request, is_http_1_1)
                .and_then(|()| framing(&request))
                .map_err(|cause| broken(&request, cause))?,
            expects_continue: is_http_1_1 && has("expect", "100-continue"),
            allows_reuse: is_http_1_1 && !has("connection", "close"),
            request,
        })
    }
}

pub(super) fn broken(request: &Request, cause: &str) -> String {
    let Request { method, target, .. } = request;
    format!("a broken request, {method} {target}: {cause}")
}

/// RFC 9112 §3.2.
fn check_host(request: &Request, is_required: bool) -> Result<(), &'static str> {
    let is_in_authority =
        |it: char| it.is_ascii_alphanumeric() || "-._~%!$&'()*+,;=:[]".contains(it);
    let mut hosts = request.header_values("host");
    match (hosts.next(), hosts.next()) {
        (None, _) if is_required => Err("it has no Host header"),
        (_, Some(_)) => Err("it has more than one Host header"),
        (Some(host), _) if !host.chars().all(is_in_authority) => {
            Err("its Host header is not a host and a port")
        }
        _ => Ok(()),
    }
}

/// RFC 9112 §6.
fn framing(request: &Request) -> Result<Framing, &'static str> {
    let length = content_length(request)?;
    match items(request, "transfer-encoding").rfind(|it| !it.is_empty()) {
        None => Ok(Framing::Length(length.unwrap_or(0))),
        Some(_) if length.is_some() => Err("it has both Transfer-Encoding and Content-Length"),
        Some(last) if last.eq_ignore_ascii_case("chunked") => Ok(Framing::Chunks),
        Some(_) => Err("its Transfer-Encoding does not end in chunked"),
    }
}

/// The same length twice is readable (RFC 9110 §8.6), and left for the case to judge.
fn content_length(request: &Request) -> Result<Option<u64>, &'static str> {
    let mut agreed = None;
    for text in items(request, "content-length") {
        let length = text.parse().ok().filter(|_| !text.starts_with('+'));
        let length = length.ok_or("its Content-Length is not a number")?;
        if agreed.replace(length).is_some_and(|other| other != length) {
            return Err("its Content-Length headers disagree");
        }
    }
    Ok(agreed)
}

/// The items of a header whose value is a list.
fn items<'a>(request: &'a Request, name: &'a str) -> impl DoubleEndedIterator<Item = &'a str> {
    let lines: Vec<_> = request.header_values(name).collect();
    lines
        .into_iter()
        .flat_map(|line| line.split(','))
        .map(str::trim)
}
