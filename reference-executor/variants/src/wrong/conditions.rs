//! Bugs in `.assert()`.

use serde_json::Value;

use crate::json::{Json, cut};
use crate::outline;
use crate::run::Run;
use crate::variant::{Variant, variant};

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "null-remainder-fails",
        "Fails a check condition with a null operand of %; §5.4 makes it indeterminate.",
        |run| {
            misjudge(run, "failed", |found| {
                found["outcome"] == "indeterminate" && found["expression"].text().contains(" % ")
            })
        },
    ),
    variant(
        "whole-floats-differ",
        "In a check condition, finds neither of 2.0 lte 2 and 2.0 gte 2 true (§4.7).",
        |run| {
            misjudge(run, "failed", |found| {
                let (left, right) = (&found["actualLhs"], &found["actualRhs"]);
                let is_ordering = [" lte ", " gte "]
                    .iter()
                    .any(|op| found["expression"].text().contains(op));
                is_ordering && left.is_f64() != right.is_f64() && left.as_f64() == right.as_f64()
            })
        },
    ),
    variant(
        "large-numbers-nearly-equal",
        "In a check condition, compares integers for equality in single precision; §2.1 \
         promises 53 bits.",
        |run| {
            misjudge(run, "passed", |found| {
                let [left, right] =
                    ["actualLhs", "actualRhs"].map(|side| found[side].as_i64().map(|n| n as f32));
                found["expression"].text().contains(" eq ") && left.is_some() && left == right
            })
        },
    ),
    variant(
        "expression-unescapes-quotes",
        "Renders a quote inside a string without its backslash, so the expression does not \
         parse again (§9.2).",
        |run| {
            run.assertions(|found| {
                found.set(
                    "/expression",
                    found["expression"].text().replace("\\\"", "\""),
                )
            })
        },
    ),
    variant(
        "long-expressions-cut",
        "Cuts a recorded expression at 200 characters, so it does not parse again (§9.2).",
        |run| cut_fields(run, &["expression"], 200),
    ),
    variant(
        "long-operands-cut",
        "Cuts a recorded operand at 1,024 characters (checklist 7).",
        |run| cut_fields(run, &["actualLhs", "actualRhs"], 1024),
    ),
    variant(
        "stops-at-third-failed-condition",
        "Records no condition after the third that fails; §4.7 evaluates all.",
        |run| {
            run.records(|record| {
                let mut failures = 0;
                record.keep_items("/assertions", |found| {
                    let reached = failures < 3;
                    failures +=
                        usize::from(found["method"] == "assert" && found["outcome"] == "failed");
                    reached
                });
            })
        },
    ),
    variant(
        "indeterminate-loses-options",
        "Records options: null for an indeterminate condition (§10).",
        |run| {
            run.assertions(|found| {
                if found["outcome"] == "indeterminate" {
                    found.set("/options", Value::Null);
                }
            })
        },
    ),
    variant(
        "expression-loses-right-grouping",
        "Records a - (b - c) and a - (b + c) without the parentheses, which is another \
         condition (§9.2).",
        |run| {
            run.assertions(|found| {
                if let Some((left, rest)) = found["expression"].text().split_once(" - (")
                    && let Some((group, after)) = rest.split_once(')')
                    && !group.contains(['(', '"'])
                    && (group.contains(" - ") || group.contains(" + "))
                {
                    found.set("/expression", format!("{left} - {group}{after}"));
                }
            })
        },
    ),
    variant(
        "false-side-forgotten",
        "Passes a check condition of the form `a gt b and false and c eq null`, whose false side \
         an earlier indeterminate one has hidden (§4.7, §5.4).",
        |run| {
            misjudge(run, "passed", |found| {
                let sides = found["expression"].text().split_once(" and false and ");
                sides.is_some_and(|(left, right)| {
                    left.contains(" gt ") && right.ends_with(" eq null")
                })
            })
        },
    ),
    variant(
        "indeterminate-side-is-false",
        "Fails a check condition in which `and` joins an ordered comparison with null; §5.4 \
         makes it indeterminate.",
        |run| {
            misjudge(run, "failed", |found| {
                found["outcome"] == "indeterminate" && found["expression"].text().contains(" and ")
            })
        },
    ),
    variant(
        "left-equality-keeps-parentheses",
        "Records (a eq b) eq c with its parentheses, which the vector null_equals_nonnull_false \
         leaves out.",
        |run| {
            run.assertions(|found| {
                if let [a, b, c] = found["expression"].text().split(" eq ").collect::<Vec<_>>()[..]
                    && ![a, b, c].concat().contains([' ', '"'])
                {
                    found.set("/expression", format!("({a} eq {b}) eq {c}"));
                }
            })
        },
    ),
    variant(
        "tight-argument-lists",
        "Records includes() without the space after its comma, which the vector \
         assert_includes_substring has.",
        |run| {
            run.assertions(|found| {
                let mut expression = found["expression"].text().to_owned();
                if expression.contains("includes(") && !expression.contains('{') {
                    let commas = outline::outside_strings(&expression).filter(|&(_, c)| c == ',');
                    for (at, _) in commas.collect::<Vec<_>>().into_iter().rev() {
                        if expression[at..].starts_with(", ") {
                            expression.remove(at + 1);
                        }
                    }
                    found.set("/expression", expression);
                }
            })
        },
    ),
    variant(
        "expression-escapes-html",
        "Records < as \\u003c, as Go's JSON encoder does, so the expression does not parse again \
         (§9.2).",
        |run| {
            run.assertions(|found| {
                let escaped = found["expression"].text().replace('<', "\\u003c");
                found.set("/expression", escaped);
            })
        },
    ),
];

fn misjudge(run: &mut Run, outcome: &str, applies: fn(&Value) -> bool) {
    let conditions = run
        .output()
        .json
        .items("/calls")
        .flat_map(|call| call.items("/assertions"));
    conditions
        .filter(|found| found["kind"] == "check" && applies(found))
        .for_each(|found| found.set("/outcome", outcome));
}

fn cut_fields(run: &mut Run, keys: &[&str], limit: usize) {
    run.assertions(|found| {
        for key in keys {
            found
                .get_mut(key)
                .into_iter()
                .for_each(|value| cut(value, limit));
        }
    });
}
