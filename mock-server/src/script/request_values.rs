//! The values that each part of a request can have, and whether a pattern allows any of them.

use std::net::IpAddr;

use lace_pattern::{Matcher, Placeholders};
use serde_json::Value;

const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

type Possible = Result<(), String>;
/// Says why a text is not possible.
type TextCheck = fn(&str) -> Possible;

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Any,
    /// Never there, for this reason.
    Absent(&'static str),
    OneOf(&'static [&'static str]),
    Text(TextCheck),
    OptionalText(TextCheck),
    /// A table, with a check for its names and one for its values.
    Table(TextCheck, TextCheck),
    /// A value of a table: absent, a text, or an array of texts if the name is repeated.
    Field(TextCheck),
}

impl Shape {
    pub(super) fn of(key: &str) -> Self {
        match key {
            "origin" => Self::OneOf(&["main", "other"]),
            "method" => Self::Text(method),
            "path" => Self::Text(path),
            "target" => Self::Text(target),
            "body" => Self::Text(any_text),
            "sni" => Self::OptionalText(host_name),
            "query" | "form" => Self::Table(any_text, any_text),
            "headers" => Self::Table(header_name, header_value),
            "latin1_headers" => Self::Table(header_name, latin1_header_value),
            "cookies" => Self::Table(cookie_name, cookie_value),
            _ => Self::Any,
        }
    }
}

/// An error means that no value of this shape matches. A pattern that is hard to decide passes.
pub(super) fn check(pattern: &Value, shape: Shape) -> Possible {
    use Shape::{Field, OptionalText, Table, Text};

    match (Matcher::read(pattern)?, shape) {
        (_, Shape::Any) | (Matcher::Ignored | Matcher::Should(_), _) => Ok(()),
        (Matcher::Exact(inner), _) => check(inner, shape),
        (Matcher::AllOf(parts), _) => parts.iter().try_for_each(|it| check(it, shape)),
        (Matcher::AnyOf(options), _) => {
            let outcomes = options.iter().map(|it| check(it, shape));
            outcomes.reduce(Result::or).unwrap_or(Ok(()))
        }
        (_, Shape::OneOf(texts)) => {
            let mut values = texts.iter().map(|&it| Value::from(it));
            let is_possible = values.any(|it| lace_pattern::matches(pattern, &it));
            require(is_possible, || {
                format!("it is \"{}\", never {pattern}", texts.join("\" or \""))
            })
        }
        (Matcher::Not(_), _) => Ok(()),
        (Matcher::Absent, Text(_) | Table(..)) => Err("it is never absent, only empty".to_owned()),
        (Matcher::Absent, _) => Ok(()),
        (_, Shape::Absent(reason)) => Err(reason.to_owned()),
        (Matcher::Any | Matcher::NonNull | Matcher::Length(_), _) => Ok(()),

        (Matcher::Object(fields), Table(name_check, value_check)) => {
            fields.iter().try_for_each(|(name, value)| {
                if !lace_pattern::allows_absence(value) {
                    name_check(&Placeholders::zeroed(name))?;
                }
                check(value, Field(value_check)).map_err(|cause| format!("in `{name}`, {cause}"))
            })
        }
        (Matcher::Each(_) | Matcher::Type("object"), Table(..)) => Ok(()),
        (_, Table(..)) => Err(format!("it is a table of names and values, not {pattern}")),

        (Matcher::Array([] | [_]) | Matcher::Unordered([] | [_]), Field(_)) => {
            Err("only a repeated name gives an array; write the one text, or \"@absent\"".into())
        }
        (
            Matcher::Array(items) | Matcher::Unordered(items) | Matcher::Contains(items),
            Field(it),
        ) => items.iter().try_for_each(|item| check(item, Text(it))),
        (Matcher::Each(_) | Matcher::Type("array"), Field(_)) => Ok(()),
        (Matcher::Text(text), Text(it) | OptionalText(it) | Field(it)) => it(text),
        (
            Matcher::Regex(_) | Matcher::Timestamp | Matcher::Json(_) | Matcher::Type("string"),
            _,
        ) => Ok(()),
        (Matcher::Scalar(value), _) if !value.is_null() => {
            Err(format!("the value is text, so write \"{value}\""))
        }
        _ => Err(format!("the value is text, not {pattern}")),
    }
}

