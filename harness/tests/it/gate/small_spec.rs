//! A repository laid out as the spec's is: prose, a grammar, schemas, vectors and a wiki.

use serde_json::{Value, json};

use super::SPEC;
use crate::project::{Project, Ran};

pub(super) const GRAMMAR: &str = "specs/lacelang.g4";
pub(super) const RESULT: &str = "specs/schemas/result.json";
pub(super) const AST: &str = "specs/schemas/ast.json";
pub(super) const LIST: &str = "specs/checklist-core.md";
pub(super) const CODES: &str = "specs/error-codes.json";
pub(super) const WIKI: &str = "wiki/docs/start.md";
pub(super) const TREE: &str = "testkit/vectors/tree.json";

const PROSE: &str = r#"# A small probe language, v0.9.7

## 1. Overview

This language was made for small teams. It has three implementations. The executor ignores the `options` block.

## 2. Syntax

```ebnf
call       = "get" "(" string ")" step+ ;
scope_name = "status" ;   (* Sums are grouped from the left. *)
```

## 3. Scopes

| Scope | Default op | Reasoning |
|---|---|---|
| `status` | `eq` | Codes are exact |
| `ttfb` | `lt` | A budget |
| `dns` | `lt` | A budget |

Executors must record every scope. A missed scope is a hard fail, and the run stops (see §4).
Header names are case-insensitive. When a scope is repeated, the validator rejects the script.

## 4. Functions

`count()` of a value that is not an array is `1`.

```lace
// How many?
get("$HOST/list").assert({ expect: [count(this.body) eq 2] })
```

## 5. Settings

The first place that has a setting wins:

1. The command line
2. The script's folder

```json
{
  "outcome": "success",
  "runVars": { "token": "abc" },
  "calls": []
}
```

*The end, v0.9.7*
"#;

const ANTLR: &str = r#"grammar lacelang;
// A probe.
script : call+ EOF ;
call : 'get' '(' STRING ')' step+ ;
step : '.' 'expect' '(' scopeName ':' expr ')' | '.' 'wait' '(' INT ')'
     | '.' 'assert' '(' '{' 'expect' ':' '[' expr ']' '}' ')' ;
scopeName : 'status' | 'ttfb' ;
expr : sum ('eq' sum)? ;
sum : product ('+' product)* ;
product : atom ('*' atom)* ;
atom : INT | STRING | 'this' ('.' identKey)+ | IDENT '(' expr ')' ;
identKey : IDENT | 'status' | 'ttfb' ;
IDENT : [a-zA-Z]+ ;
INT : [0-9]+ ;
STRING : '"' ~["]* '"' ;
SPACE : [ \r\n]+ -> skip ;
"#;

const RESULT_SCHEMA: &str = r##"{"required": ["outcome", "runVars", "calls"], "properties": {
  "outcome": {"type": "string", "description": "How it went."},
  "calls": {"items": {"properties": {"assertions": {"items": {"oneOf": [
    {"$ref": "#/definitions/Scope"}, {"required": ["expression"]}]}}}}}},
  "definitions": {"Scope": {"required": ["scope"], "properties": {"scope": {"enum": ["status", "ttfb", "dns"]}}}}}"##;

