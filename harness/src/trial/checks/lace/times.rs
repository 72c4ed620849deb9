//! Checks that a result's times agree with each other and with what the harness observed. Each
//! limit follows from the order of events, so a slow machine cannot cause a failure.

use std::time::{Duration, SystemTime};

use chrono::DateTime;
use lace_mock_server::Request;
use serde_json::Value;

use super::result::{calls_made, items, violation};
use crate::trial::{Mismatch, Observation};

/// For rounding, and for clocks that tick every 16 ms.
const SLACK_MS: f64 = 25.0;
/// Between two clocks that a program reads one after the other, while other programs run. A
/// program may well read the time of day once, and count from there with another clock.
const PAUSE_MS: f64 = 1000.0;

#[derive(Default)]
struct Bounds(Vec<Mismatch>);

/// A time in a result: a timestamp or a number of milliseconds.
#[derive(Clone, Copy)]
struct Field<'a> {
    call: Option<usize>,
    key: &'static str,
    value: &'a Value,
}

impl<'a> Field<'a> {
    fn of_run(result: &'a Value, key: &'static str) -> Self {
        Self {
            call: None,
            key,
            value: &result[key],
        }
    }

    fn of_call((index, call): (usize, &'a Value), key: &'static str) -> Self {
        let value = key.split('.').fold(call, |value, key| &value[key]);
        Self {
            call: Some(index),
            key,
            value,
        }
    }

    fn ms(self) -> Option<f64> {
        match self.value.as_str() {
            Some(text) => Some(DateTime::parse_from_rfc3339(text).ok()?.timestamp_millis() as f64),
            None => self.value.as_f64(),
        }
    }

    fn path(self) -> String {
        self.call.map_or(self.key.to_owned(), |index| {
            format!("calls[{index}].{}", self.key)
        })
    }
}

impl Bounds {
    fn at_least(&mut self, field: Field, bound: Option<f64>, what: &str) {
        self.check(
            field,
            bound.zip(field.ms()).map(|(bound, ms)| bound - ms),
            ["no earlier than", "no less than"],
            what,
        );
    }

    fn at_most(&mut self, field: Field, bound: Option<f64>, what: &str) {
        self.check(
            field,
            bound.zip(field.ms()).map(|(bound, ms)| ms - bound),
            ["no later than", "no more than"],
            what,
        );
    }

    fn not_before(&mut self, field: Field, time: Option<SystemTime>, what: &str) {
        self.at_least(field, time.and_then(epoch_ms).map(|ms| ms - PAUSE_MS), what);
    }

    fn not_after(&mut self, field: Field, time: Option<SystemTime>, what: &str) {
        self.at_most(field, time.and_then(epoch_ms).map(|ms| ms + PAUSE_MS), what);
    }

