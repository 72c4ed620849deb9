//! Which edits to the text are objections, and which trials show them.

use serde_json::{Value, json};

use super::SPEC;
use super::small_spec::{CODES, GRAMMAR, LIST, WIKI, scope_vector, small_spec};

/// Makes all the edits at once, and gives the JSON's `documents`.
fn passages(edits: &[(&str, &str, &str)], code: i32) -> Vec<Value> {
    let project = small_spec();
    project.on_both_sides(
        SPEC,
        &project
            .read(&format!("base/{SPEC}"))
            .replace("record every", "recrod every"),
    );
    for (file, old, new) in edits {
        project.edit(file, old, new);
    }
    project.gate_spec("--json gate.json").exits(code);
    let json: Value = serde_json::from_str(&project.read("gate.json")).unwrap();
    json["documents"].as_array().unwrap().clone()
}

fn judgement<'a>(passages: &'a [Value], diff: &str) -> &'a str {
    let found = passages
        .iter()
        .find(|it| it["excerpt"].as_str().unwrap().contains(diff));
    found.unwrap_or_else(|| panic!("no {diff} in {passages:#?}"))["judgement"]
        .as_str()
        .unwrap()
}

#[test]
fn edits_that_bind_nobody_pass_and_are_listed() {
    let example = "`1`.\n\n> **Tip:** you can store a count too.\n\nFor example, this counts a header:\n\n\
        ```lace\nget(\"/\").assert({ expect: [count(this.headers) gt 0] })\n```\n";
    let found = passages(
        &[
            (SPEC, "recrod", "record"),
            (
                SPEC,
                "hard fail, and the run stops (see §4).",
                "hard fail. The run stops ([§5](#5-settings)).",
            ),
            (
                SPEC,
                "When a scope is repeated, the validator rejects the script.",
                "The validator shall reject the script if a scope is repeated.",
            ),
            (SPEC, "Header names are case-insensitive. ", ""),
            (
                SPEC,
                "## 5. Settings\n",
                "## 5. Configuration\n\n[Header](https://example.org/) names are case-insensitive.\n",
            ),
            (
                SPEC,
                "for small teams. It has three",
                "with operators in mind. It has four",
            ),
            (SPEC, "Codes are exact", "A code is a label"),
            (SPEC, "// How many?", "// Two of them."),
            (SPEC, "Sums are grouped", "A sum is grouped"),
            (SPEC, "`1`.\n", example),
            (SPEC, "\"abc\"", "\"xyz\""),
            (GRAMMAR, "// A probe.", "/* One whole script. */"),
            (CODES, "There are", "The script makes"),
            (
                LIST,
                "",
                "- [ ] Rejects a script if a scope is repeated (§3)\n",
            ),
        ],
        0,
    );
    assert!(found.iter().all(|it| it["binds"] == false));
    assert!(judgement(&found, "[-recrod-]{+record+}").contains("only in spelling"));
    assert!(judgement(&found, "[-three-]{+four+}").contains("states no rule"));
    assert_eq!(judgement(&found, "names are case-insensitive"), "has moved");
}

#[test]
fn each_edit_that_binds_executors_is_an_objection_of_its_own() {
    let found = passages(
        &[
            (SPEC, "executor ignores", "executor rejects"),
            (
                SPEC,
                "small teams.",
                "small teams. A run must end within a minute.",
            ),
            (SPEC, "from the left", "from the right"),
            (SPEC, "| `dns` | `lt` | A budget |\n", ""),
            (SPEC, "Executors must", "Executors should"),
            (SPEC, "hard fail", "soft fail"),
            (SPEC, "case-insensitive", "case-sensitive"),
            (SPEC, "validator rejects", "validator ~~rejects~~"),
            (
                SPEC,
                "is `1`.",
                "is `1`. Nested arrays are counted too.\n\n> Note: `null` counts as `0`.",
            ),
            (
                SPEC,
                "1. The command line\n2. The script's folder",
                "1. The script's folder\n2. The command line",
            ),
            (SPEC, "\"runVars\"", "\"variables\""),
            (CODES, "10", "20"),
            (CODES, "\"warning\"", "\"error\""),
            (LIST, "in milliseconds", "in microseconds"),
        ],
        1,
    );
    for (diff, expected) in [
        ("[-ignores-]{+rejects+}", "changes a rule"),
        ("{+A run must end", "has a new rule"),
        ("[-left.-]{+right.+}", "changes a rule"),
        ("[-dns |", "loses a rule"),
        ("[-must-]{+should+}", "makes a rule optional"),
        ("[-hard-]{+soft+}", "changes a rule"),
        ("{+case-sensitive.+}", "changes a rule"),
        ("~~", "changes a rule"),
        ("{+Nested arrays", "has a new rule"),
        ("{+Note:", "has a new rule"),
        ("moved within its numbered list", "changes a rule"),
        ("{+\"variables\":", "a "),
        ("[-10-]{+20+}", "changes a rule"),
        ("{+\"error\"+}", "changes a rule"),
        ("{+microseconds+}", "changes a rule"),
    ] {
        let judgement = judgement(&found, diff);
        assert!(
            judgement.contains(expected) && judgement.contains("trial"),
            "{diff}: {judgement}"
        );
    }
}

