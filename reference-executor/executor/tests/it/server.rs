//! A loopback server that answers every request with bytes of the test's choosing.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

pub(crate) struct Server {
    pub(crate) origin: String,
    heads: Receiver<String>,
}

impl Server {
    /// For requests that have no body.
    pub(crate) fn new(answer: impl Fn(&mut TcpStream) -> io::Result<()> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let (sender, heads) = channel();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty());
                let _ = sender.send(lines.collect::<Vec<_>>().join("\n"));
                let _ = answer(&mut stream);
            }
        });
        Self { origin, heads }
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

    /// The heads of the requests since the last time this was asked.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.heads.try_iter().collect()
    }
}