    fn check(&mut self, field: Field, excess: Option<f64>, relations: [&str; 2], what: &str) {
        if let Some(excess) = excess.filter(|excess| *excess > SLACK_MS) {
            let relation = relations[usize::from(field.value.is_number())];
            self.0.push(violation(
                field.path(),
                format_args!("{relation} {what}"),
                format_args!("{}, which is at least {excess:.0} ms off", field.value),
            ));
        }
    }
}

fn span(start: Field, end: Field) -> Option<f64> {
    Some(end.ms()? - start.ms()?)
}

fn ms(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1000.0
}

fn epoch_ms(time: SystemTime) -> Option<f64> {
    time.duration_since(SystemTime::UNIX_EPOCH).ok().map(ms)
}

/// Spec §9.1 and §9.2.
pub(super) fn add_up(result: &Value, observation: &Observation) -> Vec<Mismatch> {
    let mut bounds = Bounds::default();
    if observation.lifetime.is_none() {
        return bounds.0;
    }
    let [start, end, elapsed] =
        ["startedAt", "endedAt", "elapsedMs"].map(|key| Field::of_run(result, key));
    let of_calls = calls_made(result)
        .flat_map(|call| ["startedAt", "endedAt"].map(|key| Field::of_call(call, key)));
    let sequence: Vec<_> = [start].into_iter().chain(of_calls).chain([end]).collect();
    for (earlier, later) in sequence.iter().zip(sequence.iter().skip(1)) {
        bounds.at_least(*later, earlier.ms(), &earlier.path());
    }
    let between = "the time from startedAt to endedAt";
    bounds.at_least(elapsed, span(start, end).map(|it| it - PAUSE_MS), between);
    bounds.at_most(elapsed, span(start, end).map(|it| it + PAUSE_MS), between);

    let mut responses = 0.0;
    for call in calls_made(result) {
        let field = |key| Field::of_call(call, key);
        let total = field("response.responseTimeMs");
        bounds.at_most(
            total,
            span(field("startedAt"), field("endedAt")),
            "the time from the call's startedAt to its endedAt",
        );
        for part in ["response.ttfbMs", "response.transferMs"] {
            // Each may count from its own reading of the clock.
            bounds.at_most(
                field(part),
                total.ms().map(|ms| ms + PAUSE_MS),
                "responseTimeMs",
            );
        }
        // Each may have been rounded up.
        responses += total.ms().map_or(0.0, |ms| (ms - 1.0).max(0.0));
    }
    bounds.at_least(
        elapsed,
        Some(responses),
        "the sum of the calls' responseTimeMs",
    );
    bounds.0
}

pub(super) fn follow_the_clock(result: &Value, observation: &Observation) -> Vec<Mismatch> {
    let mut bounds = Bounds::default();
    let Some((launch, exit)) = observation.lifetime else {
        return bounds.0;
    };
    let [start, end, elapsed] =
        ["startedAt", "endedAt", "elapsedMs"].map(|key| Field::of_run(result, key));
    let of_calls = calls_made(result)
        .flat_map(|call| ["startedAt", "endedAt"].map(|key| Field::of_call(call, key)));
    for field in [start, end].into_iter().chain(of_calls) {
        bounds.not_before(field, Some(launch), "the start of the process");
        bounds.not_after(field, Some(exit), "the end of the process");
    }
    bounds.at_most(
        elapsed,
        exit.duration_since(launch).ok().map(ms),
        "the life of the process",
    );

    let requests = observation.own_requests();
    let clock = |since_start| Some(observation.traffic.started? + since_start);
    if let Some(first) = requests.first() {
        bounds.not_after(
            start,
            clock(first.arrived),
            "the arrival of the first request",
        );
    }
    for (call, hops) in pair_up(result, requests).unwrap_or_default() {
        let (first, last) = (&hops[0], &hops[hops.len() - 1]);
        let (field, replied) = (
            |key| Field::of_call(call, key),
            last.served.as_ref().map(|it| it.began),
        );
        bounds.not_after(
            field("startedAt"),
            clock(first.arrived),
            "the arrival of its request",
        );
        bounds.not_before(
            field("endedAt"),
            replied.and_then(clock),
            "the start of its reply",
        );
        let waited =
            |since: &Request| replied.map(|replied| ms(replied.saturating_sub(since.arrived)));
        bounds.at_least(
            field("response.responseTimeMs"),
            waited(last),
            "the time that the server took",
        );
        bounds.at_least(
            elapsed,
            waited(&requests[0]),
            "the time that the server saw pass",
        );
    }
    bounds.0
}

type Call<'a> = (usize, &'a Value);

/// Each call with its requests, when retries and lost replies leave no doubt which those are.
fn pair_up<'a>(
    result: &'a Value,
    mut requests: &'a [Request],
) -> Option<Vec<(Call<'a>, &'a [Request])>> {
    let mut pairs = Vec::new();
    for call in calls_made(result) {
        call.1["response"].as_object()?;
        let hops;
        (hops, requests) = requests.split_at_checked(1 + items(&call.1["redirects"]).len())?;
        pairs.push((call, hops));
    }
    requests.is_empty().then_some(pairs)
}
