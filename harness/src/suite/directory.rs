//! Reads case directories.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use lace_mock_server::Script;
use serde_json::Value;

use super::case::{Case, Inputs, Origin, Trial, name_from_path};
use super::case_file::CaseFile;
use super::description::{SUITE_FILE, Suite};
use super::tree::Tree;
use crate::digest;
use crate::error::{At, Result, SetupError};
use crate::files::parse_toml;
use crate::pattern::{self, LongIntegers, Placeholders, Unambiguous};

pub(crate) const CASE_FILE: &str = "case.toml";
pub(crate) const SERVER_FILE: &str = "server.toml";
const EXPECTED_PREFIX: &str = "expected.";
const MAX_FOLDERS_ABOVE: usize = 4;
const FORMAT_1_CERTIFICATE_DATES: [&str; 2] = ["2020-01-01", "2099-01-01"];

/// The folders among `files` that contain a case. A folder with any case file counts, so that a
/// missing `case.toml` is reported instead of ignored.
pub(super) fn case_folders<'a>(files: &'a [String], suite: &Suite) -> Vec<&'a str> {
    let is_case_part = |name: &str| {
        name == CASE_FILE
            || name.starts_with(EXPECTED_PREFIX)
            || suite.script.iter().any(|it| it == name)
    };
    let folders: BTreeSet<&str> = files
        .iter()
        .filter_map(|path| path.rsplit_once('/'))
        .filter(|(_, name)| is_case_part(name))
        .map(|(folder, _)| folder)
        .collect();
    let is_outermost = |folder: &&str| {
        !folder
            .match_indices('/')
            .any(|(end, _)| folders.contains(&folder[..end]))
    };
    folders.iter().copied().filter(is_outermost).collect()
}

/// `files` is sorted, and contains at least those below `folder`.
pub(super) fn load(
    tree: &Tree,
    folder: &str,
    files: &[String],
    suite: &Arc<Suite>,
) -> Result<Vec<Arc<Trial>>> {
    let case_path = format!("{folder}/{CASE_FILE}");
    let defined_in = tree.describe(&case_path);
    let case_text = tree.read_text(&case_path)?;
    let file: CaseFile = parse_toml(&case_text).at(&defined_in)?;

    let prefix = format!("{folder}/");
    let own = &files[files.partition_point(|path| *path < prefix)..];
    let mut parts = Parts {
        fingerprint: digest::hash(&case_text),
        ..Parts::default()
    };
    let mut paths: Vec<_> = own
        .iter()
        .map_while(|path| Some((path.strip_prefix(&prefix)?, path.clone())))
        .filter(|(name, _)| *name != CASE_FILE)
        .collect();
    for shared in &file.include {
        let name = shared.rsplit('/').next().unwrap_or(shared);
        if paths.iter().any(|(other, _)| *other == name) {
            let cause = format!("`include` gives the case a second file named {name}");
            return Err(SetupError::at(defined_in, cause));
        }
        paths.push((name, find_above(tree, folder, shared).at(&defined_in)?));
    }
    for (name, path) in paths {
        let is_verbatim = file.verbatim.iter().any(|it| it == name);
        let bytes = match is_verbatim {
            true => tree.read(&path)?.into_owned(),
            false => tree.read_text(&path)?.into_bytes(),
        };
        parts
            .add(name, bytes, is_verbatim, suite)
            .at(tree.describe(&path))?;
    }
    if let Some((name, meant)) = parts.misnamed(&case_text, suite) {
        let cause = format!("nothing reads a file of this name; did you mean {meant}?");
        return Err(SetupError::at(
            tree.describe(&format!("{prefix}{name}")),
            cause,
        ));
    }
    parts.finish(suite).at(tree.describe(folder))?;

    let mut case = Case {
        name: name_from_path(folder),
        origin: Origin::Folder(tree.clone(), folder.to_owned()),
        server_source: parts.server_source,
        fingerprint: parts.fingerprint,
        ..file.into_case(parts.inputs, suite).at(&defined_in)?
    };
    case.defined_in = defined_in;
    case.checks.has_advice |= parts
        .expectations
        .iter()
        .any(|it| pattern::has_advice(&it.pattern));
    let case = Arc::new(case);
    let trial = |expectation: Expectation| Trial {
        name: format!(
            "{}:{}",
            case.name, suite.operations[expectation.operation_index].name
        ),
        case: case.clone(),
        suite: suite.clone(),
        operation_index: expectation.operation_index,
        expected: expectation.pattern,
        long_integers: expectation.long_integers,
    };
    Ok(parts
        .expectations
        .into_iter()
        .map(trial)
        .map(Arc::new)
        .collect())
}

/// Finds a shared file in the nearest folder above a case that has it, up to the suite's folder.
fn find_above(tree: &Tree, case: &str, shared: &str) -> Checked<String> {
    if shared.split(['/', '\\']).any(|it| matches!(it, "" | "..")) || shared.contains(':') {
        return Err(format!("`include`: {shared} must be a relative path without `..`").into());
    }
    let inside = case
        .rmatch_indices('/')
        .map(|(end, _)| case[..=end].to_owned());
    // Without a suite.toml, the tree starts at whichever folder the command was given.
    let outside = (0..=MAX_FOLDERS_ABOVE).map(|count| "../".repeat(count));
    for folder in inside.chain(outside) {
        if tree.has(&format!("{folder}{shared}")) {
            return Ok(format!("{folder}{shared}"));
        }
        if tree.has(&format!("{folder}{SUITE_FILE}")) {
            break;
        }
    }
    Err(format!("`include`: no folder above the case has {shared}").into())
}

