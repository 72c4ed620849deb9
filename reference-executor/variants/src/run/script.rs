//! The script, and the edited copy that replaces it.

use super::Run;
use super::arguments::{read_text, script_position};
use crate::json::{Json, index};
use crate::outline::{self, Call};

impl Run {
    /// The script as the caller wrote it. Empty if it is not UTF-8.
    pub(crate) fn script(&self) -> String {
        read_text(&self.script_path).unwrap_or_default()
    }

    /// The calls as the caller wrote them. None if the script has no outline.
    pub(crate) fn outline(&self) -> Vec<Call> {
        outline::calls(&self.script()).unwrap_or_default()
    }

    pub(crate) fn edit_script(&mut self, edit: impl FnOnce(&str) -> String) {
        let before = self.script();
        let after = edit(&before);
        if after != before {
            self.replace_script(&after);
        }
    }

    /// Under `run`, edits each call in turn. Gives the places of those that changed.
    pub(crate) fn edit_calls(&mut self, mut edit: impl FnMut(&mut Call)) -> Vec<usize> {
        if !self.is("run") {
            return Vec::new();
        }
        let before = self.outline();
        let mut after = before.clone();
        after.iter_mut().for_each(&mut edit);
        let changed: Vec<_> = (0..after.len())
            .filter(|&at| after[at] != before[at])
            .collect();
        if !changed.is_empty() {
            self.replace_script(&after.iter().map(Call::to_string).collect::<String>());
        }
        changed
    }

    /// Edits calls, and has the record of each show the config field `key` as the script wrote
    /// it. That suits fields that are also JSON: `cookieJar` and `clearCookies`.
    pub(crate) fn edit_calls_hiding(&mut self, key: &str, edit: impl FnMut(&mut Call)) {
        let changed = self.edit_calls(edit);
        let (written, pointer) = (self.outline(), format!("/config/{key}"));
        self.records_at(&changed, |record| {
            let source = written[index(&record["index"])].config.get(key);
            match source.and_then(|text| serde_json::from_str::<serde_json::Value>(text).ok()) {
                Some(value) => record.set(&pointer, value),
                None => record.delete(&pointer),
            }
        });
    }

    fn replace_script(&mut self, text: &str) {
        // The copy has no lace.config beside it.
        if let Some(config) = self.config_path().filter(|_| !self.is("parse")) {
            self.set_flag("--config", config);
        }
        if let Some(at) = script_position(&self.arguments) {
            let copy = self.stage("script.lace", text);
            self.disguise(
                &copy.to_string_lossy(),
                &self.script_path.display().to_string(),
            );
            self.arguments[at] = copy.into();
        }
    }
}
