//! `Set-Cookie` as RFC 6265 §5 reads it.

use super::*;

/// The `Cookie` header of a request for `/`, after a reply with these lines.
fn sent_after(lines: &[&[u8]]) -> String {
    let lines = lines
        .iter()
        .flat_map(|line| [b"Set-Cookie: ", *line, b"\r\n"].concat());
    let reply = [
        b"HTTP/1.1 200 OK\r\n".to_vec(),
        lines.collect(),
        b"\r\n".to_vec(),
    ]
    .concat();
    let probe = Probe::new(
        &r#"get("$base").wait(0)"#.repeat(2),
        Server::in_turn([reply, OK.into()]),
    );
    assert_eq!(probe.run(&[]).0, 0);
    let request = probe.server.requests().remove(1);
    let header = request
        .lines()
        .find_map(|line| line.strip_prefix("Cookie: "));
    header.unwrap_or_default().to_owned()
}

#[track_caller]
fn assert_all(attributes: &[String], wanted: &str) {
    for attribute in attributes {
        let line = format!("s=new; {attribute}");
        assert_eq!(
            sent_after(&[b"s=old", line.as_bytes()]),
            wanted,
            "{attribute}"
        );
    }
}

#[test]
fn a_past_date_in_any_form_deletes() {
    let dates = [
        "Thu, 01 Jan 1970 00:00:00 UTC",
        "Thu, 01-Jan-1970 00:00:01 GMT",
        "Thursday, 01-Jan-70 00:00:00 GMT",
        "Sun Nov  6 08:49:37 1994",
        "1 JANUARY 2001 0:0:0",
        "Mon, 1st feb 99 1:02:03 +0100",
        "2001 00:00:00.000Z Jan 31",
        "\"Fri, 31/Dec/1999 23:59:59\"",
        "Xyz, 01 Jan 1601 00:00:00",
        "Tue, 29 Feb 00 00:00:00 GMT",
        "Thu Jan 01 1970 01:00:00 GMT+0100 (CET)",
    ];
    assert_all(&dates.map(|date| format!("Expires={date}")), "");
}

#[test]
fn a_future_or_invalid_date_keeps() {
    let dates = [
        "Fri, 31 Dec 9999 23:59:59 GMT",
        "Tue, 31-Dec-69 23:59:59 GMT",
        "Thu, 01 Jan 1600 00:00:00 GMT",
        "Thu, 30 Feb 1970 00:00:00 GMT",
        "Thu, 01 Jan 1970 24:00:00 GMT",
        "Thu, 01 Jan 1970 00:00:60 GMT",
        "Thu, 01 Jan 1970",
        "1970-01-01T00:00:00Z",
        "0",
        "",
    ];
    assert_all(&dates.map(|date| format!("Expires={date}")), "s=new");
}

#[test]
fn the_last_valid_attribute_counts_and_max_age_beats_expires() {
    let past = "Expires=1 Jan 1970 00:00:00";
    let deleting = [
        "Max-Age=0",
        "max-AGE = -5",
        "Max-Age=9; Max-Age=0;;",
        "Max-Age=0; Max-Age=x",
        "Max-Age=+9; @",
        "@; Expires=never",
        "Path=x; Domain=; @",
    ];
    assert_all(&deleting.map(|each| each.replace('@', past)), "");
    let keeping = [
        "Max-Age=99999999999999999999999",
        "Max-Age=600; @",
        "Max-Age=0x",
        "Max-Age=-",
        "Max-Age",
        "Path=/a; Path=/",
        "Domain=.127.0.0.1",
        "HttpOnly; SameSite=?; é",
    ];
    assert_all(&keeping.map(|each| each.replace('@', past)), "s=new");
    assert_all(
        &["Path=/a; Max-Age=0", "Domain=other.test"].map(String::from),
        "s=old",
    );
    assert_all(&["secure=no".to_owned()], "");
}

#[test]
fn a_cookie_goes_back_in_its_own_bytes() {
    // The server shows each byte as the character of that number.
    assert_eq!(
        sent_after(&[
            b"a=\xe9",
            b"\xff=\xc3\xa9",
            b" c = \"x, y\" ",
            b"d=e=%20",
            b"f="
        ]),
        "a=\u{e9}; \u{ff}=\u{c3}\u{a9}; c=\"x, y\"; d=e=%20; f="
    );
}

#[test]
fn a_cookie_that_cannot_be_kept_spoils_no_other() {
    assert_eq!(
        sent_after(&[
            b"bare",
            b"=x",
            b"a=\x01",
            b"__Secure-a=1",
            b"__Host-a=1; Path=/",
            b"b=1"
        ]),
        "b=1"
    );
}
