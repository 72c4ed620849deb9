//! Replies that come before the request's body has gone (RFC 9112 §9.5).

use std::io::Read;
use std::sync::Mutex;
use std::sync::mpsc::channel;

use super::*;

/// More than the buffers of a loopback connection hold.
const UPLOAD_BYTES: usize = 24 << 20;

fn uploading(server: Server) -> Probe {
    let script = format!(
        r#"post("$base", {{ body: "{}" }}).assert({{ check: [this.body] }})"#,
        "$part".repeat(UPLOAD_BYTES >> 16)
    );
    let part = "x".repeat(1 << 16);
    Probe::new(&script, server).with("vars.json", format!(r#"{{ "part": "{part}" }}"#))
}

fn status_and_body(probe: &Probe) -> (Value, String) {
    let call = probe.run(&["--vars", "vars.json"]).1["calls"][0].take();
    (
        call["response"]["status"].clone(),
        body_of(&call).to_owned(),
    )
}

/// Other systems drop what they have received when the reset comes.
#[cfg(target_os = "linux")]
#[test]
fn a_refusal_and_a_close_give_the_refusal() {
    for reply in [
        "HTTP/1.1 413 Big\r\nContent-Length: 2\r\n\r\nno",
        "HTTP/1.1 413 Big\r\n\r\nno",
    ] {
        let probe = uploading(Server::new(move |stream| {
            stream.write_all(reply.as_bytes())
        }));
        assert_eq!(status_and_body(&probe), (413.into(), "no".to_owned()));
    }
}

#[test]
fn a_refusal_from_a_server_that_stops_reading_ends_the_call() {
    let held = Mutex::new(Vec::new());
    let probe = uploading(Server::new(move |stream| {
        held.lock().unwrap().push(stream.try_clone()?);
        stream.write_all(b"HTTP/1.1 401 Who\r\nContent-Length: 2\r\n\r\nno")
    }));
    assert_eq!(status_and_body(&probe), (401.into(), "no".to_owned()));
}

#[test]
fn a_server_that_accepts_early_still_gets_the_whole_body() {
    let (sender, counts) = channel();
    let probe = uploading(Server::new(move |stream| {
        stream
            .write_all(b"HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 202 Yes\r\nContent-Length: 2\r\n\r\nok")?;
        let _ = sender.send(stream.read_to_end(&mut Vec::new()).ok());
        Ok(())
    }));
    assert_eq!(status_and_body(&probe), (202.into(), "ok".to_owned()));
    assert_eq!(counts.recv().unwrap(), Some(UPLOAD_BYTES));
}
