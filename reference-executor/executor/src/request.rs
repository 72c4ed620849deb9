//! Resolves a call's URL and config into the request to send (§3.2, §3.6).

use std::collections::HashSet;
use std::rc::Rc;

use lace_language::value::{Value, object};
use lace_validate::ast::{Body, Call, Config, Fields};
use serde_json::json;

use crate::cookies::CookiePairs;
use crate::evaluate::{Evaluated, Evaluator};

const DEFAULT_TIMEOUT_MS: u64 = 30_000;
const USER_AGENT: &str = concat!(
    "lace-probe/",
    env!("CARGO_PKG_VERSION"),
    " (lace-reference)"
);

/// Names and values, in the order in which they are sent.
pub(crate) type Pairs = Vec<(String, String)>;

#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) method: &'static str,
    pub(crate) url: String,
    pub(crate) headers: Pairs,
    pub(crate) cookies: Pairs,
    pub(crate) body: Option<Rc<str>>,
}

/// How a request is sent.
pub(crate) struct Policy {
    pub(crate) timeout_ms: u64,
    pub(crate) timeout_is_soft: bool,
    pub(crate) retries: u64,
    pub(crate) follow_redirects: bool,
    pub(crate) max_redirects: u64,
    pub(crate) reject_invalid_certs: bool,
}

/// The request, its policy, and the call record's `config`.
pub(crate) fn resolve(call: &Call, evaluator: &Evaluator) -> Evaluated<(Request, Policy, Value)> {
    let defaults = Config::default();
    let config = call.config.as_ref().unwrap_or(&defaults);
    let (policy, mut recorded) = policy(config, evaluator)?;
    let url = evaluator.interpolate(&call.url.value)?;
    let mut headers = pairs("headers", config.headers.as_ref(), evaluator, &mut recorded)?;
    keep_last_of_each_name(&mut headers);
    let cookies = pairs("cookies", config.cookies.as_ref(), evaluator, &mut recorded)?;
    let mut body = None;
    if let Some(given) = &config.body {
        let (text, content_type) = encode(given, evaluator, &mut recorded)?;
        body = Some(text.into());
        if let Some(content_type) = content_type {
            add_default(&mut headers, "Content-Type", content_type);
        }
    }
    add_default(
        &mut headers,
        "User-Agent",
        evaluator
            .inputs
            .setup
            .config
            .user_agent
            .as_deref()
            .unwrap_or(USER_AGENT),
    );
    if let Some(mode) = &config.cookie_jar {
        recorded["cookieJar"] = mode.value.as_str().into();
    }
    if let Some(names) = &config.clear_cookies {
        recorded["clearCookies"] = names.value.clone().into();
    }
    Ok((
        Request {
            method: call.method,
            url,
            headers,
            cookies,
            body,
        },
        policy,
        recorded,
    ))
}

fn policy(config: &Config, evaluator: &Evaluator) -> Evaluated<(Policy, Value)> {
    let limits = evaluator.inputs.setup.config.limits;
    let (timeout, redirects, security) = (
        config.timeout.as_ref(),
        config.redirects.as_ref(),
        config.security.as_ref(),
    );
    let action = timeout
        .and_then(|given| given.action.as_ref())
        .map_or("fail", |action| &action.value);
    let default_ms = DEFAULT_TIMEOUT_MS.min(limits.max_timeout_ms);
    let policy = Policy {
        timeout_ms: timeout
            .and_then(|given| given.ms.as_ref())
            .map_or(default_ms, |ms| ms.value),
        timeout_is_soft: action == "warn",
        retries: timeout
            .and_then(|given| given.retries.as_ref())
            .map_or(0, |retries| retries.value),
        follow_redirects: redirects.and_then(|given| given.follow).unwrap_or(true),
        max_redirects: redirects
            .and_then(|given| given.max.as_ref())
            .map_or(limits.max_redirects, |max| max.value),
        reject_invalid_certs: security
            .and_then(|given| given.reject_invalid_certs)
            .unwrap_or(true),
    };
    let mut recorded: Value = json!({
        "timeout": { "ms": policy.timeout_ms, "action": action, "retries": policy.retries },
        "redirects": { "follow": policy.follow_redirects, "max": policy.max_redirects },
        "security": { "rejectInvalidCerts": policy.reject_invalid_certs },
    })
    .into();
    let extend = |owner: &mut Value, fields: Option<&Fields>| {
        if let Some(fields) = fields.filter(|fields| !fields.is_empty()) {
            owner["extensions"] = evaluator.object(&fields.0)?.into();
        }
        Ok(())
    };
    extend(
        &mut recorded["timeout"],
        timeout.map(|given| &given.extensions),
    )?;
    extend(
        &mut recorded["redirects"],
        redirects.map(|given| &given.extensions),
    )?;
    extend(
        &mut recorded["security"],
        security.map(|given| &given.extensions),
    )?;
    extend(&mut recorded, Some(&config.extensions))?;
    Ok((policy, recorded))
}

