//! Generates scripts in the core language. Every URL is the mock server's.

use serde_json::{Value, json};

use super::borderline::damage;
use super::call::{Call, config, final_reply};
use super::gap;
use super::generator::Generator;
use super::input::{Input, Kind};
use super::syntax::{Syntax, sequence};

const HEADER_VALUES: [&str; 4] = [r#""a""#, r#""a, b""#, r#""Bearer $word""#, r#""${$n}0""#];
const BODY_KEYS: [&str; 3] = ["a", "b", r#""c d""#];
const DEFAULT_JAR_MODES: [&str; 3] = [
    r#""inherit""#,
    r#""fresh""#,
    r#""selective_clear", clearCookies: ["sid"]"#,
];
const NAMED_JAR_MODES: [&str; 3] = [
    r#""named:a""#,
    r#""named:b""#,
    r#""a:selective_clear", clearCookies: ["sid"]"#,
];

impl Generator<'_> {
    pub(super) fn script_input(&mut self) -> Input {
        let operation = self.rng.pick(&["parse", "validate", "run", "run"]);
        self.will_run = operation == "run";
        let mut calls = self.several(3, Self::call);
        match operation {
            "validate" if !self.rng.one_in(5) => calls.push(self.borderline_call()),
            "parse" if self.rng.one_in(2) => damage(&mut calls[0].syntax, &mut self.rng),
            _ => {}
        }
        Input {
            operation,
            ..Input::run(Kind::Script, calls)
        }
    }

    fn call(&mut self, index: usize, is_last: bool) -> Call {
        let method = self
            .rng
            .pick(&["get", "get", "post", "put", "patch", "delete"]);
        let path = self.pick(
            &["/a", "/$word", "/a?n=$n", "/${$word}s/1"],
            &[(gap::INTERPOLATING_INTO_URL, "/a?q=$phrase")],
        );
        let url = Syntax::from(format!("\"{{origin}}{path}\"")).or([r#""{origin}/""#.into()]);
        let may_hop = method == "get" || self.is_settled(gap::METHOD_ACROSS_REDIRECTS);
        let has_hop = may_hop && self.rng.one_in(4);
        let config = self.config(method, has_hop, is_last);
        Call {
            syntax: sequence![format!("{method}("), url, config, ")", self.chain(index)],
            replies: self.replies(has_hop),
            subject: None,
        }
    }

    fn replies(&mut self, has_hop: bool) -> Vec<Value> {
        let mut last = final_reply(self.rng.pick(&[200, 200, 200, 201, 404]));
        if self.rng.one_in(3) {
            last["cookies"] = json!([self.pick(
                &["sid=1; Path=/", "sid=2; Path=/", "theme=dark; Path=/"],
                &[(gap::COOKIE_WITHOUT_PATH, "lang=en")]
            )]);
        }
        let hop = has_hop
            .then(|| json!({ "status": self.rng.pick(&[301, 302, 307]), "location": "/next" }));
        hop.into_iter().chain([last]).collect()
    }

    fn config(&mut self, method: &str, has_hop: bool, is_last: bool) -> Syntax {
        self.is_in_chain = false;
        let has_body = ["post", "put", "patch"].contains(&method)
            || method == "get" && !has_hop && self.is_settled(gap::BODY_ON_GET);
        let has_headers = !has_hop || self.is_settled(gap::CREDENTIALS_ACROSS_REDIRECTS);
        let has_cookies = has_headers && (is_last || self.is_settled(gap::OWN_COOKIES));
        let mut fields = Vec::new();
        for name in ["headers", "body", "cookies", "redirects", "timeout"] {
            let value = match name {
                _ if !self.rng.one_in(if name == "body" { 2 } else { 4 }) => continue,
                "headers" if has_headers => self.object(
                    "{ ",
                    " }",
                    &["Accept", r#""X-One""#, r#""x-two""#],
                    Self::header_value,
                ),
                "body" if has_body => self.body(),
                "cookies" if has_cookies => r#"{ mine: "v$n" }"#.into(),
                "redirects" => self
                    .rng
                    .pick(&[
                        "{ follow: true }",
                        "{ max: 1 }",
                        "{ follow: true, max: 10, }",
                    ])
                    .into(),
                "timeout" => self
                    .rng
                    .pick(&[
                        "{ ms: 20000 }",
                        r#"{ ms: 20000, action: "retry", retries: 1 }"#,
                    ])
                    .into(),
                _ => continue,
            };
            fields.push(Syntax::field(name, value));
        }
        let jar = |mode: &str| Syntax::field("cookieJar", mode.into());
        if self.has_used_named_jar && !self.may_enter_gap(gap::INHERIT_AFTER_NAMED_JAR) {
            let fresh = [(gap::FRESH_AND_NAMED_JARS, DEFAULT_JAR_MODES[1])];
            return config(Some(jar(self.pick(&NAMED_JAR_MODES, &fresh))), fields);
        }
        if !self.has_used_named_jar && self.rng.one_in(4) {
            self.has_used_named_jar = self.rng.one_in(3);
            fields.push(jar(self.rng.pick(match self.has_used_named_jar {
                true => &NAMED_JAR_MODES,
                false => &DEFAULT_JAR_MODES,
            })));
        }
        config(None, fields)
    }

    fn body(&mut self) -> Syntax {
        match self.rng.below(4) {
            0 => self.rng.pick(&HEADER_VALUES).into(),
            1 => self.object("form({ ", " })", &BODY_KEYS, Self::string),
            _ => self.object("json({ ", " })", &BODY_KEYS, |generator| generator.value(1)),
        }
    }

    fn header_value(&mut self) -> Syntax {
        if self.will_run && self.rng.one_in(8) {
            r#""v$missing""#
        } else {
            self.rng.pick(&HEADER_VALUES)
        }
        .into()
    }
}
