//! Compares the files that the executor wrote with those that the case expects.

use serde_json::Value;

use super::Comparison;
use crate::pattern::{self, Rules};
use crate::trial::{Mismatch, Subject};

pub(super) fn judge(comparison: Comparison) -> Vec<Mismatch> {
    let Comparison {
        trial,
        observation,
        skips_advice,
    } = comparison;
    let mut mismatches = Vec::new();
    for expected in &trial.case.checks.files {
        let found: Vec<_> = observation
            .files
            .iter()
            .filter(|(name, _)| expected.matches(name))
            .collect();
        let count = expected.count.unwrap_or(1);
        if found.len() != count {
            let names: Vec<_> = found.iter().map(|(name, _)| name).collect();
            let actual = format!("{} {names:?}", names.len());
            mismatches.push(Mismatch::new(
                Subject::File,
                format!("files {}", expected.path),
                count.to_string(),
                actual,
            ));
        }
        for (name, bytes) in found {
            let text = bytes
                .as_deref()
                .map(|bytes| Value::from(String::from_utf8_lossy(bytes)));
            let json = bytes.as_deref().and_then(pattern::parse);
            let root = format!("file {name}");
            if let Some(wanted) = expected
                .bytes
                .as_ref()
                .filter(|wanted| bytes.as_ref() != Some(wanted))
            {
                let show = |bytes: &[u8]| format!("b\"{}\"", bytes.escape_ascii());
                mismatches.push(Mismatch::new(
                    Subject::File,
                    &root,
                    show(wanted),
                    show(bytes.as_deref().unwrap_or_default()),
                ));
            }
            for (pattern, content, kind) in [
                (&expected.text, text, "a readable file"),
                (&expected.json, json, "JSON"),
            ] {
                let Some(pattern) = pattern
                    .as_ref()
                    .map(|it| observation.placeholders.fill_pattern(it))
                else {
                    continue;
                };
                let Some(content) = content else {
                    mismatches.push(Mismatch::new(Subject::File, &root, kind, "something else"));
                    continue;
                };
                let differences = pattern::differences(
                    &pattern,
                    &content,
                    Rules {
                        skips_advice,
                        ..Rules::default()
                    },
                );
                mismatches.extend(
                    differences
                        .iter()
                        .map(|it| Mismatch::from_difference(Subject::File, &root, it)),
                );
            }
        }
    }
    mismatches
}
