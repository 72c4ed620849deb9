//! What `lace-mock` and `repro` print, and serving a script again for each run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lace_mock_server::{Expectations, Script, Server};
use lace_pattern::Placeholders;

use crate::client::{ask, start};

const TWO_CALLS: &str = "exchange = [\
    { request.path = '/a', reply.status = 201 }, { request.path = '/b', reply.status = 202 }]";

fn expectations(server: &Server, toml: &str) -> Expectations {
    let mut placeholders = Placeholders::default();
    for (name, value) in server.placeholders() {
        placeholders.set(name, value);
    }
    Expectations::new(&Script::from_toml(toml).unwrap(), &placeholders)
}

async fn status(server: &Server, target: &str) -> String {
    let request = format!("GET {target} HTTP/1.1\r\nHost: x\r\n\r\n");
    ask(server, request.as_bytes()).await[9..12].to_owned()
}

async fn transcript_of(toml: &str, targets: &[&str]) -> String {
    let server = start(toml).await;
    let mut transcript = server.transcript(Some(expectations(&server, toml)));
    for target in targets {
        status(&server, target).await;
    }
    server.finish().await;
    let mut text = String::new();
    while let Some(lines) = transcript.next().await {
        text += &(lines + "\n");
    }
    text + &transcript.summary()
}

#[tokio::test]
async fn a_transcript_has_the_replies_and_each_difference_from_the_script() {
    let advice = "exchange = [{ request.path.'@should' = '/a', reply.body = \"hi\\u001B\" }]";
    for (toml, targets, part, faults) in [
        (TWO_CALLS, &["/a", "/b"][..], "reply: HTTP/1.1 202 ", 0),
        (
            TWO_CALLS,
            &["/x", "/b"],
            r#"fault: requests[0].path: expected "/a", got "/x""#,
            1,
        ),
        (
            TWO_CALLS,
            &["/a", "/b", "/c"],
            "fault: one request too many",
            1,
        ),
        (TWO_CALLS, &["/a"], "expected at least 2, got 1", 1),
        (
            "exchange = [{ request.query = {} }]",
            &["/?a=1"],
            "query.a: expected nothing",
            1,
        ),
        (advice, &["/x"], "advisory: requests[0].path", 0),
        (advice, &["/a"], "body, 3 bytes: hi", 0),
    ] {
        let text = transcript_of(toml, targets).await;
        let totals = format!("\nrequests: {}, faults: {faults}", targets.len());
        assert!(text.contains(part) && text.ends_with(&totals), "{text}");
        assert!(!text.contains('\u{1b}'));
    }
}

/// Each step is a target, after `!` if the client reports a start. Returns the statuses.
async fn statuses(toml: &str, steps: &str) -> String {
    let (server, has_started) = (start(toml).await, Arc::new(AtomicBool::new(false)));
    let flag = has_started.clone();
    server.restart_for_each_run(expectations(&server, toml), move || {
        flag.swap(false, Ordering::SeqCst)
    });
    let mut statuses = Vec::new();
    for step in steps.split(' ') {
        has_started.store(step.starts_with('!'), Ordering::SeqCst);
        statuses.push(status(&server, step.trim_start_matches('!')).await);
    }
    statuses.join(" ")
}

#[tokio::test]
async fn each_run_gets_the_script_from_its_start() {
    let unchecked = "exchange = [{ reply.status = 201 }, { reply.status = 202, forever = true }]";
    for (toml, steps, expected) in [
        (TWO_CALLS, "!/a /b !/a /b", "201 202 201 202"),
        // Stopped half-way, and then with a changed first request.
        (TWO_CALLS, "!/a !/a !/x /b", "201 201 201 202"),
        (unchecked, "!/a /a !/a /a", "201 202 201 202"),
        // A wrong request, or one too many, is not a new run.
        (TWO_CALLS, "!/a /a /a", "201 202 500"),
        // A false report, as when an editor opens the script in the middle of a run.
        (TWO_CALLS, "!/a !/b", "201 202"),
        // No reports at all.
        (TWO_CALLS, "/a /b /x /b", "201 202 201 202"),
        (TWO_CALLS, "/a /a /x", "201 201 202"),
    ] {
        assert_eq!(statuses(toml, steps).await, expected, "{steps}");
    }
}
