//! Generates runs that use the bundled extensions (laceNotifications, laceEmitRecovery and
//! laceBaseline) and a previous result.

use serde_json::{Value, json};

use super::call::{Call, REFUSED_URL, final_reply};
use super::gap;
use super::generator::Generator;
use super::input::{Input, Kind};
use super::syntax::{Syntax, sequence};
use super::timeouts::AMPLE_TIME;

const METHODS: [&str; 3] = ["expect", "check", "check"];
const TIMINGS: [&str; 6] = [
    "responseTimeMs",
    "dnsMs",
    "connectMs",
    "tlsMs",
    "ttfbMs",
    "transferMs",
];

/// What the calls of a script and of its previous result have in common.
#[derive(Clone, Copy)]
struct Plan {
    /// The method that contains the scopes, and the clause that contains the conditions.
    method: &'static str,
    clause: &'static str,
    has_recovery: bool,
}

/// A previous result with these parts.
pub(super) fn previous_result(outcome: &str, run_vars: &Value, calls: &[Value]) -> Syntax {
    let time = "2026-01-01T00:00:00.000Z";
    let result = json!({ "outcome": outcome, "startedAt": time, "endedAt": time, "elapsedMs": 0, "runVars": run_vars, "calls": calls, "actions": {} });
    Syntax::from(format!("{result}\n")).optional()
}

