//! Chooses the scripts on which two grammars are compared, and checks that a trial expects each
//! difference.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::antlr::Acceptance;
use crate::error::Result;
use crate::gate::documents::evidence::Evidence;
use crate::gate::documents::examples;
use crate::gate::documents::spec_files::SpecFiles;
use crate::gate::finding::{Finding, Findings, Kind};
use crate::phrase::counted;
use crate::suite::Trial;

/// Longer scripts test an executor's limits, and would only cost time.
const MAX_SCRIPT_BYTES: usize = 4000;

/// What running the grammars showed.
#[derive(Default)]
pub(super) struct Differences {
    pub(super) scripts: usize,
    pub(super) any: bool,
    /// The trials that expect a difference.
    pub(super) trials: BTreeSet<String>,
}

pub(super) fn script_of(trial: &Trial) -> Option<String> {
    let inputs = &trial.case.inputs;
    let bytes = inputs
        .files
        .get(&inputs.script)
        .filter(|it| it.len() <= MAX_SCRIPT_BYTES)?;
    String::from_utf8(bytes.clone()).ok()
}

/// Those of all trials and examples, on both sides.
pub(super) fn all(spec_files: &SpecFiles, evidence: &Evidence) -> Result<BTreeSet<String>> {
    let sides = evidence
        .collections()?
        .into_iter()
        .chain([&evidence.sides.base]);
    let of_trials = sides
        .flat_map(|it| it.trials())
        .filter_map(|it| script_of(it));
    let examples = examples::scripts(spec_files)?.into_iter();
    Ok(of_trials
        .chain(examples.filter(|it| it.len() <= MAX_SCRIPT_BYTES))
        .collect())
}

/// Whether a trial needs its script to parse. One that expects errors of a later stage does not
/// say, because an executor may parse more than the grammar does in order to report them.
fn needs_to_parse(trial: &Trial) -> Option<bool> {
    let is_refused = trial.operation().lists_refusals(&trial.expected);
    let is_parsing = trial.operation_index == 0;
    let is_stopped = trial.operation().server && trial.case.inputs.server == Default::default();
    (is_parsing || !is_refused && !is_stopped).then_some(!is_refused)
}

pub(super) fn judge(
    file: &str,
    results: &BTreeMap<String, Acceptance>,
    evidence: &Evidence,
    findings: &mut Findings,
) -> Differences {
    let objection = |message: String| {
        let finding = Finding::new(Kind::Grammar, file, message);
        finding.also_called(file.rsplit('/').next())
    };
    let mut differences = Differences {
        scripts: results.len(),
        ..Differences::default()
    };
    let (mut expected, mut contradicted) = (BTreeSet::new(), Vec::new());
    let head = &evidence.sides.head;
    let newest = head.all_versions().pop_last();
    for trial in head
        .trials()
        .iter()
        .filter(|it| newest.is_none_or(|version| it.case.holds_for(version)))
    {
        let Some(result) = script_of(trial).and_then(|it| results.get(&it)) else {
            continue;
        };
        let is_novel = evidence
            .changes
            .novel
            .iter()
            .any(|it| Arc::ptr_eq(it, trial));
        let ([before, after], needs) = (result.accepted, needs_to_parse(trial));
        if needs == Some(!after) {
            if before != after || evidence.runs.new_behaviour.contains(&trial.name) {
                contradicted.push((trial, result));
            }
        } else if let Some(rule) = &result.rule
            && (is_novel || before != after && needs.is_some())
        {
            expected.insert((result.accepted, rule));
            differences.trials.insert(trial.name.clone());
        }
    }
    for accepts in [false, true] {
        let trials: Vec<_> = contradicted
            .iter()
            .filter(|it| it.1.accepted[1] == accepts)
            .collect();
        if let Some((first, _)) = trials.first() {
            let (verb, need) = if accepts {
                ("accepts", "be refused")
            } else {
                ("refuses", "parse")
            };
            let message = format!(
                "{verb} the script of {} in which it must {need}, such as",
                counted(trials.len(), "trial")
            );
            findings.object(objection(message).showing(&first.name));
        }
    }
    expected.extend(
        contradicted
            .iter()
            .filter_map(|(_, it)| Some((it.accepted, it.rule.as_ref()?))),
    );

    let mut unexpected = BTreeMap::<_, Vec<_>>::new();
    for (script, result) in results {
        let kind = result.rule.as_ref().map(|rule| (result.accepted, rule));
        differences.any |= kind.is_some();
        if let Some(kind) = kind.filter(|it| !expected.contains(it)) {
            unexpected.entry(kind).or_default().push(script);
        }
    }
    for ((accepted, rule), scripts) in unexpected {
        let change = match accepted {
            [false, _] => "newly accepts",
            [_, false] => "newly refuses",
            _ => "changes the precedence in",
        };
        let message = format!(
            "{change} {}, and no trial says so",
            counted(scripts.len(), "script")
        );
        let shortest = scripts
            .iter()
            .min_by_key(|it| it.len())
            .map_or("", |it| it.trim());
        findings.object(objection(message).showing(format!("in {rule}: {shortest}")));
    }
    differences
}
