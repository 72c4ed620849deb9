//! The trials that the spec's files are checked against.

use std::cell::OnceCell;

use crate::error::Result;
use crate::gate::changes::Changes;
use crate::gate::runner::TrialRunner;
use crate::gate::runs::Runs;
use crate::gate::side::{Side, Sides};
use crate::suite::Sources;

pub(in crate::gate) struct Evidence<'a> {
    pub(super) runner: &'a TrialRunner,
    pub(super) sides: &'a Sides,
    pub(super) changes: &'a Changes,
    pub(super) runs: &'a Runs,
    /// Read only when a document has changed.
    bundled: OnceCell<Result<Side>>,
}

impl<'a> Evidence<'a> {
    pub(in crate::gate) fn new(
        runner: &'a TrialRunner,
        sides: &'a Sides,
        changes: &'a Changes,
        runs: &'a Runs,
    ) -> Self {
        Self {
            runner,
            sides,
            changes,
            runs,
            bundled: OnceCell::new(),
        }
    }

    /// The head's trials, and the bundled cases unless the head is a suite of its own.
    pub(super) fn collections(&self) -> Result<Vec<&Side>> {
        let head = &self.sides.head;
        if !head.borrows_its_suite() {
            return Ok(vec![head]);
        }
        let sources = Sources {
            suite: Some(head.suite.name.clone()),
            ..Sources::default()
        };
        let bundled = self.bundled.get_or_init(|| Side::whole(sources));
        Ok(vec![head, bundled.as_ref().map_err(Clone::clone)?])
    }
}
