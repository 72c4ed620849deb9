//! The Lace extension system: .laceext files, their rule language and hooks.
//!
//! This crate exists for `lace-validate` and `lace-executor`. Its hidden modules are shared with
//! those two and are not a stable API. Section numbers in comments refer to `lace-extensions.md`.

#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod hook;
#[doc(hidden)]
pub mod registry;
#[doc(hidden)]
pub mod session;
#[doc(hidden)]
pub mod toml_text;

mod bundled;
mod emitted;
mod extension;
mod graph;
mod interpreter;
mod manifest;
mod primitives;
mod request;
mod rule;
mod rule_error;
mod schedule;
mod spelling;
mod types;

use lace_language::version::SpecVersion;

/// Parses `text` as a rule body and as a function body, for fuzzing. Not a stable API.
#[doc(hidden)]
pub fn check_bodies(text: &str) -> [Result<(), (usize, String)>; 2] {
    [rule::BodyKind::Rule, rule::BodyKind::ExposedFunction].map(|kind| {
        rule::parse(text, kind, SpecVersion::NEWEST)
            .map(drop)
            .map_err(|error| (error.line, error.message))
    })
}
