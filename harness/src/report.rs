//! The report formats, with one module for each. They display a run and its verdict, but never
//! decide the verdict.

#[cfg(feature = "cli")]
pub(crate) mod badge;
pub(crate) mod destination;
pub(crate) mod evidence;
pub(crate) mod github;
#[cfg(feature = "cli")]
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod junit;
pub(crate) mod markdown;
pub(crate) mod summary;
pub(crate) mod tap;
pub(crate) mod text;

mod causes;
mod format;
mod open_points;
mod progress;
mod style;

pub(crate) use format::Format;
