//! Reading a `server.toml`.

use lace_mock_server::Script;

#[test]
fn a_bad_script_says_what_is_wrong() {
    for (toml, cause) in [
        ("[[exchange]]\nreply.staus = 1", "unknown field `staus`"),
        (
            "[[exchange]]\nrequest.header = {}",
            "exchange 1: unknown request key `header`",
        ),
        (
            "[[exchange]]\nforever = true\n[[exchange]]",
            "exchange 2: it follows one that is served forever",
        ),
        (
            "[[exchange]]\nreply = { body = '', json = 1 }",
            "only one of",
        ),
        (
            "[[exchange]]\nreply.location = \"/\\r\\nX: 1\"",
            "line break",
        ),
        ("[[exchange]]\nreply.status = 99", "between 200 and 999"),
        (
            "[[exchange]]\nreply = { body = 'ab', repeat = 999999999 }",
            "larger than",
        ),
        (
            "[[exchange]]\nreply.interim = [{ status = 200 }]",
            "between 100 and 199",
        ),
        (
            "[[exchange]]\nreply.interim = [{ status = 103, headers.A = 1 }]",
            "header `A` must be a string",
        ),
        (
            "[[exchange]]\nreply.interim = [{ status = 103, headers.A = \"\\n\" }]",
            "line break",
        ),
        (
            "[[exchange]]\nreply = { raw_head = '', status = 200 }",
            "the whole head",
        ),
        (
            "[[exchange]]\nreply = { reason = '€', latin1 = true }",
            "above U+00FF",
        ),
        (
            "[[exchange]]\nreply = { early = 'drain', connection = 'keep-alive' }",
            "cannot stay open",
        ),
        (
            "[[exchange]]\nrequest.json = 1\nreply.early = 'close'",
            "`json` cannot be checked",
        ),
        (
            "[[exchange]]\nmay_resend = true",
            "needs a reply with a `fault`",
        ),
    ] {
        let message = Script::from_toml(toml).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

fn refusal(toml: &str) -> String {
    match Script::from_toml(toml) {
        Ok(_) => panic!("accepted: {toml:.200}"),
        Err(error) => error.to_string(),
    }
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    for (toml, start) in [
        (
            "\n\ntls = 'good'",
            "line 3, column 7: unknown variant `good`",
        ),
        ("[[exchange]]\n# é\nreply = {", "line 3, column "),
        (
            "[[exchange]]\n[[exchange]]\n\nreply.status = 99",
            "line 4: exchange 2: status 99",
        ),
        (
            "exchange = [\n{ forever = true },\n{},\n]",
            "line 3: exchange 2: it follows",
        ),
        (
            "[[exchange]]\n[exchange.reply.headers]\nA = 'a'\n'B.b' = 1",
            "line 4: exchange 1: header `B.b`",
        ),
        (
            "[[exchange]]\nreply.json = [1, -inf]",
            "line 2, column 18: JSON has no number `-inf`",
        ),
        (
            "[[exchange]]\nrequest.json.a = nan",
            "line 2, column 18: JSON has no number `nan`",
        ),
        (
            "[[exchange]]\nreply.headers.Transfer-Encoding = 'gzip, chunked'",
            "line 2: exchange 1: the server cannot apply the transfer coding `gzip`",
        ),
        (
            "[[exchange]]\nreply.connection = 'keep-alive'\nreply.headers.transfer-encoding = 'identity'",
            "line 3: exchange 1: the `connection` must close",
        ),
    ] {
        let message = refusal(toml);
        assert!(message.starts_with(start), "{toml}: {message}");
    }
}

#[test]
fn a_message_stays_short_whatever_the_file_holds() {
    let long = "é".repeat(700_000);
    let nested =
        |open: &str, depth| format!("reply.json = {}1{}", open.repeat(depth), "}".repeat(depth));
    for (line, cause) in [
        (format!("reply.status = '{long}'"), "expected u16"),
        (format!("reply.'{long}' = 1"), "`fault`"),
        (format!("request.'{long}' = 1"), "expected one of"),
        (format!("reply.location = \"{long}\\n\""), "line break"),
        (format!("reply.body = '{long}' x"), "expected"),
        (format!("reply.json = {}", "[".repeat(100_000)), ""),
        (format!("reply.json{} = 1", ".a".repeat(100_000)), ""),
        (nested("{ a = ", 100_000), ""),
        (
            nested(&format!("{{ a{} = ", ".a".repeat(70)), 70),
            "nested more than",
        ),
    ] {
        let message = refusal(&format!("[[exchange]]\n{line}"));
        assert!(message.len() < 700, "{message:.100}");
        assert!(
            message.starts_with("line 2") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn a_date_in_a_request_is_the_text_as_written() {
    let script = Script::from_toml("[[exchange]]\nrequest.query.day = 2024-01-01").unwrap();
    let expected = script.expected_requests().next().unwrap();
    assert_eq!(expected.request["query"]["day"], "2024-01-01");
}

#[test]
fn a_request_table_is_handed_on_as_written() {
    let script =
        "[[exchange]]\nrequest = { sni = 'localhost', connection = 1, latin1_headers = {} }";
    let script = Script::from_toml(script).unwrap();
    let expected = script.expected_requests().next().unwrap();
    assert!(
        expected
            .request
            .keys()
            .eq(["sni", "connection", "latin1_headers"])
    );
}
