//! Sends a client's request on to wiremock, and reads the response.
//!
//! wiremock panics when a request's body is cut short, so a request that has been started must be
//! written to its end. hyper's client cannot promise that when it is dropped.

use std::io;

use bytes::buf::Chain;
use bytes::{Buf, Bytes, BytesMut};
use http::{Method, Uri};
use httparse::Status;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::Response;
use crate::request::{Request, latin1};
use crate::script::status_has_body;

/// Tells wiremock the request's place in the script, counted from 0.
pub(super) const TURN_HEADER: &str = "x-lace-turn";
pub(super) const MAX_RESPONSE_HEADERS: usize = 250;
/// wiremock refuses a request with over 100 headers, and a name or a target over 64 KiB.
const MAX_REQUEST_HEADERS: usize = 96;
const MAX_HEAD_BYTES: usize = 60 << 10;
const READ_BYTES: usize = 4 << 10;

/// A request as wiremock gets it.
pub(super) struct Forwarded {
    bytes: Chain<Bytes, Bytes>,
    is_head: bool,
}

/// Whether a header is about one connection, and so is not passed on to the next (RFC 9110 §7.6.1).
pub(super) fn is_hop_by_hop(name: &str) -> bool {
    let names = [
        "connection",
        "content-length",
        "expect",
        "transfer-encoding",
        "upgrade",
    ];
    names.iter().any(|it| it.eq_ignore_ascii_case(name))
}

impl Forwarded {
    /// Leaves out what wiremock would refuse, since the request must get its reply all the same.
    /// `needs_body` asks for the reply's body even if the method is `HEAD`.
    pub(super) fn new(request: Request, turn: u64, needs_body: bool) -> Self {
        let method = match request.method.parse() {
            Ok(Method::HEAD) if needs_body => Method::GET,
            Ok(Method::CONNECT) | Err(_) => Method::GET,
            Ok(_) if request.method.len() > MAX_HEAD_BYTES => Method::GET,
            Ok(method) => method,
        };
        let uri = request.target.parse::<Uri>().ok();
        let target = uri.as_ref().and_then(|it| it.path_and_query());
        let target = target
            .map(|it| it.as_str())
            .filter(|it| it.starts_with('/'));
        let mut head = format!("{method} {} HTTP/1.1\r\n", target.unwrap_or("/")).into_bytes();
        let lines = request.latin1_headers.iter();
        let lines = lines
            .filter(|(name, _)| !is_hop_by_hop(name) && !name.eq_ignore_ascii_case(TURN_HEADER));
        for (name, value) in lines.take(MAX_REQUEST_HEADERS) {
            if head.len() + name.len() + value.len() <= MAX_HEAD_BYTES {
                head.extend(name.bytes().chain(*b": "));
                head.extend(value.chars().map(|it| it as u8).chain(*b"\r\n"));
            }
        }
        let length = request.body.len();
        head.extend(format!("{TURN_HEADER}: {turn}\r\ncontent-length: {length}\r\n\r\n").bytes());
        Self {
            bytes: Bytes::from(head).chain(request.body.into()),
            is_head: method == Method::HEAD,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.remaining()
    }

    /// Gives the connection back, ready for another request. Each header value of the response
    /// has one character for each byte.
    pub(super) async fn send(self, stream: TcpStream) -> io::Result<(Response, TcpStream)> {
        let mut upload = Upload(Some((stream, self.bytes)));
        if let Some((stream, bytes)) = &mut upload.0 {
            stream.write_all_buf(bytes).await?;
        }
        let (mut stream, _) = upload.0.take().ok_or(io::ErrorKind::NotConnected)?;
        let mut buffer = BytesMut::new();
        let mut response = loop {
            read_more(&mut stream, &mut buffer).await?;
            if let Some(response) = take_head(&mut buffer)? {
                break response;
            }
        };
        if !self.is_head && status_has_body(response.status) {
            buffer.reserve(response.content_length.saturating_sub(buffer.len()));
            while buffer.len() < response.content_length {
                read_more(&mut stream, &mut buffer).await?;
            }
            response.body = buffer.freeze();
        }
        Ok((response, stream))
    }
}

/// A connection with the bytes that are still to be written. If it is dropped, a thread writes them.
struct Upload(Option<(TcpStream, Chain<Bytes, Bytes>)>);

impl Drop for Upload {
    fn drop(&mut self) {
        let Some((stream, bytes)) = self.0.take() else {
            return;
        };
        let stream = stream.into_std();
        let _ = std::thread::Builder::new().spawn(move || {
            let mut stream = stream?;
            stream.set_nonblocking(false)?;
            io::copy(&mut bytes.reader(), &mut stream)
        });
    }
}

async fn read_more(stream: &mut TcpStream, buffer: &mut BytesMut) -> io::Result<()> {
    if buffer.len() == buffer.capacity() {
        buffer.reserve(READ_BYTES);
    }
    match stream.read_buf(buffer).await? {
        0 => Err(io::Error::other("it closed the connection")),
        _ => Ok(()),
    }
}

/// `None` until the whole head is in the buffer.
fn take_head(buffer: &mut BytesMut) -> io::Result<Option<Response>> {
    // wiremock adds `date` and `content-length`.
    let mut headers = [httparse::EMPTY_HEADER; MAX_RESPONSE_HEADERS + 2];
    let mut head = httparse::Response::new(&mut headers);
    let Status::Complete(length) = head.parse(buffer).map_err(io::Error::other)? else {
        return Ok(None);
    };
    let lines = head.headers.iter();
    let headers: Vec<_> = lines
        .map(|it| (it.name.to_owned(), latin1(it.value)))
        .collect();
    let content_length = headers.iter().find(|(name, _)| name == "content-length");
    let response = Response {
        status: head.code.unwrap_or_default(),
        content_length: content_length
            .map_or(Ok(0), |(_, it)| it.parse().map_err(io::Error::other))?,
        headers,
        body: Bytes::new(),
    };
    buffer.advance(length);
    Ok(Some(response))
}
