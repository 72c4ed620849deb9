//! A program written against what the second release added to the libraries. It must go on building
//! and passing: never edit it to suit a change. `tests/released_api.rs` has the first release's.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use lace_conformance::Harness;
use lace_mock_server::{
    Certificates, DESCRIPTORS_PER_SERVER, Error, Request, Script, Served, Server, Traffic,
};

const _: fn(Harness) -> Harness = Harness::warm;
const _: fn(Harness) -> ExitCode = Harness::run;
const _: [fn(Vec<OsString>) -> ExitCode; 2] = [lace_executor::main, jempl_executor::main];
const _: u64 = DESCRIPTORS_PER_SERVER;

#[test]
fn the_text_functions_describe_a_pasted_character() {
    let hint: String = lace_text::paste_hint("a = \u{201C}b\u{201D}");
    let message: String = lace_text::unexpected_character('\u{A0}');
    assert!(!hint.is_empty() && message.contains("00A0"), "{message}");
    assert_eq!(lace_text::paste_hint("a = \"b\""), "");
}

#[test]
fn certificates_give_their_facts_and_a_java_trust_store() -> Result<(), Error> {
    let certificates: Certificates = Certificates::generate()?.long_lived()?;
    let store: Vec<u8> = certificates.java_trust_store();
    let facts: Vec<(&'static str, &str)> = certificates.placeholders().collect();
    assert!(!store.is_empty() && facts.iter().any(|(name, _)| *name == "cert_subject"));
    Ok(())
}

#[test]
fn the_traffic_records_what_was_served() -> Result<(), Error> {
    let Traffic {
        requests,
        started,
        trouble,
        ..
    } = tokio::runtime::Runtime::new().unwrap().block_on(serve())?;
    let (started, trouble): (Option<SystemTime>, Option<String>) = (started, trouble);
    assert!(started.is_some() && trouble.is_none());

    let Request {
        sni,
        connection,
        resends,
        served,
        ..
    } = requests[0].clone();
    assert_eq!((sni, connection, resends), (None::<String>, 1_u64, 0_u32));
    let Served {
        status,
        reason,
        headers,
        body_len,
        began,
        is_whole,
        ..
    } = served.unwrap();
    let _: Duration = began;
    assert_eq!((status, body_len, is_whole), (201_u16, 2_u64, true));
    assert_eq!(reason, String::from("Made"));
    assert!(headers.contains(&("X-Name".to_owned(), "a".to_owned())));
    Ok(())
}

async fn serve() -> Result<Traffic, Error> {
    let script = Script::from_toml(
        "[[exchange]]\nreply = { status = 201, reason = 'Made', headers.X-Name = 'a', body = 'hi' }",
    )?;
    let server = Server::start(&script, &Certificates::generate()?).await?;
    let address = server.origin().trim_start_matches("http://").to_owned();
    let fetch = move || {
        let (mut stream, mut reply) = (TcpStream::connect(address)?, String::new());
        stream.write_all(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")?;
        stream.read_to_string(&mut reply).map(|_| reply)
    };
    let reply = tokio::task::spawn_blocking(fetch).await.unwrap().unwrap();
    assert!(reply.ends_with("\r\n\r\nhi"), "{reply}");
    Ok(server.finish().await)
}
