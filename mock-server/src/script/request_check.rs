//! Refuses an exchange whose `request` table no client can satisfy, since every executor would
//! fail its case.

use std::collections::HashMap;

use lace_pattern::Placeholders;
use serde_json::{Map, Value, json};

use super::problem::{Checked, refuse};
use super::reply::Persistence;
use super::request_values::{self, Shape};
use super::{Exchange, ScriptFile};
use crate::matching::{describe_request, request_differences};
use crate::request::Request;
use crate::traffic::MAX_REQUESTS;

/// What the exchanges before one have done.
#[derive(Clone, Copy)]
pub(super) struct Earlier {
    pub(super) requests: u64,
    /// Whether any reply left its connection open for another request.
    pub(super) kept_alive: bool,
}

impl Exchange {
    pub(super) fn check_satisfiable(&self, script: &ScriptFile, earlier: Earlier) -> Checked {
        let required = earlier.requests + u64::from(self.times);
        if !self.optional && required > MAX_REQUESTS as u64 {
            let cause = format!(
                "the script requires {required} requests, and a trial fails after {MAX_REQUESTS}"
            );
            return refuse("times", cause);
        }
        for (key, pattern) in &self.request {
            lace_pattern::check(pattern).or_else(|it| refuse(&format!("request.{key}"), it))?;
            let checked = match key.as_str() {
                "connection" => self.check_connection(pattern, earlier),
                "sni" if !self.may_use_tls(script) => request_values::check(
                    pattern,
                    Shape::Absent("only a TLS connection has one, so set `tls` or `other_tls`"),
                ),
                _ => request_values::check(pattern, Shape::of(key)),
            };
            checked.or_else(|cause| refuse_key(key, &cause))?;
        }
        let headers = self.request.get("headers").and_then(Value::as_object);
        headers
            .map_or(Ok(()), check_headers)
            .or_else(|cause| refuse_key("headers", &cause))?;
        check_agreement(&self.request, "target", &["path", "query"])?;
        check_agreement(&self.request, "body", &["json", "form"])
    }

    pub(super) fn keeps_alive(&self) -> bool {
        self.reply.connection == Persistence::KeepAlive
    }

    fn may_use_tls(&self, script: &ScriptFile) -> bool {
        let origins = [("main", script.tls), ("other", script.other_tls)];
        origins.iter().any(|(name, tls)| {
            let origin = self.request.get("origin");
            tls.is_some() && origin.is_none_or(|it| lace_pattern::matches(it, &json!(name)))
        })
    }

    /// Connections count from 1, and a request needs a new one unless a reply kept one open.
    fn check_connection(&self, pattern: &Value, earlier: Earlier) -> Result<(), String> {
        let requests = if self.optional { 1 } else { self.times.into() };
        let are_all_new = !earlier.kept_alive && !self.keeps_alive();
        for index in 0..if are_all_new { requests } else { 1 } {
            let newest = earlier.requests + index + 1;
            let oldest = if earlier.kept_alive { 1 } else { newest };
            let mut numbers = (oldest..=newest).take(MAX_REQUESTS);
            if lace_pattern::has_advice(pattern)
                || numbers.any(|it| lace_pattern::matches(pattern, &json!(it)))
            {
                continue;
            }
            return Err(match oldest == newest {
                true => format!(
                    "request {newest} always arrives on connection {newest}, since no earlier reply has `connection = \"keep-alive\"`"
                ),
                false => format!("request {newest} arrives on a connection from 1 to {newest}"),
            });
        }
        Ok(())
    }
}

fn check_headers(headers: &Map<String, Value>) -> Result<(), String> {
    let mut literals = HashMap::new();
    for (name, text) in headers
        .iter()
        .filter_map(|(name, it)| Some((name, it.as_str()?)))
    {
        let name = name.to_ascii_lowercase();
        if name == "host" && (text == "@absent" || text.contains("origin}") || text.contains('/')) {
            return Err("every request has a Host, such as \"127.0.0.1:{port}\"".to_owned());
        }
        if !text.starts_with('@')
            && literals
                .insert(name.clone(), text)
                .is_some_and(|it| it != text)
        {
            return Err(format!(
                "`{name}` is listed twice, and names match in any letter case"
            ));
        }
    }
    Ok(())
}

/// A literal `target` or `body` determines the keys that are read from it.
fn check_agreement(request: &Map<String, Value>, source: &str, derived: &[&str]) -> Checked {
    let is_literal = |text: &&str| !text.starts_with('@') && !has_placeholder(text);
    let Some(text) = request
        .get(source)
        .and_then(Value::as_str)
        .filter(is_literal)
    else {
        return Ok(());
    };
    for &key in derived {
        let pattern = request.get(key);
        let Some(pattern) = pattern.filter(|it| !has_placeholder(&it.to_string())) else {
            continue;
        };
        let sample = Request {
            target: text.to_owned(),
            body: text.into(),
            ..Request::default()
        };
        let (pattern, seen) = (json!({ key: pattern }), describe_request(&sample, None));
        if !request_differences(&pattern, &seen, true).is_empty() {
            return refuse_key(key, &format!("it contradicts `request.{source}`"));
        }
    }
    Ok(())
}

fn has_placeholder(text: &str) -> bool {
    Placeholders::names_in(text).next().is_some()
}

fn refuse_key(key: &str, cause: &str) -> Checked {
    let cause = format!("no request can match `request.{key}`: {cause}");
    refuse(&format!("request.{key}"), cause)
}
