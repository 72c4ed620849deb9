use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use super::*;

fn paths(pattern: Value, actual: Value, rules: Rules) -> Vec<String> {
    differences(&pattern, &actual, rules)
        .iter()
        .map(|difference| difference.path.to_string())
        .collect()
}

#[test]
fn each_matcher_takes_one_value_and_refuses_another() {
    for (pattern, good, bad) in [
        (json!(1), json!(1.0), json!("1")),
        (json!(1), json!(1), json!(true)),
        (
            json!(9007199254740993_u64),
            json!(9007199254740993_u64),
            json!(9007199254740992_u64),
        ),
        (json!("@@any"), json!("@any"), json!("x")),
        (json!({}), json!({}), json!({"a": 1})),
        (json!({"a": 1}), json!({"a": 1, "b": 2}), json!({"A": 1})),
        (json!({"a": null}), json!({"a": null}), json!({})),
        (json!([1, "@ignored"]), json!([1, 2]), json!([1])),
        (json!([1]), json!([1]), json!([1, 1])),
        (json!({"a": "@any"}), json!({"a": null}), json!({})),
        (json!({"a": "@absent"}), json!({}), json!({"a": null})),
        (json!({"a": "@ignored"}), json!({}), json!([])),
        (json!("@non-null"), json!(false), json!(null)),
        (json!("@null"), json!(null), json!(0)),
        (
            json!("@timestamp"),
            json!("2026-01-31T23:59:01.5Z"),
            json!("2026-01-31T23:59:01+01:00"),
        ),
        (json!({"@regex": "^a+$"}), json!("aa"), json!("ab")),
        (json!({"@range": [1, 2]}), json!(2), json!(2.5)),
        (json!({"@range": [1]}), json!(1), json!(0)),
        (json!({"@type": "integer"}), json!(2.0), json!(2.5)),
        (json!({"@length": 2}), json!("éé"), json!([1])),
        (
            json!({"@exact": {"a": {"b": 1}}}),
            json!({"a": {"b": 1}}),
            json!({"a": {"b": 1, "c": 2}}),
        ),
        (
            json!({"@unordered": ["@any", 1]}),
            json!([1, 2]),
            json!([1, 2, 3]),
        ),
        (
            json!({"@contains": [1, 1]}),
            json!([1, 2, 1]),
            json!([1, 2]),
        ),
        (json!({"@each": 1}), json!([1, 1]), json!({"a": 1, "b": 2})),
        (
            json!({"@json": {"a": 1}}),
            json!("{ \"a\": 1 }"),
            json!({"a": 1}),
        ),
        (json!({"@any-of": [1, 2]}), json!(2), json!(3)),
        (
            json!({"@all-of": [{"@range": [1]}, {"@not": 2}]}),
            json!(3),
            json!(2),
        ),
    ] {
        check(&pattern).unwrap();
        assert!(matches(&pattern, &good), "{pattern} should match {good}");
        assert!(!matches(&pattern, &bad), "{pattern} should not match {bad}");
    }
}

#[test]
fn every_difference_is_found_by_its_path() {
    let found = paths(
        json!({"a": [1, {"b.c": 2}], "d": 3}),
        json!({"a": [0, {"b.c": 0}, 5]}),
        Rules::default(),
    );
    assert_eq!(found, [".a[0]", ".a[1][\"b.c\"]", ".a[2]", ".d"]);
}

#[test]
fn rules_apply_only_at_their_places() {
    let places = PathGlob::keys(&["a"]);
    let twice = |value: Value| json!({"a": value, "b": value});
    let whole = Rules {
        whole: &places,
        ..Rules::default()
    };
    assert_eq!(
        paths(
            twice(json!({"x": 1})),
            twice(json!({"x": 1, "y": 2})),
            whole
        ),
        [".a.y"]
    );
    let unordered = Rules {
        unordered: &places,
        ..Rules::default()
    };
    assert_eq!(
        paths(twice(json!([1, 2])), twice(json!([2, 1])), unordered),
        [".b[0]", ".b[1]"]
    );
    let caseless = Rules {
        caseless: &places,
        ..Rules::default()
    };
    assert_eq!(
        paths(twice(json!({"X": 1})), twice(json!({"x": 1})), caseless),
        [".b.X"]
    );
    assert_eq!(
        paths(
            json!({"a": {"X": 1}}),
            json!({"a": {"X": 1, "x": 2}}),
            caseless
        ),
        [".a.x"]
    );
}

#[test]
fn malformed_matchers_are_refused() {
    for (pattern, cause) in [
        (
            json!({"a": [1, "@anny"]}),
            "at $.a[1]: unknown matcher `@anny`",
        ),
        (json!({"@regexp": "a"}), "The matchers are @any, @non-null"),
        (json!("@regex"), r#"is written as {"@regex": TEXT}"#),
        (json!({"@any": 1}), r#"is written as "@any""#),
        (json!({"@regex": "("}), "bad regular expression"),
        (json!({"@range": "1"}), "with numbers or null"),
        (json!({"@type": "text"}), "with string, number"),
        (json!({"@not": 1, "a": 2}), "must be the only key"),
        (json!({"@all-of": []}), "[PATTERN, …]"),
    ] {
        let error = check(&pattern).unwrap_err();
        assert!(error.contains(cause), "{pattern}: {error}");
    }
}

fn any_json() -> impl Strategy<Value = Value> {
    let text = "@{0,2}(any|absent|a|é)?";
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        text.prop_map(Value::from),
    ];
    leaf.prop_recursive(4, 32, 4, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec((text, inner), 0..4)
                .prop_map(|fields| fields.into_iter().collect()),
        ]
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_value_matches_itself_and_no_other(value in any_json(), other in any_json()) {
        let pattern = json!({ EXACT: map_strings(&value, &literal) });
        prop_assert!(check(&pattern).is_ok() && matches(&pattern, &value));
        prop_assert_eq!(matches(&pattern, &other), value == other);
    }

    #[test]
    fn an_updated_pattern_matches_what_it_was_updated_to(old in any_json(), new in any_json()) {
        let (record_as, placeholders) = Default::default();
        let mut recorder = Recorder::new(Rules::default(), &record_as, &placeholders);
        let pattern = recorder.record(&old);
        prop_assert!(matches(&recorder.update(&pattern, &new, false), &new));
    }
}
