//! Scripts whose requests no client can send, and similar ones that a client can.

use lace_mock_server::Script;

/// Each of them can be served, as earlier releases allowed.
fn check(toml: &str) -> Result<(), String> {
    let script = Script::from_toml(toml).unwrap();
    script.check_satisfiable(toml).map_err(|it| it.to_string())
}

#[test]
fn a_request_that_no_client_can_send_is_refused_with_its_line() {
    for (line, cause) in [
        ("origin = 'mian'", r#""main" or "other", never "mian""#),
        ("origin = '{origin}'", r#""main" or "other""#),
        ("origin.'@regex' = '^http'", r#""main" or "other""#),
        ("method = 'get'", r#"write "GET""#),
        ("method = 'PSOT'", r#"did you mean "POST""#),
        ("method = 'GET '", "not a method"),
        ("method = ['GET', 'HEAD']", "is text"),
        ("method.'@any-of' = ['get', 'head']", "capitals"),
        ("method = '@get'", "unknown matcher"),
        ("path = '/a?x=1'", "use `target`"),
        ("path = 'a'", "start with `/`"),
        ("path = ''", "start with `/`"),
        ("path = '{origin}/a'", "leave out `{origin}`"),
        ("target = '{orign}/a'", "start with `/`"),
        ("headers.Host = '{origin}'", "every request has a Host"),
        ("headers.host = '@absent'", "every request has a Host"),
        ("headers = { X-A = '1', x-a = '2' }", "listed twice"),
        ("path = '/a b'", "%20"),
        ("path.'@regex' = '('", "bad regular expression"),
        ("target = '/a#top'", "`#`"),
        ("query = 'x=1'", "a table"),
        ("query = '@absent'", "never absent"),
        ("query.x = 1", r#"in `x`, the value is text, so write "1""#),
        ("form.x = ['1']", "only a repeated name"),
        ("form.x = ['1', true]", r#"write "true""#),
        ("headers.Content-Length.'@range' = [1]", "is text"),
        ("headers.'X-A:' = 'b'", "not a header name"),
        ("headers.A = ' b'", "spaces"),
        (r#"headers.A = "b\nc""#, "cannot contain"),
        ("latin1_headers.A = '€'", "U+00FF"),
        ("cookies.sid = '1; Path=/'", "attributes"),
        ("cookies.'sid=1' = ''", "not a cookie's name"),
        ("body = { a = 1 }", "is text"),
        ("sni = 'localhost'", "set `tls`"),
        ("connection = 1", "always arrives on connection 2"),
        ("connection = '2'", "always arrives on connection 2"),
    ] {
        let toml = format!("[[exchange]]\n[[exchange]]\nreply.status = 201\nrequest.{line}");
        let message = check(&toml).expect_err(line);
        assert!(
            message.starts_with("line 4: exchange 2: ") && message.contains(cause),
            "{line}: {message}"
        );
    }
}

#[test]
fn keys_that_cannot_be_satisfied_together_are_refused() {
    for (toml, cause) in [
        ("exchange = [{ times = 1001 }]", "requires 1001 requests"),
        (
            "exchange = [{ times = 1000 }, {}]",
            "exchange 2: the script",
        ),
        (
            "exchange = [{ request = { target = '/a?x=1', path = '/b' } }]",
            "`request.path`: it contradicts `request.target`",
        ),
        (
            "exchange = [{ request = { target = '/a?x=1', query = {} } }]",
            "`request.query`: it contradicts",
        ),
        (
            "exchange = [{ request = { body = '', json.a = 1 } }]",
            "`request.json`: it contradicts `request.body`",
        ),
        (
            "exchange = [{ times = 2, request.connection = 1 }]",
            "request 2 always arrives on connection 2",
        ),
        (
            "exchange = [{ reply.connection = 'keep-alive' }, { request.connection = 3 }]",
            "from 1 to 2",
        ),
        (
            "tls = 'valid'\nexchange = [{ request = { origin = 'other', sni = 'a' } }]",
            "set `tls` or `other_tls`",
        ),
        (
            "tls = 'valid'\nexchange = [{ request.sni = '127.0.0.1' }]",
            "IP address",
        ),
        (
            "tls = 'valid'\nexchange = [{ request.sni = 'Localhost' }]",
            "lower case",
        ),
    ] {
        let message = check(toml).expect_err(toml);
        assert!(message.contains(cause), "{toml}: {message}");
    }
}

#[test]
fn an_unusual_request_that_a_client_can_send_is_accepted() {
    for keys in [
        "times = 1000",
        "times = 5000, optional = true",
        "request = { method = 'PROPFIND', path = '/é/%20', origin.'@not' = 'main' }",
        "request = { method = 'OPTIONS', target = '*', sni = '@absent' }",
        "request = { method = 'CONNECT', target = 'localhost:{port}' }",
        "request.target = '{other_origin}/a?b=c'",
        "request.method.'@any-of' = ['get', 'GET']",
        "request = { target = '/a?x=1&x=%20', path = '/a', query.x = ['1', ' '] }",
        "request = { body = '{\"p\":{port}}', json.p.'@type' = 'integer' }",
        "request.headers = { 'no name' = '@absent', A = '', B.'@contains' = ['b'] }",
        "request.headers.A.'@not'.'@regex' = 'a'",
        "request = { cookies.'@length' = 2, body.'@json'.a = 1, json = '@absent' }",
        "times = 2, request.connection = 1, reply.connection = 'keep-alive'",
        "times = 2, request.connection.'@range' = [1, 2]",
    ] {
        assert_eq!(check(&format!("exchange = [{{ {keys} }}]")), Ok(()));
    }
}
