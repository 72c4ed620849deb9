//! Generates chains of redirects, using replies that are unusual but valid HTTP.

use serde_json::{Value, json};

use super::call::{Call, config, final_reply};
use super::gap;
use super::generator::Generator;
use super::input::{Input, Kind};
use super::syntax::{Syntax, sequence};

/// Whatever it is resolved against, each leads to the mock server.
const LOCATIONS: [&str; 10] = [
    "/next",
    "next",
    "../up",
    "./here/",
    "/a/../b/./c",
    "?page=2",
    "/a%20b?q=%26",
    "{origin}/next",
    "{other_origin}/next",
    "//127.0.0.1:{port}/next",
];

impl Generator<'_> {
    pub(super) fn redirect_input(&mut self) -> Input {
        Input::run(
            Kind::Redirect,
            self.several(2, |it, index, _| it.redirected_call(index)),
        )
    }

    fn redirected_call(&mut self, index: usize) -> Call {
        let follows = !self.rng.one_in(6);
        let mut replies = self.several(if follows { 4 } else { 1 }, |it, _, _| it.hop());
        let hops = replies.len();
        let mut fields: Vec<Syntax> = Vec::new();
        if follows {
            replies.push(self.last_reply());
            let max = self.rng.pick(&[10, hops, hops - 1]);
            fields.extend((max < 10).then(|| format!("redirects: {{ max: {max} }}").into()));
        }
        let method = self.pick(
            &["get"],
            &["post", "put"].map(|it| (gap::METHOD_ACROSS_REDIRECTS, it)),
        );
        if method != "get" {
            fields.push("body: json({ n: $n })".into());
        }
        if self.may_enter_gap(gap::CREDENTIALS_ACROSS_REDIRECTS) {
            fields.push(r#"headers: { "X-One": "a" }, cookies: { mine: "b" }"#.into());
        }
        let mut chain = vec![".check(status: 200)".into()];
        if self.is_settled(gap::REDIRECT_LIST) {
            let which = self.rng.pick(&["first", "last", "any"]);
            let scope = format!(r#"redirects: {{ value: "{{origin}}/next", match: "{which}" }}"#);
            chain[0] = Syntax::list(".check(", vec!["status: 200".into(), scope.into()], ")");
            chain.push(format!(".store({{ $$hops{index}: this.redirects }})").into());
        }
        let pinned = (!follows).then(|| "redirects: { follow: false }".into());
        let url = self
            .rng
            .pick(&[r#""{origin}/one/two""#, r#""{origin}/one/?page=1""#]);
        Call::new(
            method,
            sequence![url, config(pinned, fields)],
            chain,
            replies,
        )
    }

    fn hop(&mut self) -> Value {
        let status = self.rng.pick(&[301, 302, 303, 307, 308]);
        let name = self
            .rng
            .pick(&["Location", "Location", "location", "LOCATION"]);
        let mut reply = json!({ "status": status, "headers": { name: self.rng.pick(&LOCATIONS) } });
        if self.rng.one_in(3) {
            reply["body"] = "Moved. ".into();
            reply["repeat"] = self.rng.pick(&[1, 10_000]).into();
        }
        if self.may_enter_gap(gap::COOKIES_OF_A_HOP) {
            reply["cookies"] = json!(["hop=1; Path=/"]);
        }
        self.odd(reply)
    }

    fn last_reply(&mut self) -> Value {
        let unclear = [300, 302].map(|it| (gap::WHICH_REPLIES_REDIRECT, it));
        let status = self.pick(&[200, 200, 201, 404], &unclear);
        let mut reply = final_reply(status);
        if status != 302 && self.rng.one_in(3) {
            reply["location"] = "/elsewhere".into();
        }
        if self.may_enter_gap(gap::COMPRESSED_BODIES) {
            reply["gzip"] = true.into();
        }
        self.odd(reply)
    }

    fn odd(&mut self, mut reply: Value) -> Value {
        match self.rng.below(12) {
            0 | 1 => reply["chunked"] = true.into(),
            2 | 3 => reply["connection"] = "keep-alive".into(),
            4 => reply["reason"] = self.rng.pick(&["", "Look over there"]).into(),
            5 => reply["interim"] = json!([{ "status": self.rng.pick(&[100, 102, 103]) }]),
            _ => {}
        }
        reply
    }
}
