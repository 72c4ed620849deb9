//! Functions that search a script's syntax tree.

use lace_validate::ast::{Body, Call, Expr, ExprKind, Field, Link, Scope};

/// An expression and all that is inside it.
pub(super) fn parts(expr: &Expr) -> Vec<&Expr> {
    let mut all = vec![expr];
    let mut next = 0;
    while let Some(&expr) = all.get(next) {
        match &expr.value {
            ExprKind::Binary { left, right, .. } => all.extend([&**left, &**right]),
            ExprKind::Unary { operand, .. } => all.push(operand),
            ExprKind::FuncCall { args: items, .. } | ExprKind::ArrayLit { items } => {
                all.extend(items)
            }
            ExprKind::ObjectLit { entries } => all.extend(entries.iter().map(|it| &it.value)),
            _ => {}
        }
        next += 1;
    }
    all
}

/// The path after `this`, if the expression is just that.
pub(super) fn this_path(expr: &Expr) -> Option<&[String]> {
    match &expr.value {
        ExprKind::ThisRef { path } => Some(path),
        _ => None,
    }
}

pub(super) fn scopes(call: &Call) -> impl Iterator<Item = &Scope> {
    call.chain.iter().flat_map(|link| match &link.value {
        Link::Scopes(_, scopes) => &scopes[..],
        _ => &[],
    })
}

pub(super) fn conditions(call: &Call) -> impl Iterator<Item = &Expr> {
    let asserts = call.chain.iter().filter_map(|link| match &link.value {
        Link::Assert(assert) => Some(assert),
        _ => None,
    });
    asserts
        .flat_map(|it| it.conditions())
        .map(|(.., it)| &it.condition)
}

pub(super) fn stores(call: &Call) -> impl Iterator<Item = &Field> {
    call.chain.iter().flat_map(|link| match &link.value {
        Link::Store(fields) => &fields.0[..],
        _ => &[],
    })
}

/// The expressions in a call's headers, cookies and body.
pub(super) fn sent(call: &Call) -> impl Iterator<Item = &Expr> {
    call.config.iter().flat_map(|config| {
        let fields = config
            .headers
            .iter()
            .chain(&config.cookies)
            .flat_map(|it| &it.0);
        let body = match &config.body {
            Some(Body::Json(expr) | Body::Form(expr)) => Some(expr),
            _ => None,
        };
        fields.map(|it| &it.value).chain(body)
    })
}

/// Every expression of a call, with its parts.
pub(super) fn all(call: &Call) -> impl Iterator<Item = &Expr> {
    let chain = scopes(call).map(|it| &it.value).chain(conditions(call));
    sent(call)
        .chain(chain)
        .chain(stores(call).map(|it| &it.value))
        .flat_map(parts)
}
