//! Compares requests with a script's `request` tables. The harness, `repro` and `lace-mock` all
//! check requests through this module.

use std::ops::Range;
use std::sync::LazyLock;

use lace_pattern::{Difference, PathGlob, Placeholders, Rules, Step};
use serde_json::{Map, Value, json};

use crate::request::Request;
use crate::script::Script;

const MIN_GAP_KEY: &str = "min_gap_ms";
/// The key under which [`describe_request`] gives the time since the previous request.
pub const GAP_KEY: &str = "gap_ms";

static WHOLE: LazyLock<Vec<PathGlob>> =
    LazyLock::new(|| places(&["query", "cookies", "json", "form"]));
static CASELESS: LazyLock<Vec<PathGlob>> = LazyLock::new(|| places(&["headers", "latin1_headers"]));

/// The requests that a script expects, with its placeholders filled.
pub struct Expectations {
    /// Each exchange's turns and pattern, in order.
    patterns: Vec<(Range<u64>, Value)>,
    least: usize,
}

impl Expectations {
    /// Reads the `request` table of each exchange.
    pub fn new(script: &Script, placeholders: &Placeholders) -> Self {
        let pattern = |request| placeholders.fill_pattern(&to_pattern(request));
        Self {
            patterns: (script.turns())
                .map(|(turns, exchange)| (turns, pattern(&exchange.request)))
                .collect(),
            least: script.expected_requests().map(|it| it.least).sum(),
        }
    }

    /// How many requests must arrive.
    pub fn least(&self) -> usize {
        self.least
    }

    /// The pattern for the request of this turn, counted from 0. `None` once the script is used up.
    pub fn pattern(&self, turn: u64) -> Option<&Value> {
        let index = self.patterns.partition_point(|(it, _)| it.end <= turn);
        self.patterns.get(index).map(|(_, pattern)| pattern)
    }

    /// Whether this turn accepts the request's origin, method and target.
    pub(crate) fn accepts_start_of(&self, turn: u64, request: &Request) -> bool {
        let keys = ["origin", "method", "path", "target", "query"].map(|it| Step::Key(it.into()));
        let is_in_start = |it: &Difference| it.path.0.first().is_some_and(|it| keys.contains(it));
        self.pattern(turn).is_some_and(|pattern| {
            let seen = describe_request(request, None);
            !(request_differences(pattern, &seen, true).iter()).any(is_in_start)
        })
    }
}

/// Where `seen` differs from `pattern`. `seen` is a described request, or an array of them.
pub fn request_differences<'a>(
    pattern: &'a Value,
    seen: &'a Value,
    skips_advice: bool,
) -> Vec<Difference<'a>> {
    let rules = Rules {
        whole: &WHOLE,
        caseless: &CASELESS,
        skips_advice,
        ..Rules::default()
    };
    lace_pattern::differences(pattern, seen, rules)
}

/// A request as a JSON object, with the keys that a `request` table uses.
pub fn describe_request(request: &Request, previous: Option<&Request>) -> Value {
    let target = request.target.as_str();
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let decoded = |bytes: &[u8]| grouped(form_urlencoded::parse(bytes).into_owned());
    let cookies = request
        .header_values("cookie")
        .flat_map(|line| line.split(';'))
        .filter(|pair| !pair.trim().is_empty());
    let cookie = |pair: &str| {
        let (name, value) = pair.trim().split_once('=').unwrap_or((pair.trim(), ""));
        (name.to_owned(), value.to_owned())
    };
    let headers = |lines: &[(String, String)]| {
        let lines = lines.iter();
        grouped(lines.map(|(name, value)| (name.to_ascii_lowercase(), value.clone())))
    };
    let mut seen = json!({
        "origin": if request.other_origin { "other" } else { "main" },
        "method": request.method,
        "target": request.target,
        "path": path,
        "query": decoded(query.as_bytes()),
        "headers": headers(&request.headers),
        "latin1_headers": headers(&request.latin1_headers),
        "connection": request.connection,
        "cookies": grouped(cookies.map(cookie)),
        "body": String::from_utf8_lossy(&request.body),
        "form": decoded(&request.body),
    });
    if let Some(value) = lace_pattern::parse(&request.body) {
        seen["json"] = value;
    }
    if let Some(name) = &request.sni {
        seen["sni"] = name.as_str().into();
    }
    if let Some(previous) = previous {
        seen[GAP_KEY] = json!(request.arrived.saturating_sub(previous.arrived).as_millis());
    }
    seen
}

fn to_pattern(request: &Map<String, Value>) -> Value {
    let mut pattern = request.clone();
    // An empty pattern would match only an empty object.
    pattern.entry("method").or_insert("@any".into());
    if let Some(least) = pattern.shift_remove(MIN_GAP_KEY) {
        pattern.insert(GAP_KEY.to_owned(), json!({ "@range": [least] }));
    }
    pattern.into()
}

/// These keys in one request, and in each request of an array.
fn places(keys: &[&str]) -> Vec<PathGlob> {
    let steps = keys.iter().map(|&key| Step::Key(key.to_owned()));
    let globs = steps.flat_map(|key| [vec![key.clone()], vec![Step::AnyIndex, key]]);
    globs.map(PathGlob).collect()
}

/// A name that comes twice gives an array, so that the second cannot hide the first.
fn grouped(pairs: impl Iterator<Item = (String, String)>) -> Value {
    let mut fields = Map::new();
    for (name, value) in pairs {
        match fields.entry(name).or_insert(Value::Null) {
            slot @ Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            slot => *slot = json!([slot.take(), value]),
        }
    }
    fields.into()
}
