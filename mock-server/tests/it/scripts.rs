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
