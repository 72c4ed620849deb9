//! Generates calls that time out, and slow calls that do not. A reply either never arrives or
//! arrives seconds before the timeout, so a busy machine cannot change the outcome.

use serde_json::json;

use super::call::{Call, REFUSED_URL, config, final_reply};
use super::gap;
use super::generator::Generator;
use super::input::{Input, Kind, SHORT_TIME};
use super::syntax::{Syntax, sequence};

/// For a call that is not to time out, in a script where another does.
pub(super) const AMPLE_TIME: &str = "ms: 8000";

impl Generator<'_> {
    pub(super) fn timeout_input(&mut self) -> Input {
        let mut calls = self.several(2, |it, index, _| it.punctual_call(index));
        let position = self.rng.below(calls.len() + 1);
        calls.insert(position, self.stalled_call(None));
        Input::run(Kind::Timeout, calls)
    }

    /// `notification` is a further field of its `timeout`.
    pub(super) fn stalled_call(&mut self, notification: Option<Syntax>) -> Call {
        let mut stall = final_reply(200);
        stall["fault"] = self
            .rng
            .pick(&["stall", "stall", "stall", "stall-body"])
            .into();
        let (retries, stalls) = (self.rng.below(3), 1 + self.rng.below(2));
        let retried = |stalls| [vec![stall.clone(); stalls], vec![final_reply(200)]].concat();
        let (action, mut replies) = match self.rng.below(7) {
            0 => (String::new(), vec![stall.clone()]),
            1 => (r#", action: "fail""#.to_owned(), vec![stall.clone()]),
            2 | 3 => (r#", action: "warn""#.to_owned(), vec![stall.clone()]),
            4 => (r#", action: "retry""#.to_owned(), retried(1)),
            _ => (
                format!(r#", action: "retry", retries: {retries}"#),
                retried(stalls),
            ),
        };
        let method = self.rng.pick(&["get", "get", "post"]);
        if method == "get" && self.may_enter_gap(gap::TIME_ACROSS_REDIRECTS) {
            replies.insert(0, json!({ "status": 302, "location": "/next" }));
        }
        let chain =
            match action.contains("warn") && !self.is_settled(gap::CHAIN_AFTER_WARNED_TIMEOUT) {
                true => vec![".wait(0)".into()],
                false => vec![
                    ".expect(status: 200)".into(),
                    ".store({ $$late: this.status })".into(),
                ],
            };
        let notification = Syntax::any_of(", ", notification.into_iter().collect(), "");
        let timeout = sequence![
            format!("timeout: {{ ms: {SHORT_TIME}{action}"),
            notification,
            " }"
        ];
        let body = (method == "post").then(|| "body: json({ n: $n })".into());
        let config = config(Some(timeout), body.into_iter().collect());
        Call::new(
            method,
            sequence![r#""{origin}/slow""#, config],
            chain,
            replies,
        )
    }

    /// Whatever goes wrong here is no timeout, so its `action` must not apply.
    fn punctual_call(&mut self, index: usize) -> Call {
        let action = self.rng.pick(&[
            "",
            r#", action: "warn""#,
            r#", action: "retry", retries: 2"#,
        ]);
        let timeout = sequence![
            format!("timeout: {{ {AMPLE_TIME}"),
            Syntax::from(action).optional(),
            " }"
        ];
        let mut reply = final_reply(self.rng.pick(&[200, 200, 200, 200, 404]));
        if self.rng.one_in(3) {
            reply["delay_ms"] = 20.into();
        }
        let (url, replies) = match self.rng.one_in(2) && self.may_enter_gap(gap::FAILED_CONNECTION)
        {
            true => (REFUSED_URL, Vec::new()),
            false => (r#""{origin}/a""#, vec![reply]),
        };
        let chain = vec![
            ".expect(status: 200)".into(),
            format!(".store({{ $$r{index}: this.body.id }})").into(),
        ];
        Call::new(
            "get",
            sequence![url, config(Some(timeout), Vec::new())],
            chain,
            replies,
        )
    }
}
