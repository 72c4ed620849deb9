//! What a run is given.

use lace_validate::cli::Setup;
use serde_json::{Map, Value};

use crate::storage::Storage;

/// What stays the same throughout a run.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) variables: &'a Map<String, Value>,
    pub(crate) prev: &'a Value,
    pub(crate) storage: &'a Storage,
}
