//! Generates a JSON Schema together with a body that satisfies it, or only just fails to.

use serde_json::Value;

use super::call::Call;
use super::gap;
use super::generator::Generator;
use super::input::{Input, Kind};
use super::subject::{Field, Modifier, Shape, Subject};
use super::syntax::{Syntax, sequence};

/// A schema, values that meet it, and values that just miss it.
type Leaf = (&'static str, &'static str, &'static str);

const LEAVES: [Leaf; 18] = [
    (r#"{"type":"integer"}"#, "[0,-7]", r#"[1.5,"1",true,null]"#),
    (r#"{"type":"number"}"#, "[1,1.5]", r#"["1.5",false]"#),
    (r#"{"type":"string"}"#, r#"["","é"]"#, r#"[1,null,["a"]]"#),
    (r#"{"type":"boolean"}"#, "[true,false]", r#"[0,"true"]"#),
    (r#"{"type":"null"}"#, "[null]", r#"[0,"",false]"#),
    (r#"{"type":["string","null"]}"#, r#"["a",null]"#, "[0]"),
    (r#"{"enum":["a",1]}"#, r#"["a",1]"#, r#"["A","1",true]"#),
    (r#"{"minimum":1,"maximum":5}"#, r#"[1,5,"9"]"#, "[0,5.5]"),
    (r#"{"multipleOf":3}"#, "[0,9]", "[10]"),
    (
        r#"{"minLength":2,"maxLength":2}"#,
        r#"["ab","é✓","😀😀"]"#,
        r#"["é","abc","😀"]"#,
    ),
    (
        r#"{"pattern":"b+c$"}"#,
        r#"["bc","abbc"]"#,
        r#"["bcd","Bc"]"#,
    ),
    (
        r#"{"minItems":1,"maxItems":2}"#,
        "[[1],[1,2]]",
        "[[],[1,2,3]]",
    ),
    (
        r#"{"uniqueItems":true}"#,
        r#"[[1,"1"],[0,false]]"#,
        "[[1,2,1]]",
    ),
    (
        r#"{"anyOf":[{"type":"string"},{"minimum":3}]}"#,
        r#"["a",3]"#,
        "[2]",
    ),
    (
        r#"{"allOf":[{"type":"integer"},{"minimum":3}]}"#,
        "[3]",
        "[2,3.5]",
    ),
    (
        r#"{"oneOf":[{"type":"integer"},{"minimum":3}]}"#,
        "[2,3.5]",
        "[3,2.5]",
    ),
    (r#"{"not":{"type":"string"}}"#, "[1,null]", r#"["a"]"#),
    (
        r#"{"type":"array","items":{"type":"integer"}}"#,
        "[[],[1,2]]",
        r#"[[1,"2"],1]"#,
    ),
];

const LATER_LEAVES: [Leaf; 3] = [
    (r#"{"const":1}"#, "[1]", "[2,true]"),
    (r#"{"exclusiveMinimum":1}"#, "[2]", "[1]"),
    (r#"{"type":"integer"}"#, "[1.0]", "[1.1]"),
];

impl Generator<'_> {
    pub(super) fn schema_input(&mut self) -> Input {
        Input::run(
            Kind::Schema,
            self.several(3, |it, index, _| it.schema_call(index)),
        )
    }

    fn schema_call(&mut self, index: usize) -> Call {
        let name = format!("shape{index}");
        let shorthand = Syntax::from(format!("schema(${name})"));
        let mode = self.rng.pick(&["", "loose", "strict", "strict"]);
        let scope = match mode {
            "" => shorthand,
            _ => sequence![
                "{ value: ",
                shorthand.clone(),
                format!(", mode: \"{mode}\" }}")
            ]
            .or([shorthand]),
        };
        let method = self.rng.pick(&["check", "check", "expect"]);
        let subject = Subject {
            name,
            is_text: self.rng.one_in(3),
            shape: self.object_shape(2, mode == "strict"),
        };
        Call {
            syntax: sequence![
                format!(r#"get("{{origin}}/a").{method}(body: "#),
                scope,
                ")"
            ],
            replies: Vec::new(),
            subject: Some(subject),
        }
    }

    fn shape(&mut self, depth: usize, is_strict: bool) -> Shape {
        match self.rng.below(if depth == 0 { 1 } else { 5 }) {
            3 => Shape::Array(Box::new(self.shape(depth - 1, is_strict))),
            4 => self.object_shape(depth - 1, is_strict),
            _ => {
                let (schema, hits, misses) =
                    self.pick(&LEAVES, &LATER_LEAVES.map(|it| (gap::SCHEMA_DRAFT, it)));
                let bodies = if self.rng.one_in(5) { misses } else { hits };
                let bodies: Vec<Value> = serde_json::from_str(bodies).unwrap_or_default();
                Shape::Leaf {
                    schema: serde_json::from_str(schema).unwrap_or_default(),
                    body: bodies[self.rng.below(bodies.len())].clone(),
                }
            }
        }
    }

    fn object_shape(&mut self, depth: usize, is_strict: bool) -> Shape {
        let names = self.rng.some(&["a", "b", "x-y"], 3);
        let fields = names.into_iter().map(|name| Field {
            name,
            shape: self.shape(depth, is_strict),
            is_in_body: !self.rng.one_in(16),
        });
        let fields = fields.collect();
        let may_nest = !is_strict || self.is_settled(gap::STRICT_SUBSCHEMAS);
        let modifiers = [
            (Modifier::ExtraField, self.rng.one_in(4)),
            (
                Modifier::NothingRequired,
                self.may_enter_gap(gap::FIELD_WITHOUT_REQUIRED),
            ),
            (
                Modifier::Closed,
                self.may_enter_gap(gap::ADDITIONAL_PROPERTIES),
            ),
            (Modifier::UnderAllOf, may_nest && self.rng.one_in(8)),
        ];
        let chosen = modifiers
            .into_iter()
            .filter_map(|(modifier, is_chosen)| is_chosen.then_some(modifier));
        Shape::Object(fields, chosen.collect())
    }
}