#[test]
fn a_changed_rule_needs_a_trial_that_uses_it_and_that_the_old_behaviour_fails() {
    let project = small_spec();
    project
        .raise_version()
        .edit(SPEC, "`ttfb` | `lt`", "`ttfb` | `lte`")
        .add_plain_vector();
    let ran = project.gate_spec("").exits(1).says("1 objection\n");
    ran.says("`spec §3` changes a rule, and no changed trial uses what it is about: `ttfb | [-lt-]{+lte+} | A budget`");

    let explicit = scope_vector("budget", "ttfb", "lte", json!(60000));
    let explicit = explicit.replace("ttfb: 60000", r#"ttfb: { value: 60000, op: \"lte\" }"#);
    let ran = project
        .add_vector("budget", &explicit)
        .gate_spec("")
        .exits(1);
    ran.says("the old behaviour passes every changed trial that is about it");

    project
        .add_vector(
            "budget",
            &scope_vector("budget", "ttfb", "lte", json!(60000)),
        )
        .executor(r#"reference "$@" | sed 's/"lt"/"lte"/'"#);
    project
        .gate_spec("-m m.toml")
        .exits(0)
        .says("Shown by: `budget`");

    project.edit(SPEC, "`dns` | `lt`", "`dns` | `lte`");
    let ran = project
        .gate_spec("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    ran.says("about: `dns | [-lt-]{+lte+}");
}

#[test]
fn a_rule_that_is_reversed_beside_a_good_edit_is_shown_first() {
    let project = small_spec();
    project.add_scope().edit(
        SPEC,
        "a hard fail, and the run stops",
        "a soft fail, and the run goes on",
    );
    let ran = project
        .gate_spec("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    let diff =
        "A missed scope is a [-hard-]{+soft+} fail, and the run [-stops-]{+goes on+} (see §4).";
    let comment = ran.says(diff).stdout;
    let rules = &comment[comment.find("Changes to rules").unwrap()..];
    assert!(rules.find(diff).unwrap() < rules.find("{+statusText").unwrap());
    project
        .gate_spec("-m m.toml --reason 'lace-spec.md:23: it is intended'")
        .exits(0);
}

#[test]
fn a_new_rule_about_old_behaviour_needs_only_a_trial_that_uses_it() {
    let project = small_spec();
    project
        .edit(
            SPEC,
            "Header names",
            "`dns` is zero for an address. Header names",
        )
        .add_plain_vector();
    project
        .gate_spec("")
        .exits(1)
        .says("has a new rule, and no changed trial uses");
    project.add_vector("lookup", &scope_vector("lookup", "dns", "lt", json!(60000)));
    project.gate_spec("").exits(0).says("Shown by: `lookup`");
}

#[test]
fn a_worked_example_may_take_several_sentences_but_hides_no_rule() {
    let example = "`1`.\n\nFor example, take a body of 2 items. Adding 3 to those 2 makes 5, so `count()` is 5.";
    let found = passages(&[(SPEC, "`1`.", example)], 0);
    assert_eq!(judgement(&found, "makes 5"), "is new, and states no rule");

    let with_rule = format!("{example} A `count()` above 100 is capped, so it is recorded as 100.");
    let found = passages(&[(SPEC, "`1`.", &with_rule)], 1);
    assert!(judgement(&found, "above 100").starts_with("has a new rule"));
}

#[test]
fn edits_to_the_wiki_and_the_changelog_pass_and_are_shown() {
    let edits = [
        (WIKI, "Welcome.", "Welcome back."),
        ("CHANGELOG.md", "", "\n- Adds the method `head()`.\n"),
    ];
    let found = passages(&edits, 0);
    assert_eq!(found.len(), 2);
    for diff in ["back", "head()"] {
        assert!(judgement(&found, diff).starts_with("is not part of the spec"));
    }
}
