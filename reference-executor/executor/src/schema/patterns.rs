//! Gives a schema's regular expressions the syntax and meaning of ECMA-262, as JSON Schema requires.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use jsonschema::{Keyword, ValidationError, ValidationOptions};
use lace_validate::cli::STACK_BYTES;
use regress::Regex;
use serde_json::{Value, json};

/// A backtracking match can take exponential time, and regress cannot be interrupted.
const MAX_MATCH_SECONDS: u64 = 2;
const RENAMED: &str = "ecmaPattern";

/// Compiles patterns, and keeps track of whether one of them is being matched.
#[derive(Clone, Default)]
pub(super) struct Patterns {
    /// Goes up when a match starts and when it ends, so it is odd during a match.
    progress: Arc<AtomicU64>,
}

struct Pattern {
    source: String,
    regex: Regex,
    owner: Patterns,
}

impl Patterns {
    /// Runs `work` on its own thread, and abandons it if one match takes too long.
    pub(super) fn supervise<T: Send + 'static>(
        work: impl FnOnce(Self) -> T + Send + 'static,
    ) -> Result<T, String> {
        let (patterns, (sender, receiver)) = (Self::default(), channel());
        let progress = patterns.progress.clone();
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || sender.send(work(patterns)).is_ok())
            .map_err(|cause| format!("cannot start a thread: {cause}"))?;
        let mut earlier = 0;
        loop {
            match receiver.recv_timeout(Duration::from_secs(MAX_MATCH_SECONDS)) {
                Err(RecvTimeoutError::Timeout) => {}
                ended => return ended.map_err(|_| "the schema validator crashed".to_owned()),
            }
            let now = progress.load(Ordering::Relaxed);
            if now % 2 == 1 && now == earlier {
                return Err(format!(
                    "one of the schema's patterns ran for more than the limit of {MAX_MATCH_SECONDS} s"
                ));
            }
            earlier = now;
        }
    }

    /// Replaces jsonschema's own `pattern` keyword.
    pub(super) fn add_keywords(
        &self,
        options: ValidationOptions<'static>,
    ) -> ValidationOptions<'static> {
        ["pattern", RENAMED]
            .into_iter()
            .fold(options, |options, keyword| {
                let patterns = self.clone();
                options.with_keyword(keyword, move |_, source, _| {
                    let source = source
                        .as_str()
                        .ok_or("`pattern` must be a string".to_owned());
                    match source.and_then(|source| patterns.compile(source)) {
                        Ok(pattern) => Ok(Box::new(pattern)),
                        Err(cause) => Err(ValidationError::schema(cause)),
                    }
                })
            })
    }

    /// Rewrites the patterns that jsonschema would still refuse. A `pattern` is renamed, which
    /// hides it from the check against the meta-schema. `patternProperties` cannot be replaced,
    /// because other keywords read it, so its pattern becomes a list of the names that it matches.
    pub(super) fn translate(&self, schema: &mut Value, body: &Value) {
        if schema["pattern"].as_str().is_some_and(is_refused)
            && let Some(source) = schema.as_object_mut().and_then(|it| it.remove("pattern"))
        {
            schema[RENAMED] = source;
        }
        if let Some(Value::Object(by_pattern)) = schema.get_mut("patternProperties") {
            let entries = std::mem::take(by_pattern).into_iter().enumerate();
            by_pattern.extend(entries.map(|(index, (source, inner))| {
                (self.as_list(&source, index, body).unwrap_or(source), inner)
            }));
        }
        let translate = |inner| self.translate(inner, body);
        match schema {
            Value::Object(fields) => fields.values_mut().for_each(translate),
            Value::Array(items) => items.iter_mut().for_each(translate),
            _ => {}
        }
    }

    fn as_list(&self, source: &str, index: usize, body: &Value) -> Option<String> {
        let pattern = self.compile(source).ok().filter(|_| is_refused(source))?;
        let matching = field_names(body)
            .into_iter()
            .filter(|name| pattern.matches(name));
        let escaped = |c: char| match c.is_ascii() {
            true => format!("\\x{:02x}", u32::from(c)),
            false => c.to_string(),
        };
        let choices =
            matching.map(|name| format!("|^{}$", name.chars().map(escaped).collect::<String>()));
        // The first choice never matches. It keeps the lists of two patterns distinct.
        Some(format!("{index}^{}", choices.collect::<String>()))
    }

    /// JSON Schema recommends the `u` flag, which forbids some older syntax such as `\-`.
    fn compile(&self, source: &str) -> Result<Pattern, String> {
        let regex = Regex::with_flags(source, "u").or_else(|_| Regex::new(source));
        Ok(Pattern {
            source: source.to_owned(),
            regex: regex.map_err(|cause| format!("the pattern {source:?} is invalid: {cause}"))?,
            owner: self.clone(),
        })
    }
}

impl Pattern {
    fn matches(&self, text: &str) -> bool {
        self.owner.progress.fetch_add(1, Ordering::Relaxed);
        let is_match = self.regex.find(text).is_some();
        self.owner.progress.fetch_add(1, Ordering::Relaxed);
        is_match
    }
}

impl<'i> Keyword<'i> for Pattern {
    fn validate(&self, instance: &'i Value) -> Result<(), ValidationError<'i>> {
        if self.is_valid(instance) {
            return Ok(());
        }
        Err(ValidationError::custom(format!(
            "value does not match \"{}\"",
            self.source
        )))
    }

    fn is_valid(&self, instance: &'i Value) -> bool {
        instance.as_str().is_none_or(|text| self.matches(text))
    }
}

/// Draft 7 is the strictest: its meta-schema checks a pattern's syntax too.
fn is_refused(source: &str) -> bool {
    jsonschema::draft7::new(&json!({ "pattern": source })).is_err()
}

/// The names of the fields at every level.
fn field_names(body: &Value) -> BTreeSet<&str> {
    let (mut names, mut pending) = (BTreeSet::new(), vec![body]);
    while let Some(value) = pending.pop() {
        pending.extend(value.as_array().into_iter().flatten());
        for (name, field) in value.as_object().into_iter().flatten() {
            names.insert(name.as_str());
            pending.push(field);
        }
    }
    names
}
