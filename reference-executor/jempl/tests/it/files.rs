use crate::execute;

#[test]
fn every_saved_form_gives_the_same_result() {
    let forms: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ];
    for save in forms {
        let (template, vars) = (
            save("café: |\n  ${who}\n  §\n"),
            save("{\n\"who\": \"Zoë\"}\n"),
        );
        execute(
            "run t.yaml --vars v.json",
            &[("t.yaml", &template), ("v.json", &vars)],
        )
        .assert_result(r#"{"café":"Zoë\n§\n"}"#);
    }
}

#[test]
fn a_file_of_another_name_may_be_json_or_yaml() {
    execute(
        "run t --vars v.txt",
        &[("t", br#"["${a}"]"#), ("v.txt", b"a: 1")],
    )
    .assert_result("[1]");
}

#[test]
fn yaml_scalars_follow_the_core_schema() {
    let template = b"[0x1F, 0o17, 0b1, 1e3, +2, .5, 1_000, 1.2.3, inf, Infinity, ~, True, yes, 2024-01-02, !!str 5, '6']";
    execute("run t.yml", &[("t.yml", template)])
        .assert_result(r#"[31,15,"0b1",1000,2,0.5,"1_000","1.2.3","inf","Infinity",null,true,"yes","2024-01-02","5","6"]"#);
}

#[test]
fn a_missing_file_is_named() {
    for args in [
        "parse gone.json",
        "run t.json --vars gone.json",
        "run t.json --partials gone.json",
    ] {
        execute(args, &[("t.json", b"1")]).assert_unreadable("gone.json", "os error");
    }
}

#[test]
fn a_malformed_file_is_named_with_the_cause() {
    for (name, content, cause) in [
        ("t.json", "", "line 1"),
        ("t.json", "{\n\"a\": 1,\n}", "line 3"),
        ("t.json", "1 2", "trailing"),
        (
            "t.json",
            r#"{"$else": 1, "$else": 2}"#,
            "`$else` is repeated",
        ),
        ("t.yaml", "a: 1\na: 2", "`a` is repeated at line 2"),
        ("t.yaml", "a: [1", "line"),
        ("t.yaml", "# nothing\n", "no document"),
        ("t.yaml", "a: 1\n---\nb: 2", "second document"),
        ("t.yaml", "$when: !done\na: 1", "put it in quotes"),
        ("t.yaml", "[a]: 1", "a key must be a string"),
        ("t.yaml", "&a [*a]", "its own anchor"),
        ("t.yaml", "a: 1\n\0b: 2", "NUL"),
    ] {
        execute(&format!("parse {name}"), &[(name, content.as_bytes())])
            .assert_unreadable(name, cause);
    }
}

#[test]
fn partials_must_be_an_object() {
    execute(
        "run t.json --partials p.json",
        &[("t.json", b"1"), ("p.json", b"[]")],
    )
    .assert_unreadable("p.json", "not an array");
}
