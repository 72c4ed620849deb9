//! The order in which rules run at a hook (§8.1.1).

use crate::extension::{Extension, Rule};
use crate::graph::find_cycle;
use crate::hook::{Hook, Registration};

/// A rule, by the position of its extension and its own position in the file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RuleId {
    pub(crate) extension: usize,
    pub(crate) rule: usize,
}

struct Entry<'a> {
    id: RuleId,
    owner: &'a Extension,
    rule: &'a Rule,
    registration: &'a Registration,
}

impl Entry<'_> {
    fn must_precede(&self, other: &Self) -> bool {
        let name = &self.owner.name;
        let by_default = other.owner.require.contains(name)
            && !other.registration.before.contains(name)
            && !self.registration.after.contains(&other.owner.name);
        self.id.extension != other.id.extension
            && (by_default
                || other.registration.after.contains(name)
                || self.registration.before.contains(&other.owner.name))
    }
}

pub(crate) fn order(extensions: &[Extension], hook: Hook) -> Result<Vec<RuleId>, String> {
    let mut entries = gather(extensions, hook)?;
    drop_unfulfillable(&mut entries);
    entries.sort_by_key(|entry| (entry.id.rule, &entry.owner.name));
    let successors = |entry: &Entry| {
        (0..entries.len())
            .filter(|&n| entry.must_precede(&entries[n]))
            .collect()
    };
    let edges: Vec<Vec<usize>> = entries.iter().map(successors).collect();
    if let Some(cycle) = find_cycle(&edges) {
        let name = |&n: &usize| format!("{}.{}", entries[n].owner.name, entries[n].rule.name);
        let chain = cycle.iter().map(name).collect::<Vec<_>>().join(" -> ");
        let Entry { owner, rule, .. } = &entries[cycle[0]];
        return Err(format!(
            "{}:{}: the rules on `{hook}` form a cycle: {chain}",
            owner.file, rule.line
        ));
    }
    Ok(sort(&entries, &edges, extensions.len()))
}

fn gather(extensions: &[Extension], hook: Hook) -> Result<Vec<Entry<'_>>, String> {
    let mut entries = Vec::new();
    for (extension, owner) in extensions.iter().enumerate() {
        for (position, rule) in owner.rules.iter().enumerate() {
            let Some(registration) = rule.on.iter().find(|entry| entry.hook == hook) else {
                continue;
            };
            if let Some(peer) = registration
                .peers()
                .find(|&peer| extensions.iter().all(|e| e.name != *peer))
            {
                return Err(format!(
                    "{}:{}: rule `{}` is ordered against `{peer}`, which is not active",
                    owner.file, rule.line, rule.name
                ));
            }
            entries.push(Entry {
                id: RuleId {
                    extension,
                    rule: position,
                },
                owner,
                rule,
                registration,
            });
        }
    }
    Ok(entries)
}

/// Drops each rule that is ordered against an extension with no rule here, until none is left.
fn drop_unfulfillable(entries: &mut Vec<Entry>) {
    loop {
        let count = entries.len();
        let mut present: Vec<&String> = entries.iter().map(|entry| &entry.owner.name).collect();
        present.dedup();
        entries.retain(|entry| {
            entry
                .registration
                .peers()
                .all(|peer| present.contains(&peer))
        });
        if entries.len() == count {
            return;
        }
    }
}

/// A rule overtakes an earlier one of its own extension only when nothing else can run.
fn sort(entries: &[Entry], edges: &[Vec<usize>], extension_count: usize) -> Vec<RuleId> {
    let mut waits_for = vec![0_usize; entries.len()];
    edges
        .iter()
        .flatten()
        .for_each(|&successor| waits_for[successor] += 1);
    let mut pending: Vec<usize> = (0..entries.len()).collect();
    let mut sorted = Vec::new();
    loop {
        let mut passed = vec![false; extension_count];
        let in_turn = pending.iter().position(|&n| {
            !std::mem::replace(&mut passed[entries[n].id.extension], true) && waits_for[n] == 0
        });
        let Some(position) = in_turn.or_else(|| pending.iter().position(|&n| waits_for[n] == 0))
        else {
            return sorted;
        };
        let next = pending.remove(position);
        edges[next]
            .iter()
            .for_each(|&successor| waits_for[successor] -= 1);
        sorted.push(entries[next].id);
    }
}