fn require(is_possible: bool, cause: impl FnOnce() -> String) -> Possible {
    if is_possible { Ok(()) } else { Err(cause()) }
}

fn any_text(_: &str) -> Possible {
    Ok(())
}

/// RFC 9110 §5.6.2.
fn is_token(text: &str) -> bool {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(it);
    !text.is_empty() && text.chars().all(is_allowed)
}

fn method(text: &str) -> Possible {
    let text = Placeholders::zeroed(text);
    require(is_token(&text), || format!("{text:?} is not a method"))?;
    let capitals = text.to_ascii_uppercase();
    require(text == capitals, || {
        format!("a method is sent in capitals, so write {capitals:?}")
    })?;
    let mut methods = METHODS.iter();
    match methods.find(|it| strsim::osa_distance(it, &text) == 1) {
        Some(meant) => Err(format!("{text:?} is not a method; did you mean {meant:?}?")),
        None => Ok(()),
    }
}

fn path(text: &str) -> Possible {
    require(!text.contains('?'), || {
        "a path ends before `?`; use `target` for both, or `query` for the query".to_owned()
    })?;
    require(!text.starts_with("{origin}"), || {
        "a path does not include the origin, so leave out `{origin}`".to_owned()
    })?;
    target(text)
}

/// A request to a proxy has a URL or a host and port as its target (RFC 9112 §3.2).
fn target(text: &str) -> Possible {
    let before_query = text.split('?').next().unwrap_or_default();
    let first = text.strip_prefix('{').and_then(|it| it.split_once('}'));
    let is_for_proxy =
        before_query.contains(':') || first.is_some_and(|(name, _)| name.ends_with("origin"));
    require(text.starts_with('/') || text == "*" || is_for_proxy, || {
        format!("{text:?} must start with `/`")
    })?;
    require(!text.contains('#'), || {
        "a client does not send the `#` part of a URL".to_owned()
    })?;
    match text.chars().find(|&it| it == ' ' || it.is_ascii_control()) {
        Some(it) => Err(format!("{it:?} is sent as %{:02X}", it as u32)),
        None => Ok(()),
    }
}

/// RFC 6066 §3.
fn host_name(text: &str) -> Possible {
    require(text.parse::<IpAddr>().is_err(), || {
        "a client sends no server name when it connects to an IP address".to_owned()
    })?;
    let is_plain = |it: char| !it.is_ascii_uppercase() && it.is_ascii_graphic() && it != ':';
    require(!text.is_empty() && text.chars().all(is_plain), || {
        format!("it is a host name in lower case and without a port, not {text:?}")
    })
}

fn header_name(name: &str) -> Possible {
    require(is_token(name), || format!("{name:?} is not a header name"))
}

fn header_value(text: &str) -> Possible {
    require(text.trim_matches([' ', '\t']) == text, || {
        "the spaces around a header's value are not part of it".to_owned()
    })?;
    match text.chars().find(|&it| it.is_ascii_control() && it != '\t') {
        Some(control) => Err(format!("a header's value cannot contain {control:?}")),
        None => Ok(()),
    }
}

fn latin1_header_value(text: &str) -> Possible {
    match text.chars().find(|&it| it > '\u{ff}') {
        Some(wide) => Err(format!("{wide:?} is above U+00FF, so it is not one byte")),
        None => header_value(text),
    }
}

fn cookie_name(name: &str) -> Possible {
    require(!name.contains(['=', ';']), || {
        format!("{name:?} is not a cookie's name")
    })
}

fn cookie_value(text: &str) -> Possible {
    require(!text.contains(';'), || {
        "a cookie's value ends before `;`, and a client does not send its attributes".to_owned()
    })
}
