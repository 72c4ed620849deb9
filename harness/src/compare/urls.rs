//! Rewrites a script's URLs so that they point at the mock server. Each function rejects input that
//! could send a request to any other host.

use std::cmp::Reverse;

use lace_language::version::SpecVersion;
use lace_validate::ast::{Call, Expr, ExprKind, Link, Position};
use lace_validate::strings::{Piece, pieces};
use serde_json::{Map, Value};
use url::Url;

use super::syntax;

const ORIGIN: &str = "{origin}";
const HOST_ENDS: [char; 3] = ['/', '?', '#'];

/// The reason for skipping a script.
type Checked<T> = Result<T, String>;
type Variables = Map<String, Value>;

pub(super) fn parse(source: &str) -> Checked<Vec<Call>> {
    lace_validate::parser::parse(source, SpecVersion::NEWEST)
        .map_err(|error| format!("line {} does not parse: {}", error.at.line, error.message))
}

/// The script with the mock server as the host of every call, and with no long waits. It may add a
/// variable that the script uses as a path.
pub(super) fn rewrite(source: &str, vars: &mut Variables) -> Checked<String> {
    let inside_quotes = |at: Position| at.span().start + 1..at.span().end - 1;
    let mut edits = Vec::new();
    for call in &parse(source)? {
        let (url, line) = (inside_quotes(call.url.at), call.url.at.line);
        let local = on_mock_server(&source[url.clone()], vars);
        edits.push((url, local.map_err(|why| format!("line {line}: {why}"))?));
        for url in redirect_targets(call).iter().map(|it| inside_quotes(it.at)) {
            edits.push((url.clone(), local_location(&source[url])));
        }
        let waits = call
            .chain
            .iter()
            .filter(|it| matches!(it.value, Link::Wait(_)));
        for after_name in waits.map(|it| it.at.span().end) {
            let start = source[after_name..]
                .find(|c: char| c.is_ascii_digit())
                .map(|it| after_name + it);
            let digits = start.and_then(|start| {
                Some(start..start + source[start..].find(|c: char| !c.is_ascii_digit())?)
            });
            edits.extend(digits.map(|it| (it, "1".to_owned())));
        }
    }
    edits.sort_by_key(|(place, _)| Reverse(place.start));
    let mut rewritten = source.to_owned();
    for (place, new) in edits {
        rewritten.replace_range(place, &new);
    }
    // The guarantee rests on this, and not on the edits above.
    match parse(&rewritten)?
        .iter()
        .find(|it| !is_on_mock_server(&it.url.value, vars))
    {
        Some(call) => Err(format!(
            "line {}: the URL cannot be pointed at the mock server",
            call.url.at.line
        )),
        None => Ok(rewritten),
    }
}

/// Whether the host is the mock server's, whatever the later variables contain.
fn is_on_mock_server(url: &str, vars: &Variables) -> bool {
    url.strip_prefix(ORIGIN).is_some_and(|rest| {
        rest.is_empty() || rest.starts_with(HOST_ENDS) || starts_with_path_variable(rest, vars)
    })
}

fn starts_with_path_variable(text: &str, vars: &Variables) -> bool {
    let Some(Piece::ScriptVar(name)) = pieces(text).next() else {
        return false;
    };
    vars.get(name)
        .and_then(Value::as_str)
        .is_some_and(|it| it.starts_with('/'))
}

fn on_mock_server(url: &str, vars: &mut Variables) -> Checked<String> {
    let after_scheme = url
        .split_once("//")
        .filter(|(scheme, _)| !scheme.contains(HOST_ENDS));
    let (rest, has_host) = match (after_scheme, pieces(url).next()) {
        (Some((_, rest)), _) => (rest, false),
        (None, Some(Piece::RunVar(name))) => {
            return Err(format!(
                "the URL starts with $${name}, so its host is known only once the script runs"
            ));
        }
        (None, Some(Piece::ScriptVar(name))) => {
            let rest = url.split_once(name).map_or("", |(_, rest)| rest);
            let rest = rest
                .strip_prefix('}')
                .filter(|_| url.starts_with("${"))
                .unwrap_or(rest);
            match path_of(vars.get(name).and_then(Value::as_str).unwrap_or_default()) {
                path if path.is_empty() => (rest, true),
                path => return Ok(format!("{ORIGIN}{path}{rest}")),
            }
        }
        (None, _) => (url, false),
    };
    let (host, path) = rest.split_at(rest.find(HOST_ENDS).unwrap_or(rest.len()));
    // In `https://example.com$path` and `$base$path`, the last variable is the path.
    let starts = host.match_indices('$').map(|(start, _)| start);
    let is_path = |start: &usize| {
        let follows_host = host[..*start].ends_with(|c: char| c.is_alphanumeric() || c == '}');
        (follows_host || has_host && *start == 0) && pieces(&host[*start..]).count() == 1
    };
    let variable = starts
        .into_iter()
        .find(is_path)
        .map_or("", |start| &host[start..]);
    if let Some(Piece::ScriptVar(name)) = pieces(variable).next() {
        vars.entry(name).or_insert(format!("/{name}").into());
    }
    let needs_slash = !variable.is_empty() && !starts_with_path_variable(variable, vars);
    Ok(format!(
        "{ORIGIN}{}{variable}{path}",
        if needs_slash { "/" } else { "" }
    ))
}