impl Generator<'_> {
    pub(super) fn bundled_input(&mut self) -> Input {
        let plan = Plan {
            method: self.rng.pick(&METHODS),
            clause: self.rng.pick(&METHODS),
            has_recovery: self.is_since(2) && self.rng.one_in(3),
        };
        let mut input = Input::run(
            Kind::Bundled,
            self.several(3, |it, _, _| it.watched_call(plan)),
        );
        input.bundled.push("laceNotifications");
        let (mut settings, mut run_vars) = (Vec::new(), json!({}));
        if self.rng.one_in(8) {
            let notification = self
                .is_since(7)
                .then(|| Syntax::field("notification", self.notification()));
            input.calls.push(self.stalled_call(notification));
            settings.push(self.settings("laceNotifications", &[r#"timeout_message = "Too slow""#]));
        } else if self.is_since(3)
            && self.rng.one_in(3)
            && self.may_enter_gap(gap::FAILED_CONNECTION)
        {
            input.calls.push(Call::new(
                "get",
                REFUSED_URL.into(),
                vec![".wait(0)".into()],
                Vec::new(),
            ));
        }
        if plan.has_recovery {
            input.bundled.push("laceEmitRecovery");
            let lines = [
                r#"recovery_message = "Up again""#,
                r#"notification = { tag = "template", name = "up" }"#,
            ];
            settings.push(self.settings(
                "laceEmitRecovery",
                &lines[..1 + usize::from(self.is_since(5))],
            ));
        }
        if self.rng.one_in(3) {
            input.bundled.push("laceBaseline");
            let count = self.rng.pick(&[1, 5, 10]);
            run_vars["laceBaseline.stats"] = self.stats(count);
            let lines = [
                "spike_multiplier = 1.5",
                "min_entries = 5",
                r#"spike_action = "skip""#,
            ];
            let may_skip = count >= 5 || self.is_settled(gap::SKIP_BELOW_MIN_ENTRIES);
            settings.push(self.settings("laceBaseline", &lines[..2 + usize::from(may_skip)]));
        }
        // Which failures count as repeats changed up to 0.9.7.
        let calls = match self.is_since(7) {
            true => self.several(4, |it, index, _| it.previous_call(index, plan)),
            false => Vec::new(),
        };
        let outcome = self.rng.pick(&["success", "failure", "failure", "timeout"]);
        input
            .files
            .push(("lace.config".into(), Syntax::joined(settings, 0)));
        if !self.rng.one_in(5) {
            input.files.push((
                "prev.json".into(),
                previous_result(outcome, &run_vars, &calls),
            ));
        }
        input
    }

    fn settings(&mut self, extension: &str, lines: &[&str]) -> Syntax {
        let chosen = lines.iter().filter(|_| self.rng.one_in(2));
        let lines = chosen.map(|line| format!("{line}\n").into()).collect();
        Syntax::section(format!("[extensions.{extension}]\n"), lines, 0)
    }

    /// Only the size can spike: no call takes as long as these did.
    fn stats(&mut self, count: u32) -> Value {
        let size = count * self.rng.pick(&[0, 10, 20, 40, 60]);
        let size = size + u32::from(self.may_enter_gap(gap::BASELINE_AVERAGE));
        let sums = TIMINGS.map(|metric| (metric, count * 1_000_000));
        let sums: Value = sums.into_iter().chain([("sizeBytes", size)]).collect();
        json!({ "count": count, "sums": sums })
    }

    fn previous_call(&mut self, index: usize, plan: Plan) -> Value {
        let method = self.pick(
            &[plan.method],
            &METHODS.map(|it| (gap::SAME_SCOPE_ON_REPEAT, it)),
        );
        let mut assertions = [
            json!({ "method": method, "scope": "status" }),
            json!({ "method": method, "scope": "size" }),
            json!({ "method": "assert", "kind": plan.clause, "index": 0 }),
            json!({ "method": "assert", "kind": plan.clause, "index": 1 }),
        ];
        for assertion in &mut assertions {
            assertion["outcome"] = self.rng.pick(&["passed", "failed"]).into();
        }
        match self.rng.one_in(5) {
            true => {
                json!({ "index": index, "outcome": "failure", "assertions": [], "error": "refused" })
            }
            false => {
                json!({ "index": index, "outcome": "failure", "assertions": assertions, "error": null })
            }
        }
    }

    fn watched_call(&mut self, plan: Plan) -> Call {
        let scopes = self
            .rng
            .some(&[("status", [200, 200, 404]), ("size", [60, 60, 10])], 2);
        let scopes = scopes.into_iter().map(|(name, values)| {
            let value = self.rng.pick(&values);
            sequence![
                format!("{name}: {{ value: {value}"),
                self.options(plan),
                " }"
            ]
        });
        let scopes = scopes.collect();
        let mut chain = vec![Syntax::list(format!(".{}(", plan.method), scopes, ")")];
        if (plan.method == "check" || self.is_since(7)) && self.rng.one_in(2) {
            let conditions = self.several(2, |it, _, _| {
                let conditions = [
                    "this.body.id eq 7",
                    "this.status lt 300",
                    "$n gt 3",
                    "$n gte 5",
                    r#"$word eq "no""#,
                ];
                sequence![
                    format!("{{ condition: {}", it.rng.pick(&conditions)),
                    it.options(plan),
                    " }"
                ]
            });
            chain.push(Syntax::list(
                format!(".assert({{ {}: [", plan.clause),
                conditions,
                "] })",
            ));
        }
        let target = format!(r#""{{origin}}/a", {{ timeout: {{ {AMPLE_TIME} }} }}"#);
        let reply = final_reply(self.rng.pick(&[200, 200, 200, 404, 500]));
        Call::new("get", target.into(), chain, vec![reply])
    }

    fn options(&mut self, plan: Plan) -> Syntax {
        let mut options = Vec::new();
        if self.rng.one_in(2) {
            options.push(Syntax::field("notification", self.notification()));
        }
        if self.rng.one_in(3) {
            options.push(format!("silentOnRepeat: {}", self.rng.one_in(2)).into());
        }
        if plan.has_recovery && self.is_since(5) && self.rng.one_in(3) {
            let forms = [r#"text("Back")"#, r#"template("back")"#, r#""Fine""#];
            let notification = self.rng.pick(&forms);
            options.push(format!("recovery: {{ notification: {notification} }}").into());
        }
        Syntax::any_of(", options: { ", options, " }")
    }

    fn notification(&mut self) -> Syntax {
        let plain = Syntax::from(r#"text("Down")"#);
        match self.rng.below(6) {
            0 => plain,
            1 => Syntax::from(r#"template("down")"#).or([plain]),
            2 if self.is_since(7) => Syntax::from("structured({ level: 2 })").or([plain]),
            _ => self.op_map().or([plain]),
        }
    }

    fn op_map(&mut self) -> Syntax {
        let is_newest = self.is_since(7);
        let keys = ["lt", "gt", "eq", "neq", "404", "60", "3", "lte", "gte"];
        let keys = self.rng.some(&keys[..if is_newest { 9 } else { 6 }], 4);
        let entry = |key| format!(r#""{key}": text("by {key}")"#).into();
        let entries = keys.into_iter().map(entry).collect();
        let last = self.pick(
            &[r#""default": template("other")"#],
            &[
                (gap::OP_MAP_WITHOUT_MATCH, r#""418": text("never")"#),
                (
                    gap::NESTED_OP_MAP,
                    r#""default": op_map({ "default": text("inner") })"#,
                ),
            ],
        );
        let map = sequence!["{ ", Syntax::any_of("", entries, ", "), last, " }"];
        match is_newest && self.rng.one_in(3) {
            true => map,
            false => sequence!["op_map(", map, ")"],
        }
    }
}
