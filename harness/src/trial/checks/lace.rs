//! Rules for the result of a Lace run. They pass over a field that is missing or of the wrong
//! type, which is the shape's finding.

mod consistency;
mod result;
mod times;
mod wire;

use serde_json::Value;

use crate::trial::{Mismatch, Observation};

type Rule = fn(&Value, &Observation) -> Vec<Mismatch>;

pub(super) fn rule(name: &str) -> Option<Rule> {
    Some(match name.strip_prefix("lace.")? {
        "indexes" => |result, _| consistency::indexes(result),
        "outcomes" => |result, _| consistency::outcomes(result),
        "scope-records" => |result, _| consistency::scope_records(result),
        "times" => times::add_up,
        "clock" => times::follow_the_clock,
        "requests" => wire::requests,
        "responses" => wire::responses,
        "user-agent" => wire::user_agent,
        _ => return None,
    })
}
