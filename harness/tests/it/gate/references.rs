//! Citations, schemas and the wiki, which are checked without running a grammar.

use serde_json::json;

use super::SPEC;
use super::small_spec::{RESULT, WIKI, small_spec};

#[test]
fn a_citation_must_lead_to_its_section() {
    let project = small_spec();
    project
        .add_plain_vector()
        .edit("testkit/vectors/plain.json", "§3", "§88.1")
        .edit(SPEC, "see §4", "see §9");
    let unknown = json!({"id": "v", "type": "validate", "input": {"source": "get(\"/\").wait(1).wait(1)"},
        "expected": {"errors": [{"code": "CHAIN_DUPLICATE"}]}});
    project
        .add_vector("v", &unknown.to_string())
        .gate_spec("")
        .exits(1)
        .says("`plain` cites a section that does not exist: `spec §88.1`")
        .says("refers to a section that does not exist: `spec §9`")
        .says("expects an error code that is not in the registry: `CHAIN_DUPLICATE`");

    let project = small_spec();
    project
        .edit(SPEC, "## 4.", "## 6.")
        .edit(SPEC, "## 5.", "## 4.")
        .edit(SPEC, "§4", "§6");
    project
        .gate_spec("")
        .exits(1)
        .says("`count_text` cites a section by its old number: `spec §4 is now spec §6`");
    project
        .edit("testkit/vectors/count_text.json", "§4", "§6")
        .gate_spec("")
        .exits(0);
}

#[test]
fn a_schema_must_accept_what_the_vectors_expect() {
    let project = small_spec();
    project.add_scope().edit(RESULT, ", \"statusText\"", "");
    let ran = project
        .gate_spec("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    ran.says(
        "refuses the expected output of 1 trial, such as: `phrase: at /calls/*/assertions/*/scope",
    );
}

#[test]
fn a_schema_is_loosened_only_for_a_trial() {
    small_spec()
        .edit(RESULT, "\"runVars\", ", "")
        .edit(RESULT, "\"type\": \"string\",", "")
        .edit(RESULT, "\"dns\"", "\"age\"")
        .gate_spec("")
        .exits(1)
        .says("4 objections")
        .says("is loosened, and no trial needs that: `/required: [-\"runVars\"-]`")
        .says("/properties/outcome/type: [-\"string\"-]")
        .says("enum: {+\"age\"+}")
        .says("withdraws something, and no changed trial shows that");
    small_spec()
        .edit(
            RESULT,
            "{\"required\": [\"expression\"]}",
            "{\"$ref\": \"#/definitions/Condition\"}",
        )
        .edit(
            RESULT,
            "\"definitions\": {",
            "\"definitions\": {\"Condition\": {\"required\": [\"expression\"]}, ",
        )
        .edit(RESULT, "How it went.", "The result.")
        .gate_spec("")
        .exits(0);
}

#[test]
fn the_wiki_s_scripts_must_parse() {
    let page = "\n=== \"A tab\"\n\n    ```lace\n    get(\"/\").expect(status = 200)\n    ```\n\n\
        ```\nget(\"/\").nap(1)\n```\n\n```lace\n.expect(status 200)\n```\n";
    let ran = small_spec().edit(WIKI, "", page).gate_spec("").exits(1);
    ran.says("3 objections")
        .says("`wiki/docs/start.md:7` is a new script that is refused");
    let page = "\n```lace\n.expect(status: 200)\n```\n\n```lace\nget(\"/\").expect(...)\n```\n\n\
        ```lace\nget(\"/\")  // Invalid: it has no step.\n```\n";
    small_spec().edit(WIKI, "", page).gate_spec("").exits(0);
}
