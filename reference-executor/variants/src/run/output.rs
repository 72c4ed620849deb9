//! What the reference printed, and what the variant prints in its place.

use std::io;
use std::process::Stdio;

use serde_json::Value;

use super::Run;
use crate::json::{Json, index};
use crate::variant::Variant;

pub(crate) struct Printed {
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
    pub(crate) code: u8,
}

#[derive(Default)]
pub(crate) struct Output {
    /// Null if the reference printed no JSON. An edit here reaches the saved result too.
    pub(crate) json: Value,
    /// When set, this is printed and `json` is not.
    pub(crate) stdout: Option<String>,
    pub(crate) stderr: String,
    pub(crate) code: u8,
    pub(super) original: Value,
    printed: Vec<u8>,
}

impl Output {
    /// Whether this is the result of a run that could not load a file, setting or extension.
    pub(crate) fn could_not_start(&self) -> bool {
        self.code == 3 && self.json["error"].is_string() && self.json["calls"].list().is_empty()
    }
}

impl Run {
    pub(crate) fn output(&mut self) -> &mut Output {
        let output = self.output.take().unwrap_or_else(|| self.start());
        self.output.insert(output)
    }

    /// Edits the result of `run`.
    pub(crate) fn result(&mut self, edit: impl FnOnce(&mut Value)) {
        let json = &mut self.output().json;
        if json["calls"].is_array() {
            edit(json);
        }
    }

    /// Edits each call's record.
    pub(crate) fn records(&mut self, edit: impl FnMut(&mut Value)) {
        self.output().json.items("/calls").for_each(edit);
    }

    pub(crate) fn records_at(&mut self, places: &[usize], edit: impl FnMut(&mut Value)) {
        let records = self.output().json.items("/calls");
        records
            .filter(|record| places.contains(&index(&record["index"])))
            .for_each(edit);
    }

    pub(crate) fn assertions(&mut self, mut edit: impl FnMut(&mut Value)) {
        self.records(|record| record.items("/assertions").for_each(&mut edit));
    }

    /// Edits each list of diagnostics, whatever the command.
    pub(crate) fn diagnostic_lists(&mut self, mut edit: impl FnMut(&mut Vec<Value>)) {
        for key in ["errors", "warnings", "validationWarnings"] {
            if let Some(Value::Array(list)) = self.output().json.get_mut(key) {
                edit(list);
            }
        }
    }

    pub(crate) fn diagnostics(&mut self, mut edit: impl FnMut(&mut Value)) {
        self.diagnostic_lists(|list| list.iter_mut().for_each(&mut edit));
    }

    /// Has `validate` miss some errors.
    pub(crate) fn miss_errors(&mut self, mut missed: impl FnMut(&Value) -> bool) {
        if self.is("validate") {
            let output = self.output();
            output.json.keep_items("/errors", |error| !missed(error));
            if output.json["errors"].as_array().is_some_and(Vec::is_empty) {
                output.code = 0;
            }
        }
    }

    /// Runs the reference behind these variants. Each one wraps those before it.
    pub(crate) fn through(mut self, mut variants: Vec<&'static Variant>) -> io::Result<Printed> {
        let outer = variants.pop();
        self.inner = variants;
        outer.inspect(|it| (it.change)(&mut self));
        let output = self.output();
        if output.json != output.original {
            let edited = format!("{:#}\n", output.json);
            if let Some(file) = self.saved_result() {
                self.edit_file(&file, |_| edited.into());
            }
        }
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        let pretty = self.arguments.iter().any(|argument| argument == "--pretty");
        let output = std::mem::take(self.output());
        let stdout = match output.stdout {
            Some(text) => text.into(),
            None if output.json == output.original => output.printed,
            None if pretty => format!("{:#}\n", output.json).into(),
            None => format!("{}\n", output.json).into(),
        };
        Ok(Printed {
            stdout,
            stderr: output.stderr.into(),
            code: output.code,
        })
    }

    fn run_inner(&mut self) -> io::Result<Printed> {
        if !self.inner.is_empty() {
            let mut run = Self::new(self.reference.get_program(), &self.command, &self.arguments);
            // This passes on the changes to the environment.
            std::mem::swap(&mut run.reference, &mut self.reference);
            return run.through(std::mem::take(&mut self.inner));
        }
        let reference = self.reference.arg(&self.command).args(&self.arguments);
        let ended = reference.stdin(Stdio::inherit()).output()?;
        let code = ended.status.code().and_then(|code| u8::try_from(code).ok());
        Ok(Printed {
            code: code.ok_or_else(|| io::Error::other(ended.status.to_string()))?,
            stdout: ended.stdout,
            stderr: ended.stderr,
        })
    }

    fn start(&mut self) -> Output {
        if self.fault.is_some() {
            return Output::default();
        }
        let ended = self.run_inner();
        let program = self.reference.get_program().to_owned();
        let Some(ended) = self.attempt(&program, ended) else {
            return Output::default();
        };
        let original: Value = serde_json::from_slice(&ended.stdout).unwrap_or_default();
        let mut json = original.clone();
        let mut stderr = String::from_utf8_lossy(&ended.stderr).into_owned();
        for (real, shown) in &self.disguises {
            stderr = stderr.replace(real, shown);
            json.walk(&mut |value| {
                if value.text().contains(real) {
                    *value = value.text().replace(real, shown).into();
                }
            });
        }
        Output {
            json,
            stdout: None,
            stderr,
            code: ended.code,
            original,
            printed: ended.stdout,
        }
    }
}
