//! The rules that are checked on the result of every Lace run. They ignore a field that is missing
//! or has the wrong type, because the schema check reports that.

mod consistency;
mod result;
mod times;
mod wire;

use serde_json::Value;

use crate::suite::Suite;
use crate::trial::{Mismatch, Observation};

type Rule = fn(&Value, &Observation, &Suite) -> Vec<Mismatch>;

pub(super) fn rule(name: &str) -> Option<Rule> {
    Some(match name.strip_prefix("lace.")? {
        "indexes" => |result, _, _| consistency::indexes(result),
        "outcomes" => |result, _, _| consistency::outcomes(result),
        "scope-records" => |result, _, suite| consistency::scope_records(result, &suite.scopes),
        "times" => |result, observed, _| times::add_up(result, observed),
        "clock" => |result, observed, _| times::follow_the_clock(result, observed),
        "requests" => |result, observed, _| wire::requests(result, observed),
        "responses" => |result, observed, _| wire::responses(result, observed),
        "user-agent" => |result, observed, _| wire::user_agent(result, observed),
        _ => return None,
    })
}
