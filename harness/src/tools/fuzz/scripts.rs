//! Generates Lace calls, each with the replies that it will get. Every URL is the mock server's.

use serde_json::{Value, json};

use super::expressions::{COMPARISONS, final_reply};
use super::generator::{Call, Generator};
use super::syntax::Syntax;

const HEADER_VALUES: [&str; 4] = [r#""a""#, r#""a, b""#, r#""Bearer $word""#, r#""${$n}0""#];
const JAR_MODES: [&str; 4] = [
    r#""inherit""#,
    r#""fresh""#,
    r#""named:a""#,
    r#""selective_clear", clearCookies: ["sid"]"#,
];

impl Generator<'_> {
    pub(super) fn may_count(&self) -> bool {
        self.is_in_assert && self.dialect.has_count
    }

    pub(super) fn call(&mut self, index: usize) -> Call {
        let method = self
            .dice
            .pick(&["get", "get", "post", "put", "patch", "delete"]);
        let path = self.dice.pick(&["/a", "/$word", "/a?n=$n", "/${$word}s/1"]);
        let url = Syntax::from(format!("\"{{origin}}{path}\"")).or([r#""{origin}/""#.into()]);
        let parts = vec![
            format!("{method}(").into(),
            url,
            self.config(method),
            ")".into(),
            self.chain(index),
        ];
        Call {
            syntax: Syntax::Sequence(parts),
            replies: self.replies(method),
        }
    }

    fn replies(&mut self, method: &str) -> Vec<Value> {
        let mut last = final_reply(self.dice.pick(&[200, 200, 200, 201, 404]));
        if self.dice.one_in(3) {
            last["cookies"] =
                json!([self
                    .dice
                    .pick(&["sid=1; Path=/", "sid=2; Path=/", "theme=dark; Path=/"])]);
        }
        // What a redirect does to another method is left open.
        let hop = (method == "get" && self.dice.one_in(4))
            .then(|| json!({ "status": self.dice.pick(&[301, 302, 307]), "location": "/next" }));
        hop.into_iter().chain([last]).collect()
    }

    fn config(&mut self, method: &str) -> Syntax {
        self.is_in_chain = false;
        let has_body = ["post", "put", "patch"].contains(&method);
        let mut items = Vec::new();
        for name in [
            "headers",
            "body",
            "cookies",
            "cookieJar",
            "redirects",
            "timeout",
        ] {
            let value = match name {
                _ if !self.dice.one_in(if name == "body" { 2 } else { 4 }) => continue,
                "headers" => self.object(
                    "{ ",
                    " }",
                    &["Accept", r#""X-One""#, r#""x-two""#],
                    Self::header_value,
                ),
                "body" if !has_body => continue,
                "body" if self.dice.one_in(2) => {
                    self.object("json({ ", " })", &["a", "b", r#""c d""#], |generator| {
                        generator.value(1)
                    })
                }
                "body" if self.dice.one_in(2) => {
                    self.object("form({ ", " })", &["a", "b", r#""c d""#], Self::string)
                }
                "body" => self.dice.pick(&HEADER_VALUES).into(),
                "cookies" => r#"{ mine: "v$n" }"#.into(),
                "cookieJar" => self.dice.pick(&JAR_MODES).into(),
                "redirects" => self
                    .dice
                    .pick(&[
                        "{ follow: true }",
                        "{ max: 1 }",
                        "{ follow: true, max: 10, }",
                    ])
                    .into(),
                _ => self
                    .dice
                    .pick(&[
                        "{ ms: 20000 }",
                        r#"{ ms: 20000, action: "retry", retries: 1 }"#,
                    ])
                    .into(),
            };
            items.push(Syntax::field(name, value));
        }
        Syntax::List {
            open: ", { ".into(),
            items,
            separator: ", ",
            close: " }",
            least: 0,
        }
    }

    fn header_value(&mut self) -> Syntax {
        if self.will_run && self.dice.one_in(8) {
            r#""v$missing""#
        } else {
            self.dice.pick(&HEADER_VALUES)
        }
        .into()
    }

    fn chain(&mut self, index: usize) -> Syntax {
        self.is_in_chain = true;
        let mut methods = self
            .dice
            .some(&["expect", "check", "assert", "store", "wait"], 3);
        if methods[0] == "expect" && self.will_run && !self.dialect.checks_after_failed_expect {
            methods.retain(|method| !["check", "assert"].contains(method));
        }
        let items = methods
            .into_iter()
            .map(|method| self.method(method, index).or([".wait(0)".into()]))
            .collect();
        Syntax::List {
            open: String::new(),
            items,
            separator: self.dice.pick(&["", "", " "]),
            close: "",
            least: 1,
        }
    }

    fn method(&mut self, name: &str, index: usize) -> Syntax {
        self.is_in_assert = name == "assert";
        let method = match name {
            "expect" | "check" => {
                let scopes = self.dice.some(
                    &[
                        "status",
                        "body",
                        "headers",
                        "bodySize",
                        "totalDelayMs",
                        "size",
                        "redirects",
                    ],
                    3,
                );
                Syntax::list(
                    format!(".{name}("),
                    scopes
                        .into_iter()
                        .map(|scope| Syntax::field(scope, self.scope(scope)))
                        .collect(),
                    ")",
                )
            }
            "assert" => self.object(".assert({ ", " })", &["expect", "check"], |generator| {
                Syntax::list(
                    "[",
                    (0..=generator.dice.below(2))
                        .map(|_| generator.top_condition())
                        .collect(),
                    "]",
                )
            }),
            "store" => {
                let keys = [
                    format!("$$r{index}"),
                    format!("\"$$q{index}\""),
                    format!("plain{index}"),
                ];
                self.object(
                    ".store({ ",
                    " })",
                    &keys.each_ref().map(String::as_str),
                    |generator| generator.value(2),
                )
            }
            _ => ".wait(1)".into(),
        };
        self.is_in_assert = false;
        method
    }

    fn scope(&mut self, name: &str) -> Syntax {
        let (values, takes_op): (&[&str], bool) = match name {
            "status" if self.dice.one_in(3) => (&["[200, 201]", "[404]"], false),
            "status" => (&["200", "200", "201", "404", "100 + 100"], true),
            "body" => (&[r#""ok""#, "$word"], false),
            "headers" => (
                &[
                    r#"{ value: { "X-Kind": "a" } }"#,
                    r#"{ value: { "x-kind": "b" } }"#,
                ],
                false,
            ),
            "bodySize" => (&[r#""10""#, r#""1k""#, r#""2MB""#], true),
            "totalDelayMs" => (&["600000"], true),
            "size" => (&["0", "59", "60"], true),
            _ => (
                &[
                    r#""{origin}/next""#,
                    r#"{ value: "{origin}/next", match: "first" }"#,
                ],
                false,
            ),
        };
        let value = self.dice.pick(values);
        match takes_op && self.dice.one_in(2) {
            true => Syntax::from(format!(
                "{{ value: {value}, op: \"{}\" }}",
                self.dice.pick(&COMPARISONS)
            ))
            .or([value.into()]),
            false => value.into(),
        }
    }

    /// A call that breaks, or only just keeps, one rule of validation.
    pub(super) fn borderline_call(&mut self) -> Call {
        let expression = self.dice.pick(&[
            "$nope",
            r#""a $nope""#,
            "this.status",
            "prev.outcome",
            "nope(1)",
            "schema(1)",
        ]);
        let hidden = self
            .dice
            .pick(&["%", "[1, %]", "{ a: % }", "-%", "1 + %"])
            .replace('%', expression);
        let (url, config, chain) = match self.dice.below(8) {
            0 => (
                self.dice.pick(&["/$nope", "/${$nope}s"]),
                String::new(),
                ".wait(0)".to_owned(),
            ),
            1 => (
                "/",
                self.dice
                    .pick(&[", { headers: { A: % } }", ", { body: json({ a: % }) }"])
                    .replace('%', &hidden),
                ".wait(0)".into(),
            ),
            2 | 3 => (
                "/",
                String::new(),
                self.dice
                    .pick(&[".store({ a: % })", ".assert({ check: [% eq 1] })"])
                    .replace('%', &hidden),
            ),
            4 | 5 => (
                "/",
                format!(", {{ {} }}", self.dice.pick(&BORDERLINE_CONFIGS)),
                ".wait(0)".into(),
            ),
            _ => (
                "/",
                String::new(),
                self.dice.pick(&BORDERLINE_CHAINS).to_owned(),
            ),
        };
        Call {
            syntax: format!("get(\"{{origin}}{url}\"{config}){chain}").into(),
            replies: Vec::new(),
        }
    }
}

const BORDERLINE_CONFIGS: [&str; 10] = [
    "redirects: { max: 10 }",
    "redirects: { max: 11 }",
    "timeout: { ms: 300000 }",
    "timeout: { ms: 300001 }",
    "timeout: { ms: 1, retries: 1 }",
    r#"timeout: { action: "Fail" }"#,
    r#"clearCookies: ["a"]"#,
    r#"cookieJar: "named:""#,
    r#"cookieJar: "a:selective_clear", clearCookies: ["a"]"#,
    r#"cookieJar: "stale""#,
];

const BORDERLINE_CHAINS: [&str; 8] = [
    ".wait(0).expect(status: 200)",
    ".check(status: 200).check(size: 0)",
    ".expect()",
    ".store({})",
    ".assert({ check: [] })",
    r#".check(size: { value: 1, op: "le" })"#,
    r#".check(bodySize: "1tb")"#,
    r#".check(bodySize: "1Gb")"#,
];
