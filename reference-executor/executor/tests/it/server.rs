//! A loopback server that answers every request with bytes of the test's choosing.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};

pub(crate) struct Server {
    pub(crate) origin: String,
    heads: Receiver<String>,
}

impl Server {
    /// `answer` gets the connection after the request's head, and after its body if that is small.
    pub(crate) fn new(answer: impl Fn(&mut TcpStream) -> io::Result<()> + Send + 'static) -> Self {
        let (sender, heads) = channel();
        let server = Self::raw("http", move |stream| {
            let _ = sender.send(read_request(stream)?);
            answer(stream)
        });
        Self { heads, ..server }
    }

    /// `serve` gets each connection untouched.
    pub(crate) fn raw(
        scheme: &str,
        serve: impl Fn(&mut TcpStream) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("{scheme}://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let _ = serve(&mut stream);
            }
        });
        Self {
            origin,
            heads: channel().1,
        }
    }

    pub(crate) fn in_turn<const N: usize>(replies: [Vec<u8>; N]) -> Self {
        let replies = Mutex::new(replies.into_iter());
        Self::new(move |stream| {
            stream.write_all(&replies.lock().unwrap().next().unwrap_or_default())
        })
    }

    pub(crate) fn replying(header: &str, body: &[u8]) -> Self {
        let head = format!(
            "HTTP/1.1 200 OK\r\n{header}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        let reply = [head.as_bytes(), body].concat();
        Self::new(move |stream| stream.write_all(&reply))
    }

    pub(crate) fn json(body: &str) -> Self {
        Self::replying("Content-Type: application/json", body.as_bytes())
    }

    /// The requests since the last time this was asked.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.heads.try_iter().collect()
    }
}

/// Each byte becomes the character of that number, and each CRLF a line feed.
fn read_request(stream: &mut TcpStream) -> io::Result<String> {
    let (mut request, mut byte) = (String::new(), [0]);
    while !request.ends_with("\r\n\r\n") {
        stream.read_exact(&mut byte)?;
        request.push(byte[0].into());
    }
    let length = request
        .lines()
        .find_map(|line| line.strip_prefix("Content-Length: "));
    if let Some(Ok(small @ ..4096)) = length.map(str::parse) {
        stream.take(small).read_to_string(&mut request)?;
    }
    Ok(request
        .replace("\r\n", "\n")
        .trim_end_matches('\n')
        .to_owned())
}
