//! Remembers each name that was looked up, and decides which of the missing ones are mistakes.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::shape::Shape;
use super::{Findings, Severity};
use crate::rule::Body;
use crate::spelling::{is_one_edit_away, suggestion};

/// The names that were looked up. Whether a missing one is a mistake depends on the other passes.
#[derive(Default)]
pub(super) struct Lookups<'a> {
    /// By the line in the file, and the path.
    pub(super) sites: BTreeMap<(usize, String), Site<'a>>,
    /// The keys of open objects that are read under their right names.
    pub(super) keys_read: HashSet<(Shape, &'a str)>,
    pub(super) unknown_keys: Vec<UnknownKey<'a>>,
}

/// One place where a name or a field of a record is read.
pub(super) struct Site<'a> {
    pub(super) body: &'a Body,
    pub(super) is_in_rule: bool,
    pub(super) is_null_test: bool,
    pub(super) was_found: bool,
    /// A message for each different way in which it was not found.
    pub(super) misses: BTreeSet<String>,
}

/// A key that is not known in an object which may have others, such as `config`.
pub(super) struct UnknownKey<'a> {
    pub(super) owner: Shape,
    pub(super) key: &'a str,
    pub(super) meant: Option<&'a str>,
    pub(super) line: usize,
    pub(super) message: String,
}

impl Lookups<'_> {
    pub(super) fn report(self, findings: &mut Findings) {
        // A body that tests such a name for null knows that it runs in several contexts.
        let aware = self
            .sites
            .values()
            .filter(|it| it.is_null_test && it.was_found && !it.misses.is_empty());
        let aware: HashSet<*const Body> = aware.map(|site| std::ptr::from_ref(site.body)).collect();
        for ((line, _), site) in self.sites {
            if !(site.was_found && aware.contains(&std::ptr::from_ref(site.body))) {
                let severity = Severity::error_if(site.is_in_rule || !site.was_found);
                site.misses
                    .into_iter()
                    .for_each(|message| findings.add(severity, line, message));
            }
        }
        for UnknownKey {
            owner,
            key,
            meant,
            line,
            message,
        } in self.unknown_keys
        {
            // Two similar keys that are both read, such as `min_size` and `max_size`, are both meant.
            let meant = meant
                .filter(|it| is_one_edit_away(key, it) || !self.keys_read.contains(&(owner, it)));
            findings.add(
                Severity::error_if(meant.is_some()),
                line,
                message + &suggestion(meant),
            );
        }
    }
}
