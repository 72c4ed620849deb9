//! The inputs of a run: its settings, its variables and the previous result.

use lace_language::value::{Map, Value};
use lace_validate::cli::Setup;

use crate::storage::Storage;

/// What stays the same throughout a run.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) variables: &'a Map,
    pub(crate) prev: &'a Value,
    pub(crate) storage: &'a Storage,
}
