//! `lace-mock` under bursts of clients, and clients that leave.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use crate::binary::{Running, with_open_files};
use crate::client::GET;

const PATIENCE: Duration = Duration::from_secs(120);

fn send(address: &str, request: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(request).unwrap();
    stream
}

fn reply(stream: TcpStream) -> String {
    std::io::read_to_string(stream).unwrap()
}

/// Runs `clients` with the server's address and process id. Returns the last line of its output,
/// after checking that it ended without an error or a panic.
fn serve(limit: u64, reply: &str, clients: impl FnOnce(&str, u32)) -> String {
    let script = format!("[[exchange]]\nforever = true\nreply = {{ {reply} }}");
    let mut running = Running::start(with_open_files(limit), &script);
    let (address, id) = (running.address().unwrap(), running.child.id());
    let lines = running.lines.take().unwrap();
    let last_line = std::thread::spawn(move || lines.last());
    clients(&address, id);
    running.signal("TERM");
    let errors = std::io::read_to_string(running.child.stderr.take().unwrap()).unwrap();
    assert_eq!(errors, "");
    assert!(running.child.wait().unwrap().success());
    last_line.join().unwrap().unwrap().unwrap()
}

#[test]
fn every_request_of_a_burst_is_answered() {
    let count = serve(256, "body = 'hi', delay_ms = 100", |address, _| {
        let burst: Vec<_> = (0..120).map(|_| send(address, GET)).collect();
        assert!(burst.into_iter().all(|it| reply(it).ends_with("hi")));
        assert!(reply(send(address, GET)).ends_with("hi"));
    });
    assert_eq!(count, "requests: 121, faults: 0");
}

#[test]
fn a_client_that_leaves_during_a_wait_frees_its_descriptors() {
    for script in [
        "delay_ms = 3600000",
        "body = 'hi', body_delay_ms = 3600000",
        "interim = [{ status = 102, pause_ms = 3600000 }]",
        "early = 'hold'",
        "fault = 'stall'",
    ] {
        serve(1024, script, |address, id| {
            let open = || std::fs::read_dir(format!("/proc/{id}/fd")).unwrap().count();
            let wait_until = |is_reached: &dyn Fn() -> bool| {
                let started = Instant::now();
                while !is_reached() {
                    assert!(started.elapsed() < PATIENCE, "{script}: {} open", open());
                    std::thread::sleep(Duration::from_millis(20));
                }
            };
            let before = open();
            let clients: Vec<_> = (0..20).map(|_| send(address, GET)).collect();
            wait_until(&|| open() >= before + 18);
            drop(clients);
            wait_until(&|| open() <= before);
        });
    }
}

/// wiremock panics if a request's body is cut short, and the panic would be on stderr.
#[test]
fn stopping_during_an_upload_shows_no_panic() {
    let head = "PUT / HTTP/1.1\r\nHost: x\r\nContent-Length: 16777216\r\n\r\n";
    let upload = head.to_owned() + &"x".repeat(16 << 20);
    let count = serve(1024, "delay_ms = 3600000", |address, _| {
        drop(send(address, upload.as_bytes()));
    });
    assert_eq!(count, "requests: 1, faults: 0");
}

#[test]
fn requests_past_the_limit_of_the_record_are_counted() {
    let count = serve(1024, "connection = 'keep-alive'", |address, _| {
        let mut stream = send(address, b"");
        let mut reply = [0; b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n".len()];
        for _ in 0..1010 {
            stream.write_all(GET).unwrap();
            stream.read_exact(&mut reply).unwrap();
        }
    });
    assert_eq!(count, "requests: 1010, faults: 0");
}
