//! Strings: `${…}`, `#{…}` and their escapes.

use super::{expression, scan};
use crate::ast::Node;
use crate::error::{Result, invalid};
use crate::path::Path;

pub(super) fn parse(source: &str) -> Result<Node> {
    let mut parts = Vec::new();
    let mut plain = String::new();
    let mut rest = source;
    while let Some((before, marked, after)) = split_at_marker(rest) {
        // One backslash escapes the marker. Of two or more, one is dropped and the marker stays live.
        let kept = before.strip_suffix('\\');
        plain.push_str(kept.unwrap_or(before));
        if kept.is_some_and(|kept| !kept.ends_with('\\')) {
            plain.push_str(marked);
        } else {
            end_plain_part(&mut plain, &mut parts);
            let inside = marked[2..marked.len() - 1].trim();
            parts.push(if marked.starts_with('#') {
                path_reference(inside)?
            } else {
                replacement(inside, marked)?
            });
        }
        rest = after;
    }
    plain.push_str(rest);
    end_plain_part(&mut plain, &mut parts);
    Ok(match parts.len() {
        0 => Node::Literal("".into()),
        1 => parts.remove(0),
        _ => Node::Interpolation(parts),
    })
}

/// Splits around the first `${…}` or `#{…}`, which ends at the first `}`.
fn split_at_marker(source: &str) -> Option<(&str, &str, &str)> {
    let start = source
        .as_bytes()
        .windows(2)
        .position(|pair| matches!(pair, b"${" | b"#{"))?;
    let end = start + source[start..].find('}')? + 1;
    Some((&source[..start], &source[start..end], &source[end..]))
}

fn end_plain_part(plain: &mut String, parts: &mut Vec<Node>) {
    if !plain.is_empty() {
        parts.push(Node::Literal(plain.as_str().into()));
        plain.clear();
    }
}

fn replacement(inside: &str, marked: &str) -> Result<Node> {
    if let Some(call) = expression::call(inside, 0)? {
        Ok(call)
    } else if has_logic(inside) || inside.contains("??") || scan::has_spaced(inside, b"+-*/%") {
        invalid(
            "a replacement cannot contain operators; use `$if` or call a function",
            marked,
        )
    } else if scan::has_unpaired_bracket(inside) {
        Ok(Node::Literal(marked.into()))
    } else {
        Ok(Node::Variable(Path::new(inside)))
    }
}

fn path_reference(inside: &str) -> Result<Node> {
    let has_call = inside.contains('(') && inside.contains(')');
    if has_call || has_logic(inside) || inside.contains(['[', '+', '-', '*', '/', '%']) {
        return invalid(
            "a path reference cannot contain a call, an operator or an index",
            inside,
        );
    }
    Ok(Node::PathReference(inside.to_owned()))
}

fn has_logic(inside: &str) -> bool {
    let has_ternary = inside
        .split_once('?')
        .is_some_and(|(_, rest)| rest.contains(':'));
    has_ternary || inside.contains("&&") || inside.contains("||")
}
