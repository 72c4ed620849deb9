//! Turns the requests that arrived into patterns for `server.toml`.

use std::collections::BTreeMap;

use lace_mock_server::describe_request;
use serde_json::{Map, Value};

use super::observation::Observation;
use crate::pattern::{Recorder, Rules};

/// The HTTP library sets these, even if the script has them too.
const LIBRARY_HEADERS: [&str; 4] = [
    "connection",
    "content-length",
    "transfer-encoding",
    "cookie",
];

/// Of each request, the parts that the script decides and the HTTP library does not.
/// `is_from_script` takes a header's name in lower case.
pub(crate) fn request_patterns(
    run: &Observation,
    is_from_script: impl Fn(&str) -> bool,
) -> Vec<Map<String, Value>> {
    let no_stand_ins = BTreeMap::new();
    let mut recorder = Recorder::new(Rules::default(), &no_stand_ins, &run.placeholders);
    let patterns = run.traffic.requests.iter().map(|request| {
        let mut seen = describe_request(request, None);
        if let Some(headers) = seen["headers"].as_object_mut() {
            headers.retain(|name, _| {
                is_from_script(name) && !LIBRARY_HEADERS.contains(&name.as_str())
            });
        }
        let has_type = |part| {
            request
                .header_values("content-type")
                .any(|it| it.contains(part))
        };
        let body_key = match () {
            () if has_type("json") && seen.get("json").is_some() => "json",
            () if has_type("x-www-form-urlencoded") => "form",
            () => "body",
        };
        let origin = request.other_origin.then_some("origin");
        let keys = origin
            .into_iter()
            .chain(["method", "path", "query", "headers", "cookies"]);
        let keys = keys.chain((!request.body.is_empty()).then_some(body_key));
        keys.filter(|key| seen[key].as_object().is_none_or(|it| !it.is_empty()))
            .map(|key| (key.to_owned(), recorder.record(&seen[key])))
            .collect()
    });
    patterns.collect()
}
