//! A program written against the first release's libraries. It must go on building and passing:
//! never edit it to suit a change.

use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use lace_conformance::Harness;
use lace_mock_server::{Certificates, ExpectedRequests, Request, Script, Server, Traffic};

const BINARY: &str = env!("CARGO_BIN_EXE_lace-conformance");

fn main() -> ExitCode {
    assert!(
        lace_cases::files("lace")
            .unwrap()
            .any(|(path, _)| path == "suite.toml")
    );
    let text: String =
        lace_text::read(Path::new("tests/format-1/known-failures.txt"), 1 << 20).unwrap();
    assert_eq!(
        lace_text::printable(&lace_text::decode(text.as_bytes()).unwrap()),
        text
    );
    let missing: lace_text::ReadError = lace_text::read_bytes(Path::new("missing"), 1).unwrap_err();
    assert_eq!(
        (missing.path.to_str(), missing.cause.kind()),
        (Some("missing"), std::io::ErrorKind::NotFound)
    );
    tokio::runtime::Runtime::new()
        .unwrap()
        .block_on(serve())
        .unwrap();

    let _: [Harness; 2] = [
        Harness::program("executor")
            .vectors("vectors")
            .omit("actions"),
        Harness::manifest("lace-executor.toml").clone(),
    ];
    Harness::command([BINARY, "--as-reference-executor", "lace"])
        .suite("lace")
        .cases("tests/format-1/loose")
        .spec("0.9.7")
        .strict()
        .known_failures("tests/format-1/known-failures.txt")
        .timeout(Duration::from_secs(120))
        .env("NAME", "value")
        .run()
}

async fn serve() -> Result<(), lace_mock_server::Error> {
    let script = Script::from_toml("[[exchange]]\nreply = { status = 204 }")?;
    assert_eq!(
        script,
        Script::from_json(serde_json::json!({ "exchange": [{ "reply": { "status": 204 } }] }))?
    );
    let ExpectedRequests {
        request,
        least,
        most,
        ..
    } = script.expected_requests().next().unwrap();
    assert!(request.is_empty() && (least, most) == (1, Some(1)) && !script.waits());

    let folder = tempfile::tempdir().unwrap();
    Certificates::generate()?.save(folder.path())?;
    let certificates = Certificates::load(folder.path())?;
    assert!(certificates.ca_pem().starts_with("-----BEGIN"));
    drop(Server::start_on(0, &script, &certificates).await?);
    let server = Server::start(&script, &certificates).await?;
    assert!(
        server
            .placeholders()
            .any(|(name, value)| (name, value) == ("origin", server.origin()))
    );
    drop((server.first_arrival(), server.narrate(drop::<String>)));
    let Traffic {
        requests, faults, ..
    } = server.finish().await;
    assert!(requests.is_empty() && faults.is_empty());

    let request = Request::default();
    let Request {
        other_origin,
        arrived,
        method,
        target,
        headers,
        body,
        ..
    } = request.clone();
    let _: (bool, Duration, String, String) = (other_origin, arrived, method, target);
    let _: (Vec<(String, String)>, Vec<u8>) = (headers, body);
    assert_eq!(request.header_values("host").count(), 0);
    Ok(())
}
