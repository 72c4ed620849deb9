//! Numbers pass through as they are written.

use super::*;

const NUMBERS: [&str; 9] = [
    "2000000000000307000001",
    "-9223372036854775809",
    "9007199254740993",
    "0.1234567890123456789012345",
    "19.90",
    "0.00000001",
    "1E3",
    "1e400",
    "-0",
];

fn printed(probe: &Probe, args: &[&str]) -> String {
    let output = probe
        .command()
        .args(args)
        .assert()
        .code(0)
        .get_output()
        .clone();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_number_keeps_its_digits_from_a_body_vars_and_prev() {
    let script = r#"get("$base").store({ "$$id": this.body.id })
        get("$base/$$id/$v", { headers: { A: $$id, B: json({ n: [prev.runVars.id] }), C: form({ n: $v }) } })
        .store({ out: this.body })"#;
    for number in NUMBERS {
        let probe = Probe::new(script, Server::json(&format!(r#"{{"id": {number}}}"#)))
            .with("vars.json", format!(r#"{{"v": {number}}}"#));
        printed(&probe, &["--vars", "vars.json", "--save-to", "prev.json"]);
        let result = printed(&probe, &["--vars", "vars.json", "--prev", "prev.json"]);
        assert!(
            result.contains(&format!(r#""runVars":{{"id":{number}}}"#)),
            "{result}"
        );
        assert!(
            result.contains(&format!(r#""out":{{"id":{number}}}"#)),
            "{result}"
        );
        let request = probe.server.requests().remove(3);
        assert!(
            request.starts_with(&format!("GET /{number}/{number} ")),
            "{request}"
        );
        let headers = format!("A: {number}\nB: {{\"n\":[{number}]}}\nC: n={number}\n");
        assert!(request.contains(&headers), "{request}");
    }
}

#[test]
fn a_json_body_holds_the_digits_of_a_literal() {
    let literals = "[2000000000000307000001,-18446744073709551615,0.1234567890123456789012345]";
    let script = format!(r#"post("$base", {{ body: json({{ n: {literals} }}) }}).wait(0)"#);
    let probe = Probe::new(&script, Server::json("{}"));
    printed(&probe, &[]);
    assert!(probe.server.requests()[0].ends_with(&format!("\n\n{{\"n\":{literals}}}")));
}

#[test]
fn a_kept_number_is_still_a_number() {
    let body = r#"{"id": 2000000000000307000001, "next": 2000000000000307000002, "price": 19.90,
        "c": 0.10000000000000001, "long": 0.10000000000000000001, "zero": -0.00, "tiny": -1e-400, "k": 1E3}"#;
    let script = r#"get("$base").expect(body: schema($s)).assert({ expect: [
        this.body.id eq 2000000000000307000001, this.body.id neq this.body.next,
        this.body.id lt this.body.next, -this.body.id gt -this.body.next, this.body.id gt 5,
        this.body.id neq "2000000000000307000001", this.body.id.x eq null, count(this.body.id) eq 1,
        this.body.price eq 19.9, this.body.price * 2 eq 39.8, [this.body.k] eq [1000],
        this.body.c eq 0.1, this.body.long gt 0.1, not this.body.zero, this.body.zero eq 0,
        this.body.tiny, this.body.tiny lt 0, includes(this.body.price, "at 19.90")
    ] })"#;
    let schema = r#"s={"properties": {"id": {"type": "integer"}, "price": {"type": "number", "maximum": 20.00}}}"#;
    let (code, result) = Probe::new(script, Server::json(body)).run(&["--var", schema]);
    let assertions = result["calls"][0]["assertions"].as_array().unwrap();
    let failed: Vec<_> = assertions
        .iter()
        .filter(|each| each["outcome"] != "passed")
        .collect();
    assert_eq!((code, assertions.len(), failed), (0, 19, vec![]));
}

#[test]
fn a_rule_sees_a_kept_number_as_a_number() {
    let extension = r#"extension = { name = "mine", version = "1.0.0" }
result.actions.seen.type = "array<sight>"
result.types.sight.fields = { id = "int", kind = "string", text = "string" }
[[rules.rule]]
name = "look"
on = ["store"]
body = "emit result.actions.seen <- { id: entry.value, kind: type_of(entry.value), text: to_string(entry.value) }""#;
    let probe = Probe::new(
        r#"get("$base").store({ id: this.body })"#,
        Server::json(NUMBERS[0]),
    )
    .with("mine.laceext", extension)
    .with(
        "lace.config",
        "executor.extensions = ['mine']\nextensions.mine.laceext = 'mine.laceext'",
    );
    let seen = format!(
        r#""seen":[{{"id":{0},"kind":"int","text":"{0}"}}]"#,
        NUMBERS[0]
    );
    let result = printed(&probe, &[]);
    assert!(result.contains(&seen), "{result}");
}

#[test]
fn a_malformed_number_is_still_not_json() {
    for body in [
        "[01.50]",
        "[1.50.0]",
        "[1.50 1.50]",
        "{1.50: 1}",
        "[-]",
        "[1.]",
    ] {
        assert_eq!(
            body_of(&Probe::new(KEEP_BODY, Server::json(body)).first_call()),
            body
        );
    }
}

#[test]
fn a_file_that_holds_only_a_number_is_not_an_object() {
    for (flag, wanted) in [
        ("--vars", "a JSON object"),
        ("--prev", "the result of an earlier run"),
    ] {
        for number in ["1.1", "1.10", "1e400", NUMBERS[0]] {
            let probe = Probe::new(KEEP_BODY, Server::json("{}")).with("n.json", number);
            let (code, result) = probe.run(&[flag, "n.json"]);
            assert_eq!(code, 3, "{flag} {number}");
            assert_says(
                &result["error"],
                &format!("n.json: the file must contain {wanted}"),
            );
        }
    }
}
