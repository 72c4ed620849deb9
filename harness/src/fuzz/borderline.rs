//! Generates calls that only just break, or only just satisfy, one rule of the grammar or of
//! validation.

use super::call::Call;
use super::gap::{self, GapId};
use super::generator::Generator;
use super::rng::Rng;
use super::syntax::Syntax;

const EXPRESSIONS: [&str; 5] = [
    "$nope",
    "this.status",
    "prev.outcome",
    "nope(1)",
    "schema(1)",
];

const OPEN_EXPRESSIONS: [(GapId, &str); 2] = [
    (gap::VARIABLE_INSIDE_STRING, r#""a $nope""#),
    (gap::SAME_FAULT_TWICE, "$nope + $nope"),
];

const CONFIGS: [&str; 10] = [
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

const CHAINS: [&str; 8] = [
    ".wait(0).expect(status: 200)",
    ".check(status: 200).check(size: 0)",
    ".expect()",
    ".store({})",
    ".assert({ check: [] })",
    r#".check(size: { value: 1, op: "le" })"#,
    r#".check(bodySize: "1tb")"#,
    r#".check(bodySize: "1Gb")"#,
];

const OPEN_CONFIGS: [(GapId, &str); 2] = [
    (gap::TIMEOUT_OF_ZERO, "timeout: { ms: 0 }"),
    (
        gap::NAMELESS_SELECTIVE_CLEAR,
        r#"cookieJar: ":selective_clear""#,
    ),
];

const OPEN_CHAINS: [(GapId, &str); 4] = [
    (gap::CODE_OF_GRAMMAR_FAULT, ""),
    (
        gap::ONE_EMPTY_CLAUSE,
        ".assert({ expect: [], check: [1 eq 1] })",
    ),
    (
        gap::BAD_MATCH_OR_MODE,
        r#".check(redirects: { value: "a", match: "all" })"#,
    ),
    (
        gap::VARIABLES_IN_OPTIONS,
        ".check(size: { value: 1, options: { a: $nope } })",
    ),
];

impl Generator<'_> {
    pub(super) fn borderline_call(&mut self) -> Call {
        let expression = self.pick(&EXPRESSIONS, &OPEN_EXPRESSIONS);
        let hidden = self
            .rng
            .pick(&["%", "[1, %]", "{ a: % }", "-%", "1 + %"])
            .replace('%', expression);
        let (mut path, mut config, mut chain) = ("/", String::new(), ".wait(0)".to_owned());
        match self.rng.below(8) {
            0 if self.is_settled(gap::VARIABLE_INSIDE_STRING) => {
                path = self.rng.pick(&["/$nope", "/${$nope}s"]);
            }
            0 | 1 => {
                let places = [", { headers: { A: % } }", ", { body: json({ a: % }) }"];
                config = self.rng.pick(&places).replace('%', &hidden);
            }
            2 | 3 => {
                let places = [".store({ a: % })", ".assert({ check: [% eq 1] })"];
                chain = self.rng.pick(&places).replace('%', &hidden);
            }
            4 | 5 => config = format!(", {{ {} }}", self.pick(&CONFIGS, &OPEN_CONFIGS)),
            _ => chain = self.pick(&CHAINS, &OPEN_CHAINS).to_owned(),
        }
        Call {
            syntax: format!("post(\"{{origin}}{path}\"{config}){chain}").into(),
            replies: Vec::new(),
            subject: None,
        }
    }
}

/// Drops, doubles or replaces one mark of punctuation.
pub(super) fn damage(syntax: &mut Syntax, rng: &mut Rng) {
    const MARKS: [char; 5] = ['(', ')', '{', '[', ':'];
    let mut texts = syntax.bare_texts();
    texts.retain(|text| text.contains(MARKS));
    let text = texts.swap_remove(rng.below(texts.len()));
    if let Some(position) = text.find(MARKS) {
        let doubled = text[position..=position].repeat(2);
        text.replace_range(position..=position, rng.pick(&[" ", &doubled, " == ", ";"]));
    }
}