/// A case's files, sorted by what they are for.
#[derive(Default)]
struct Parts {
    inputs: Inputs,
    expectations: Vec<Expectation>,
    server_source: Option<String>,
    fingerprint: u64,
}

struct Expectation {
    operation_index: usize,
    pattern: Value,
    long_integers: LongIntegers,
}

type Checked<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

impl Parts {
    fn add(&mut self, name: &str, bytes: Vec<u8>, is_verbatim: bool, suite: &Suite) -> Checked {
        self.fingerprint =
            digest::of_set([self.fingerprint, digest::named(name, digest::hash(&bytes))]);
        let text = String::from_utf8_lossy(&bytes);
        if name.ends_with(&format!("/{CASE_FILE}")) {
            return Err("a case inside the case; move it out".into());
        }
        self.inputs.pins_certificate_dates |= FORMAT_1_CERTIFICATE_DATES
            .iter()
            .any(|date| text.contains(date));
        if name == SERVER_FILE {
            self.inputs.server = read_server(&text)?;
            self.server_source = Some(text.into_owned());
        } else if name.starts_with(EXPECTED_PREFIX) {
            self.expectations.push(read_expected(name, &text, suite)?);
        } else {
            if !is_verbatim
                && name.ends_with(".json")
                && suite.inputs.values().any(|it| it.file == name)
            {
                super::json_input::check(&Placeholders::zeroed(&text))?;
            }
            self.inputs.files.insert(name.to_owned(), bytes);
        }
        Ok(())
    }

    /// An input file that nothing refers to, and whose name looks like a misspelling of a special
    /// file name.
    fn misnamed(&self, case_text: &str, suite: &Suite) -> Option<(&str, String)> {
        let files = &self.inputs.files;
        let is_named = |name: &str| {
            case_text.contains(name)
                || files
                    .values()
                    .any(|it| String::from_utf8_lossy(it).contains(name))
        };
        let inputs = || {
            suite
                .inputs
                .values()
                .map(|input| &input.file)
                .chain(&suite.script)
        };
        let others = files
            .keys()
            .filter(|name| !name.contains('/') && inputs().all(|it| it != *name));
        let mut typos =
            others.filter_map(|name| Some((name.as_str(), meant_by(name, files, suite)?)));
        typos.find(|(name, _)| !is_named(name))
    }

    fn finish(&mut self, suite: &Suite) -> Checked {
        if self.expectations.is_empty() {
            return Err(format!("no expected file; add one of {}", expected_names(suite)).into());
        }
        if self.server_source.is_some()
            && !self
                .expectations
                .iter()
                .any(|it| suite.operations[it.operation_index].server)
        {
            return Err("it has a server.toml but no trial that uses a server; add such a trial, or delete the file".into());
        }
        let script = suite
            .script
            .iter()
            .find(|name| self.inputs.files.contains_key(*name));
        self.inputs.script = script
            .ok_or_else(|| format!("no {}", suite.script.join(" or ")))?
            .clone();
        Ok(())
    }
}

fn meant_by(name: &str, files: &BTreeMap<String, Vec<u8>>, suite: &Suite) -> Option<String> {
    let squash = |name: &str| {
        name.to_lowercase()
            .trim_end_matches(".txt")
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let squashed = squash(name);
    let is_within = |meant: &&str, typos| strsim::osa_distance(&squashed, &squash(meant)) <= typos;
    let mut checks = suite
        .operations
        .iter()
        .map(|it| it.expected.as_str())
        .chain([SERVER_FILE]);
    let mut inputs = suite.inputs.values().map(|input| input.file.as_str());
    let near = checks
        .find(|it| is_within(it, 2))
        .or_else(|| inputs.find(|it| is_within(it, usize::from(!files.contains_key(*it)))));
    let is_some_expectation = squashed.contains("expected") && squashed.ends_with("json");
    near.map(str::to_owned)
        .or_else(|| is_some_expectation.then(|| format!("one of {}", expected_names(suite))))
}

fn read_server(text: &str) -> Checked<Script> {
    let script = Script::from_toml(text)?;
    script.check_satisfiable(text)?;
    Ok(script)
}

fn read_expected(name: &str, text: &str, suite: &Suite) -> Checked<Expectation> {
    let found = suite.operations.iter().position(|it| it.expected == name);
    let operation_index = found.ok_or_else(|| {
        format!(
            "not an expected file of the {} suite, which has {}",
            suite.name,
            expected_names(suite)
        )
    })?;
    // An empty file is waiting for `bless`, as `{}` is.
    let text = if text.trim().is_empty() { "{}" } else { text };
    let Unambiguous(pattern) = serde_json::from_str(text)?;
    pattern::check(&pattern)?;
    Ok(Expectation {
        operation_index,
        pattern,
        long_integers: LongIntegers::of(text),
    })
}

fn expected_names(suite: &Suite) -> String {
    let names: Vec<_> = suite
        .operations
        .iter()
        .map(|it| it.expected.as_str())
        .collect();
    names.join(", ")
}
