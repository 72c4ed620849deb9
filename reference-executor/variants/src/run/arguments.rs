//! Flags, and the JSON files that they name.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use serde_json::Value;

use super::Run;

const WITHOUT_VALUE: [&str; 4] = ["--pretty", "--save-body", "--help", "--"];

impl Run {
    /// The value of the last use of a flag.
    pub(crate) fn flag(&self, name: &str) -> Option<&Path> {
        let pair = self.arguments.windows(2).rfind(|pair| pair[0] == name)?;
        Some(Path::new(&pair[1]))
    }

    pub(crate) fn remove_flag(&mut self, name: &str) {
        while let Some(at) = self.arguments.windows(2).position(|pair| pair[0] == name) {
            self.arguments.drain(at..at + 2);
        }
    }

    pub(crate) fn set_flag(&mut self, name: &str, value: impl Into<OsString>) {
        self.remove_flag(name);
        self.arguments.splice(..0, [name.into(), value.into()]);
    }

    /// Rewrites the value of each `--var KEY=VALUE`.
    pub(crate) fn edit_var_flags(&mut self, edit: impl Fn(&str) -> String) {
        for at in 1..self.arguments.len() {
            if self.arguments[at - 1] == "--var"
                && let Some((key, value)) =
                    self.arguments[at].to_str().and_then(|v| v.split_once('='))
            {
                self.arguments[at] = format!("{key}={}", edit(value)).into();
            }
        }
    }

    /// Removes each `--var KEY=VALUE` whose key `keep` refuses.
    pub(crate) fn keep_var_flags(&mut self, keep: impl Fn(&str) -> bool) {
        let is_refused = |pair: &[OsString]| {
            let variable = pair[1].to_str().and_then(|it| it.split_once('='));
            pair[0] == "--var" && variable.is_some_and(|(key, _)| !keep(key))
        };
        while let Some(at) = self.arguments.windows(2).position(is_refused) {
            self.arguments.drain(at..at + 2);
        }
    }

    /// The JSON file that a flag names, or null.
    pub(crate) fn input(&self, flag: &str) -> Value {
        self.flag(flag).and_then(read_json).unwrap_or_default()
    }

    pub(crate) fn edit_input(&mut self, flag: &str, edit: impl FnOnce(&mut Value)) {
        let before = self.input(flag);
        let mut after = before.clone();
        edit(&mut after);
        if after != before {
            let copy = self.stage(&format!("{}.json", &flag[2..]), &after.to_string());
            self.set_flag(flag, copy);
        }
    }
}

pub(super) fn read_json(path: &Path) -> Option<Value> {
    serde_json::from_str(&read_text(path)?).ok()
}

/// Reading a pipe would leave nothing in it for the reference.
pub(super) fn read_text(path: &Path) -> Option<String> {
    path.is_file().then(|| fs::read_to_string(path).ok())?
}

/// Gives each flag one spelling: `--a=b` becomes `--a b`, and `--prev-results` becomes `--prev`.
pub(super) fn separated(arguments: &[OsString]) -> Vec<OsString> {
    let words = |argument: &OsString| -> Vec<OsString> {
        let flag = argument.to_str().filter(|text| text.starts_with("--"));
        match flag.and_then(|text| text.split_once('=')) {
            Some((name, value)) if !value.starts_with('-') => vec![name.into(), value.into()],
            _ => vec![argument.clone()],
        }
    };
    let short = |word: OsString| {
        if word == "--prev-results" {
            "--prev".into()
        } else {
            word
        }
    };
    arguments.iter().flat_map(words).map(short).collect()
}

pub(super) fn script_position(arguments: &[OsString]) -> Option<usize> {
    let mut at = 0;
    loop {
        let word = arguments.get(at)?.to_string_lossy();
        if !word.starts_with("--") {
            return Some(at);
        }
        let stands_alone = WITHOUT_VALUE.contains(&&*word) || word.contains('=');
        at += if stands_alone { 1 } else { 2 };
    }
}