/// `base` and `head` start alike, at 0.9.7. The executor of `m.toml` starts as the reference.
pub(super) fn small_spec() -> Project {
    let project = Project::new();
    let tree = json!({"id": "tree", "type": "parse", "input": {"source": "get(\"/\").assert({ expect: [1 + 2 * 3] })"},
        "expected": {"ast": {"version": "0.9.4", "calls": "IGNORED"}}});
    for (name, text) in [
        ("VERSION", "0.9.7\n"),
        ("CHANGELOG.md", "# Changes\n\n## 0.9.7\n"),
        (SPEC, PROSE),
        (GRAMMAR, ANTLR),
        (RESULT, RESULT_SCHEMA),
        (AST, r#"{"properties": {"version": {"const": "0.9.4"}}}"#),
        (
            LIST,
            "# List\n\n## 1. Scopes\n\n- [ ] Measures `ttfb` in milliseconds\n",
        ),
        (
            CODES,
            r#"{"codes": [{"code": "HIGH_CALL_COUNT", "severity": "warning", "description": "There are more than 10 calls."}]}"#,
        ),
        (WIKI, "# Start\n\nWelcome.\n"),
        (TREE, &tree.to_string()),
        (
            "testkit/vectors/ok.json",
            &scope_vector("ok", "status", "eq", json!(200)),
        ),
        (
            "testkit/vectors/not_missing.json",
            &vector(
                "not_missing",
                "3",
                ".expect(status: 200).wait(1)",
                scope("status", "eq", json!(200)),
            ),
        ),
        (
            "testkit/vectors/count_text.json",
            &count_vector("count_text", "\"a\"", 1),
        ),
    ] {
        project.on_both_sides(name, text);
    }
    let manifest = "[executor]\nname = 'peer'\n[adapter]\nparse = 'sh executor.sh parse {script}'\n\
        validate = 'sh executor.sh validate {script}'\nrun = 'sh executor.sh run {script} --vars {vars}'";
    project
        .write("m.toml", manifest)
        .executor("reference \"$@\"");
    project
}

fn scope(name: &str, op: &str, value: Value) -> Value {
    json!({"method": "expect", "scope": name, "op": op, "outcome": "passed", "actual": "IGNORED", "expected": value, "options": null})
}

fn vector(id: &str, section: &str, chain: &str, assertion: Value) -> String {
    let open = [
        "request",
        "response",
        "config",
        "redirects",
        "warnings",
        "error",
    ]
    .map(|it| format!("calls[*].{it}"));
    let call = json!({"index": 0, "outcome": "success", "assertions": [assertion]});
    json!({
        "id": id, "type": "execute", "spec_refs": [format!("lace-spec.md §{section}")],
        "input": {"source": format!("get(\"http://127.0.0.1:{{port}}/\"){chain}"),
            "http_mock": [{"callIndex": 0, "outcome": "response", "status": 200}]},
        "expected": {"result": {"outcome": "success", "runVars": {}, "actions": {}, "calls": [call]}, "ignore": open},
    })
    .to_string()
}

pub(super) fn scope_vector(id: &str, name: &str, op: &str, value: Value) -> String {
    vector(
        id,
        "3",
        &format!(".expect({name}: {value})"),
        scope(name, op, value),
    )
}

pub(super) fn count_vector(id: &str, argument: &str, count: u8) -> String {
    let assertion = json!({"method": "assert", "kind": "expect", "index": 0, "outcome": "passed",
        "expression": "IGNORED", "actualLhs": count, "actualRhs": count, "options": null});
    vector(
        id,
        "4",
        &format!(".assert({{ expect: [count({argument}) eq {count}] }})"),
        assertion,
    )
}

impl Project {
    pub(super) fn add_vector(&self, id: &str, text: &str) -> &Self {
        self.write(&format!("head/testkit/vectors/{id}.json"), text)
    }

    /// A vector that cites §3 and tests nothing new.
    pub(super) fn add_plain_vector(&self) -> &Self {
        let text = scope_vector("plain", "status", "eq", json!(200));
        self.add_vector("plain", &text.replace("}/", "}/plain"))
    }

    pub(super) fn raise_version(&self) -> &Self {
        self.edit("VERSION", "0.9.7", "0.9.8")
            .edit(SPEC, "0.9.7", "0.9.8")
    }

    /// The scope `statusText`, in the prose, the schema and a vector, and in the executor.
    pub(super) fn add_scope(&self) -> &Self {
        self.raise_version()
            .edit(SPEC, "| `ttfb`", "| `statusText` | `eq` | Words are exact |\n| `ttfb`")
            .edit(RESULT, "\"dns\"", "\"dns\", \"statusText\"")
            .add_vector("phrase", &scope_vector("phrase", "statusText", "eq", json!("OK")))
            .executor(
                r#"if ! grep -q statusText: "$2"; then reference "$@"; exit; fi
                sed 's/statusText: "OK"/status: 200/' "$2" > "$2.lace"
                reference "$1" "$2.lace" | sed 's/"scope": *"status"/"scope": "statusText"/; s/"expected": *200/"expected": "OK"/'"#,
            )
    }

    /// Makes the head the base of the next pull request.
    pub(super) fn merge(&self) -> &Self {
        self.run_in_shell("cp -R head/. base").exits(0);
        self
    }

    pub(super) fn gate_spec(&self, flags: &str) -> Ran {
        self.run(&format!(
            "gate --documents head --base-documents base {flags}"
        ))
    }
}
