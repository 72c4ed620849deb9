//! Variants that behave differently from the reference, but in a way that both the spec and the
//! official vectors allow.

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
