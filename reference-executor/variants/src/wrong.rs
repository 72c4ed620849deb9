//! Variants with one bug each, which violates a specific sentence of the spec.

mod bodies;
mod conditions;
mod config;
mod cookies;
mod extensions;
mod http;
mod limits;
mod parsing;
mod result;
mod scopes;
mod store;
mod validation;
mod variables;

use crate::variant::Variant;

pub(crate) const TABLES: &[&[Variant]] = &[
    parsing::VARIANTS,
    validation::VARIANTS,
    variables::VARIANTS,
    http::VARIANTS,
    limits::VARIANTS,
    cookies::VARIANTS,
    scopes::VARIANTS,
    conditions::VARIANTS,
    store::VARIANTS,
    result::VARIANTS,
    bodies::VARIANTS,
    config::VARIANTS,
    extensions::VARIANTS,
];
