//! Hostile servers and scripts meet a stated limit, within the memory cap.

use std::time::Duration;

use serde_json::json;

use super::*;

const GET: &str = r#"get("$base").expect(status: 200)"#;

#[track_caller]
fn assert_call_fails(script: &str, server: Server, wanted: &str) {
    let (code, result) = Probe::new(script, server).run(&[]);
    let failed = result["calls"]
        .as_array()
        .unwrap()
        .iter()
        .find(|call| call["outcome"] == "failure");
    assert_says(&failed.unwrap()["error"], wanted);
    assert_eq!(code, 1);
}

#[test]
fn an_endless_body_is_cut() {
    let server = Server::new(|stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            stream.write_all(&[b'x'; 1 << 16])?;
        }
    });
    assert_call_fails(GET, server, "larger than the limit of 32 MiB");
}

#[test]
fn the_deadline_covers_a_dripped_body() {
    let server = Server::new(|stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            stream.write_all(b"x")?;
            std::thread::sleep(Duration::from_millis(10));
        }
    });
    let (code, result) = Probe::new(
        r#"get("$base", { timeout: { ms: 150 } }).expect(status: 200)"#,
        server,
    )
    .run(&[]);
    assert_eq!((code, &result["outcome"]), (2, &json!("timeout")));
}

#[test]
fn a_broken_response_fails_its_call() {
    let raw = |bytes: &'static [u8]| Server::new(move |stream| stream.write_all(bytes));
    assert_call_fails(GET, raw(b"SSH-2.0\r\n\r\n"), "no valid response");
    assert_call_fails(
        GET,
        raw(b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf"),
        "cut short",
    );
    assert_call_fails(
        GET,
        raw(b"HTTP/1.1 302 Found\r\nLocation: file:///x\r\n\r\n"),
        "must start with http",
    );
}

#[test]
fn json_that_is_too_wide_or_too_deep_stays_text() {
    let script =
        r#"get("$base").assert({ expect: [count(this.body) eq 1, includes("[", this.body)] })"#;
    let (code, result) = Probe::new(
        script,
        Server::json(&format!("[{}0]", "0,".repeat(5_000_000))),
    )
    .run(&[]);
    assert_says(&result["calls"][0]["warnings"][0], "limit of 250000 values");
    assert_eq!(code, 0);
    let deep = format!("{}{}", "[0,".repeat(50_000), "0]".repeat(50_000));
    assert_eq!(Probe::new(script, Server::json(&deep)).run(&[]).0, 0);
}

#[test]
fn stored_values_cannot_grow_without_end() {
    for (growth, limit) in [
        (format!("\"{}\"", "@".repeat(400)), "limit of 96 MiB"),
        (["@"; 400].join(" + "), "limit of 96 MiB"),
        (format!("[{}]", "@,".repeat(100)), "limit of 96 MiB"),
        ("[[[[[[[[@]]]]]]]]".to_owned(), "limit of 100 levels"),
    ] {
        let entries: String = (1..20)
            .map(|n| format!("$$v{n}: {},", growth.replace('@', &format!("$$v{}", n - 1))))
            .collect();
        assert_call_fails(
            &format!(r#"get("$base").store({{ $$v0: "seed", {entries} }})"#),
            Server::json("{}"),
            limit,
        );
    }
}

#[test]
fn the_tallest_expression_runs() {
    let script = format!(
        r#"get("$base").assert({{ expect: [{}1{} eq 500] }})"#,
        "-".repeat(64),
        " + 1".repeat(499)
    );
    assert_eq!(Probe::new(&script, Server::json("{}")).run(&[]).0, 0);
}

#[test]
fn a_schema_that_loops_or_points_outside_is_refused() {
    let probe = Probe::new(
        r#"get("$base").expect(body: schema($s))"#,
        Server::json("{}"),
    );
    for schema in [
        json!({ "$ref": "#" }),
        json!({ "$ref": "#/$defs/a", "$defs": { "a": { "allOf": [{ "$ref": "#/$defs/a" }] } } }),
        json!({ "$ref": "#a", "$defs": { "a": { "$anchor": "a", "allOf": [{ "$ref": "#a" }] } } }),
        json!({ "$id": "urn:x:a", "allOf": [{ "$ref": "urn:x:a" }] }),
        json!({ "$ref": "#/$defs/a%20b", "$defs": { "a b": { "allOf": [{ "$ref": "#/$defs/a%20b" }] } } }),
        json!({ "$dynamicAnchor": "a", "allOf": [{ "$dynamicRef": "#a" }] }),
        json!({ "$ref": format!("{}/schema.json", probe.server.origin) }),
    ] {
        let (code, result) = probe.run(&["--var", &format!("s={schema}")]);
        assert_says(
            &result["calls"][0]["assertions"][0]["actual"]["detail"],
            "the schema is not usable",
        );
        assert_eq!((code, probe.server.requests().len()), (1, 1), "{schema}");
    }
}
