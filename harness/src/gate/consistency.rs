//! Checks that the trials after the change do not contradict each other, and finds which of the
//! earlier trials may be removed.

use std::collections::BTreeSet;
use std::sync::Arc;

use semver::Version;

use super::changes::Changes;
use super::finding::{Finding, Findings, Kind};
use super::runner::{Candidate, TrialRunner};
use super::runs::Runs;
use super::sameness::{conflicts, has_same_inputs, loosens, shares_a_citation};
use super::side::Sides;
use crate::error::Result;
use crate::suite::{Level, Trial};

pub(super) struct Consistency<'a> {
    pub(super) runner: &'a TrialRunner,
    pub(super) sides: &'a Sides,
    pub(super) changes: &'a Changes,
    pub(super) runs: &'a Runs,
}

/// An executor that has a coming version's new behaviour, with the trials that show it.
struct Implementation<'a> {
    candidate: Candidate<'a>,
    version: &'a Version,
    trials: Vec<&'a Arc<Trial>>,
}

impl Consistency<'_> {
    pub(super) fn check(&self, findings: &mut Findings) -> Result<()> {
        let implementations = self.implementations();
        let mut contradictions = self.same_inputs();
        let (mut confirmed, mut doubts) = (BTreeSet::new(), Vec::new());
        for it in &implementations {
            let names: BTreeSet<_> = it.trials.iter().map(|it| &it.name).collect();
            if !names.is_subset(&confirmed) {
                match self.contradictions(it, findings)? {
                    found if found.is_empty() => confirmed.extend(names),
                    found => doubts.push((names, found)),
                }
            }
        }
        // One executor that passes everything proves that it can be done.
        doubts.retain(|(names, _)| !names.is_subset(&confirmed));
        contradictions.extend(doubts.into_iter().flat_map(|(_, found)| found));
        let mut named = BTreeSet::new();
        contradictions.retain(|it| named.insert(it.subject.clone()));
        findings.objections.extend(contradictions);

        for (old, objection) in &self.changes.losses {
            match self.why_it_may_go(old, &implementations)? {
                Some(why) => findings.note(&old.name, why, ""),
                None => findings.object(objection.clone().also_called(self.awaited_with(old))),
            }
        }
        Ok(())
    }

    /// The given executors come before the reference.
    fn implementations(&self) -> Vec<Implementation<'_>> {
        let mut all = Vec::new();
        for ((version, who), passed) in self.runs.passes.iter().rev() {
            let is_new = |it: &&Arc<Trial>| {
                passed.contains(&it.name) && self.runs.new_behaviour.contains(&it.name)
            };
            let trials: Vec<_> = self.changes.novel.iter().filter(is_new).collect();
            let candidate = match who {
                Some(index) => Candidate::new(&self.runner.executors[*index], Some(version)),
                None => Candidate::reference(version),
            };
            all.extend((!trials.is_empty()).then_some(Implementation {
                candidate,
                version,
                trials,
            }));
        }
        all
    }

    /// This needs no executor, so it also covers a feature that none has yet.
    fn same_inputs(&self) -> Vec<Finding> {
        let is_required_vector =
            |it: &&Arc<Trial>| it.case.alias.is_some() && it.case.checks.level == Level::Must;
        let mut found = Vec::new();
        for new in self.changes.novel.iter().filter(is_required_vector) {
            // Diagnostics may come in any order.
            let disagrees = |it: &&Arc<Trial>| {
                it.operation().server
                    && has_same_inputs(it, new)
                    && conflicts(&it.expected, &new.expected)
            };
            for other in self
                .sides
                .head
                .trials()
                .iter()
                .filter(is_required_vector)
                .filter(disagrees)
            {
                found.push(
                    contradiction(other, "has the same input and expects another result than")
                        .showing(&new.name),
                );
            }
        }
        found
    }

    fn contradictions(
        &self,
        implementation: &Implementation,
        findings: &mut Findings,
    ) -> Result<Vec<Finding>> {
        let Implementation {
            candidate,
            version,
            trials,
        } = implementation;
        let head = &self.sides.head;
        let is_related = |trial: &Trial| trials.iter().any(|it| shares_a_citation(it, trial));
        // A listed executor passes every vector, but most fail some cases.
        let mut others = head.trials().to_vec();
        others.retain(|it| {
            it.case.holds_for(version)
                && it.case.checks.level == Level::Must
                && !self.runs.new_behaviour.contains(&it.name)
                && (head.version.is_some() || is_related(it))
        });
        let failures = self.runner.failures(*candidate, head, &others)?;
        others.retain(|it| failures.contains_key(&it.name));
        let before = self
            .sides
            .version_before(trials[0])
            .filter(|_| self.runner.has_reference());
        let never_passed = match before {
            Some(before) => self
                .runner
                .failures(Candidate::reference(before), head, &others)?,
            None => Default::default(),
        };
        let mut found = Vec::new();
        for other in &others {
            let how = &failures[&other.name];
            if never_passed.contains_key(&other.name) && !is_related(other) {
                findings.note(&other.name, "still awaits an executor", how);
            } else {
                let message =
                    "fails on the executor that passes the new trials, so they may contradict it";
                found.push(contradiction(other, message).showing(how));
            }
        }
        Ok(found)
    }

    /// When a limit moves, the vector for the old limit needs another input, and no executor can
    /// show that yet. So the reason for the section's awaited trials also covers that vector.
    fn awaited_with(&self, old: &Trial) -> Vec<&String> {
        let keeps_its_expectation = |new: &Arc<Trial>| {
            new.name == old.name
                && new.expected == old.expected
                && new.case.checks == old.case.checks
        };
        let Sides { head, .. } = self.sides;
        if !self.sides.has_unreleased_vectors() || !head.trials().iter().any(keeps_its_expectation)
        {
            return Vec::new();
        }
        let awaited = self.changes.novel.iter();
        awaited
            .filter(|it| self.runs.unimplemented.contains(&it.name) && shares_a_citation(it, old))
            .flat_map(|it| it.case.alias.iter().chain([&it.name]))
            .collect()
    }

    /// A vector has no `until`, so it has to change or go when it is wrong or its rule changes.
    fn why_it_may_go(
        &self,
        old: &Arc<Trial>,
        implementations: &[Implementation],
    ) -> Result<Option<&'static str>> {
        let Sides { base, head, .. } = self.sides;
        let Some(version) = &base.version else {
            return Ok(None);
        };
        let fails = |candidate| -> Result<bool> {
            Ok(!self
                .runner
                .failures(candidate, base, std::slice::from_ref(old))?
                .is_empty())
        };
        let namesake = head.trials().iter().find(|it| it.name == old.name);
        if namesake.is_some_and(|new| {
            new.case.checks != old.case.checks || loosens(&old.expected, &new.expected)
        }) {
            return Ok(None);
        }
        let is_known = self.runner.has_reference() && !self.sides.is_beyond_the_reference(version);
        if namesake.is_some() && is_known && fails(Candidate::reference(version))? {
            return Ok(Some("is corrected: the reference fails it as it was"));
        }
        for it in implementations {
            let replaces_it = it
                .trials
                .iter()
                .any(|new| new.name == old.name || shares_a_citation(new, old));
            if replaces_it && fails(it.candidate)? {
                return Ok(Some(
                    "is replaced: the executor that passes the new trials fails it as it was",
                ));
            }
        }
        Ok(None)
    }
}

fn contradiction(trial: &Trial, message: &str) -> Finding {
    let names = trial.case.alias.iter().chain([&trial.case.name]);
    Finding::new(Kind::Contradiction, &trial.name, message).also_called(names)
}