fn pairs(
    section: &str,
    fields: Option<&Fields>,
    evaluator: &Evaluator,
    recorded: &mut Value,
) -> Evaluated<Pairs> {
    let Some(fields) = fields else {
        return Ok(Pairs::new());
    };
    let values = evaluator.object(&fields.0)?;
    let text = |name: &String, value| {
        evaluator
            .text(Some(value), || format!("`{name}` in {section}"))
            .into_owned()
    };
    let pairs = values
        .iter()
        .map(|(name, value)| (name.clone(), text(name, value)))
        .collect();
    recorded[section] = values.into();
    Ok(pairs)
}

/// The body's text and the content type that it implies.
fn encode(
    body: &Body,
    evaluator: &Evaluator,
    recorded: &mut Value,
) -> Evaluated<(String, Option<&'static str>)> {
    let value = match body {
        Body::Json(fields) | Body::Form(fields) => evaluator.value(fields)?,
        Body::Raw(text) => evaluator.interpolate(&text.value)?.into(),
    };
    let (kind, text, content_type) = match body {
        Body::Json(_) => ("json", value.to_string(), Some("application/json")),
        Body::Form(_) => (
            "form",
            evaluator.form(&value),
            Some("application/x-www-form-urlencoded"),
        ),
        Body::Raw(_) => ("raw", value.text().into_owned(), None),
    };
    recorded["body"] = object([("type", kind.into()), ("value", value)]);
    Ok((text, content_type))
}

/// Names that differ only in letter case are one header, so the last wins, as for a repeated key.
fn keep_last_of_each_name(headers: &mut Pairs) {
    let mut seen = HashSet::new();
    headers.reverse();
    headers.retain(|(name, _)| seen.insert(name.to_ascii_lowercase()));
    headers.reverse();
}

fn add_default(headers: &mut Pairs, name: &str, value: &str) {
    if !headers
        .iter()
        .any(|(given, _)| given.eq_ignore_ascii_case(name))
    {
        headers.push((name.to_owned(), value.to_owned()));
    }
}

impl Request {
    /// The headers, with one `Cookie` for the jar's cookies and the call's own, which win.
    pub(crate) fn headers_with(&self, mut cookies: CookiePairs) -> Vec<(String, Vec<u8>)> {
        cookies.retain(|(name, _)| self.cookies.iter().all(|(own, _)| own.as_bytes() != name));
        cookies.extend(
            self.cookies
                .iter()
                .cloned()
                .map(|(name, value)| (name.into(), value.into())),
        );
        let joined: Vec<_> = cookies
            .into_iter()
            .map(|(name, value)| [name, value].join(&b'='))
            .collect();
        let joined = joined.join(&b"; "[..]);
        let mut headers: Vec<(String, Vec<u8>)> = self
            .headers
            .iter()
            .cloned()
            .map(|(name, value)| (name, value.into()))
            .collect();
        if !joined.is_empty() {
            match headers
                .iter_mut()
                .find(|(name, _)| name.eq_ignore_ascii_case("cookie"))
            {
                Some((_, written)) => written.extend([b"; ", &joined[..]].concat()),
                None => headers.push(("Cookie".to_owned(), joined)),
            }
        }
        headers
    }

    /// `is_unwanted` gets each name in lower case.
    pub(crate) fn remove_headers(&mut self, is_unwanted: impl Fn(&str) -> bool) {
        self.headers
            .retain(|(name, _)| !is_unwanted(&name.to_ascii_lowercase()));
    }
}
