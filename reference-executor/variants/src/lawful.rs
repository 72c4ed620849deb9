//! Executors that use a freedom which the spec and the official vectors both leave.

mod diagnostics;
mod environment;
mod http;
mod printing;
mod records;

use crate::variant::Variant;

pub(crate) const TABLES: &[&[Variant]] = &[
    diagnostics::VARIANTS,
    printing::VARIANTS,
    records::VARIANTS,
    http::VARIANTS,
    environment::VARIANTS,
];
