use serde_json::{Value, json};

use crate::{Outcome, execute, render};

fn nested(open: &str, inside: &str, close: &str, levels: usize) -> String {
    format!("{}{inside}{}", open.repeat(levels), close.repeat(levels))
}

/// Renders `count` partials, each of which `link` makes from the next one's name. The last is `${v}`.
fn render_chain(count: usize, link: impl Fn(String) -> Value) -> Outcome {
    let partial = |n: usize| {
        if n == count {
            json!("${v}")
        } else {
            link(format!("p{}", n + 1))
        }
    };
    let partials = (1..=count).map(|n| (format!("p{n}"), partial(n))).collect();
    render(json!({"$partial": "p1"}), json!({"v": "end"}), partials)
}

fn in_arrays(value: Value, levels: usize) -> Value {
    (0..levels).fold(value, |inner, _| json!([inner]))
}

#[test]
fn a_file_may_nest_100_levels() {
    for name in ["t.json", "t.yaml"] {
        let run = |levels| {
            execute(
                &format!("run {name}"),
                &[(name, nested("[", "1", "]", levels).as_bytes())],
            )
        };
        run(100).assert_result(&nested("[", "1", "]", 100));
        run(101).assert_unreadable(name, "limit of 100 levels");
        run(200_000).assert_unreadable(name, "limit");
    }
    execute("run t.yaml", &[("t.yaml", "- ".repeat(200_000).as_bytes())])
        .assert_unreadable("t.yaml", "limit");
}

#[test]
fn aliases_cannot_get_round_the_limits() {
    let aliases = |count: usize, item: fn(usize) -> String| {
        let lines = (1..count)
            .map(|n| format!("- &a{n} {}\n", item(n - 1)))
            .collect::<String>();
        execute(
            "parse t.yaml",
            &[("t.yaml", format!("- &a0 x\n{lines}").as_bytes())],
        )
    };
    aliases(60, |n| format!("[*a{n}, *a{n}]"))
        .assert_unreadable("t.yaml", "aliases expand past the limit");
    aliases(200, |n| format!("[*a{n}]")).assert_unreadable("t.yaml", "limit of 100 levels");
}

#[test]
fn an_expression_may_nest_256_levels() {
    let when = |condition: Value| render(json!({"$when": condition, "a": 1}), json!({}), json!({}));
    when(json!(nested("(", "true", ")", 255))).assert_result(r#"{"a":1}"#);
    for condition in [
        json!(nested("(", "true", ")", 256)),
        json!(nested("!", "a", "", 5_000)),
        json!(nested("a && ", "a", "", 5_000)),
        json!(nested("1 + ", "1", "", 1_000)),
        json!(nested("isEven(", "1", ")", 1_000)),
        json!({"all": vec![true; 100_000]}),
    ] {
        when(condition).assert_error("PARSE_ERROR", "limit of 256 levels");
    }
}

#[test]
fn partials_may_nest_64_deep() {
    render_chain(64, |next| json!({"$partial": next})).assert_result(r#""end""#);
    render_chain(65, |next| json!({"$partial": next}))
        .assert_error("RENDER_ERROR", "limit of 64 partials");
}

#[test]
fn a_cycle_of_partials_is_spelled_out() {
    render(
        json!({"$partial": "a"}),
        json!({}),
        json!({"a": {"$partial": "b"}, "b": [{"$partial": "a"}]}),
    )
    .assert_error("RENDER_ERROR", "a > b > a");
}

#[test]
fn depth_adds_up_through_partials_and_their_data() {
    render_chain(12, |next| in_arrays(json!({"$partial": next}), 90))
        .assert_result(&nested("[", "\"end\"", "]", 990));
    render_chain(13, |next| in_arrays(json!({"$partial": next}), 90))
        .assert_error("RENDER_ERROR", "1024 levels");
    render_chain(
        13,
        |next| json!({"$partial": next, "v": in_arrays(json!("${v}"), 90)}),
    )
    .assert_error("RENDER_ERROR", "1024 levels");
}

#[test]
fn a_value_that_keeps_doubling_is_stopped() {
    render_chain(60, |next| json!({"$partial": next, "v": ["${v}", "${v}"]}))
        .assert_error("RENDER_ERROR", "bytes");
}

#[test]
fn work_that_keeps_doubling_is_stopped() {
    // The unused text makes each call dear, so that the limit is reached soon.
    let link = |next| {
        let call = json!({"$partial": next, "unused": "${long}${long}"});
        json!([call, call])
    };
    let mut partials: Value = (1..60)
        .map(|n| (format!("p{n}"), link(format!("p{}", n + 1))))
        .collect();
    partials["p60"] = json!(1);
    render(
        json!({"$partial": "p1"}),
        json!({"long": "x".repeat(100_000)}),
        partials,
    )
    .assert_error("RENDER_ERROR", "limit of 20000000 steps");
}

#[test]
fn a_long_loop_is_within_the_limits() {
    let items = json!((0..100_000).collect::<Vec<_>>());
    render(
        json!([{"$for x in xs": ["${x}"]}]),
        json!({"xs": items}),
        json!({}),
    )
    .assert_result(&items.to_string());
}

#[test]
fn a_template_or_a_file_of_partials_may_be_32_mib() {
    let large = format!("{{}}{}", " ".repeat(32 << 20));
    let files = [("large.json", large.as_bytes()), ("small.json", b"1")];
    for args in ["parse large.json", "run small.json --partials large.json"] {
        execute(args, &files).assert_unreadable("large.json", "limit");
    }
}