/// The part of a URL after the host, escaped for a string in a script.
fn path_of(url: &str) -> String {
    let url = Url::parse(url).ok().filter(Url::has_host);
    let path = url.as_ref().map_or("", |url| {
        &url[url::Position::BeforePath..url::Position::AfterQuery]
    });
    match path {
        "/" => String::new(),
        path if path.starts_with('/') => path.replace('$', "%24").replace('\\', "%5C"),
        _ => String::new(),
    }
}

/// The absolute URLs that a call expects to be redirected to.
fn redirect_targets(call: &Call) -> Vec<&Expr> {
    let is_about_redirects =
        |name: &String| ["location", "redirects"].contains(&name.to_lowercase().as_str());
    let reads_redirects = |condition: &&Expr| {
        let mut paths = syntax::parts(condition)
            .into_iter()
            .filter_map(syntax::this_path);
        paths.any(|path| path[0] != "body" && path.iter().any(is_about_redirects))
    };
    let scopes =
        syntax::scopes(call).filter(|it| ["redirects", "headers"].contains(&it.kind.value.name));
    let is_absolute = |expr: &&Expr| match &expr.value {
        ExprKind::Literal(value) => value
            .as_str()
            .is_some_and(|it| it.starts_with("http") && it.contains("://")),
        _ => false,
    };
    let places = scopes
        .map(|it| &it.value)
        .chain(syntax::conditions(call).filter(reads_redirects));
    places.flat_map(syntax::parts).filter(is_absolute).collect()
}

/// A `Location` with the same path on the mock server.
pub(super) fn local_location(location: &str) -> String {
    if is_local_location(location) {
        return location.to_owned();
    }
    let rest = location.split_once("//").map_or("", |(_, rest)| rest);
    match &rest[rest.find('/').unwrap_or(rest.len())..] {
        "" => format!("{ORIGIN}/"),
        path => format!("{ORIGIN}{path}"),
    }
}

/// It is strict, because clients differ in what they take for a host.
pub(super) fn is_local_location(location: &str) -> bool {
    let on_server = [ORIGIN, "{other_origin}"]
        .into_iter()
        .find_map(|it| location.strip_prefix(it));
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_?".contains(c);
    match (on_server, location.strip_prefix('/')) {
        (Some(path), _) => path.is_empty() || path.starts_with(HOST_ENDS),
        (None, Some(path)) => path.is_empty() || path.starts_with(is_plain),
        (None, None) => location.split('/').next().is_some_and(|it| {
            !it.is_empty() && (it.chars().all(is_plain) || [".", ".."].contains(&it))
        }),
    }
}

/// An executor may fetch a schema that `$ref` names by its address.
pub(super) fn outside_reference(value: &Value) -> Option<&str> {
    match value {
        Value::Array(items) => items.iter().find_map(outside_reference),
        Value::Object(fields) => fields.iter().find_map(|(key, value)| match value.as_str() {
            Some(address) if ["$ref", "$dynamicRef", "$recursiveRef"].contains(&key.as_str()) => {
                Some(address).filter(|it| !it.starts_with('#'))
            }
            _ => outside_reference(value),
        }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn rewritten(url: &str) -> Checked<String> {
        let given = json!({ "full": "https://a.test/v1?k=$", "host": "a.test", "user": "@a.test" });
        let mut vars = given.as_object().unwrap().clone();
        let script = rewrite(&format!("// é\nget(\"{url}\").wait(9000)"), &mut vars)?;
        assert!(script.ends_with(".wait(1)"));
        Ok(parse(&script)?.remove(0).url.value)
    }

    #[test]
    fn every_form_of_host_is_replaced() {
        for (url, expected) in [
            ("https://a.test/x?y=//z", "{origin}/x?y=//z"),
            ("HTTP://me:pw@a.test:8080", "{origin}"),
            ("//a.test/x", "{origin}/x"),
            ("a.test/x", "{origin}/x"),
            ("$scheme://api.$host:$port/x", "{origin}/x"),
            ("https://$$host/x", "{origin}/x"),
            ("$base/x/$$id", "{origin}/x/$$id"),
            ("${$base}:8443/x", "{origin}/x"),
            ("$base$path", "{origin}$path"),
            ("https://a.test$$path", "{origin}/$$path"),
            ("https://b.test$user", "{origin}/$user"),
            ("$full", "{origin}/v1?k=%24"),
        ] {
            assert_eq!(rewritten(url).as_deref(), Ok(expected), "{url}");
        }
        assert!(rewritten("$$next").unwrap_err().contains("$$next"));
    }

    #[test]
    fn only_a_location_that_cannot_name_a_host_is_local() {
        for location in ["/", "/a//b", "a/b", "../a", "{origin}/a", "{other_origin}"] {
            assert!(is_local_location(location), "{location}");
        }
        for location in [
            "//a.test",
            "/\\a.test",
            "/\t/a.test",
            "http:a.test",
            " //a.test",
            "a.test/x",
            "{origin}@a.test",
            "",
        ] {
            assert!(!is_local_location(location), "{location}");
            assert!(is_local_location(&local_location(location)), "{location}");
        }
    }
}
