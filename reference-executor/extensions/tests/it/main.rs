//! Tests of the extension system, through files on disk.

mod check;
mod language;
mod limits;
mod loading;
mod properties;

use lace_extensions::hook::{Block, Hook};
use lace_extensions::registry::{Registry, Request};
use lace_extensions::session::Session;
use lace_language::value::NULL;
use lace_language::version::SpecVersion;
use serde_json::{Value, json};

/// Loads `NAME.laceext` for each `(name, sections)`. The sections start on line 4 of the file.
fn load(files: &[(&str, &str)]) -> Result<Registry, String> {
    load_at(SpecVersion::NEWEST, files)
}

fn load_at(spec: SpecVersion, files: &[(&str, &str)]) -> Result<Registry, String> {
    let folder = tempfile::tempdir().unwrap();
    let requests = files.iter().map(|(name, sections)| {
        let text = format!("[extension]\nname = \"{name}\"\nversion = \"1.0.0\"\n{sections}");
        std::fs::write(folder.path().join(format!("{name}.laceext")), text).unwrap();
        request(name, Some(format!("{name}.laceext")), folder.path())
    });
    Registry::load(requests.collect(), spec).map_err(|error| error.to_string())
}

fn request(name: &str, location: Option<String>, base: &std::path::Path) -> Request {
    Request {
        name: name.to_owned(),
        location,
        base: base.to_owned(),
        overrides: Default::default(),
    }
}

/// A rule named `probe`, whose body starts four lines below its first.
fn rule(on: &str, body: &str) -> String {
    format!("[[rules.rule]]\nname = \"probe\"\non = [\"{on}\"]\nbody = '''\n{body}\n'''\n")
}

fn function(name: &str, params: &[&str], body: &str) -> String {
    format!("[functions.{name}]\nparams = {params:?}\nbody = '''\n{body}\n'''\n")
}

const LOG: &str = "[result.actions.log]\ntype = \"array<any>\"\n";

/// Fires one hook, and returns what was emitted and the warnings.
fn fire(registry: &Registry, block: Block, names: Value) -> (Value, Vec<String>) {
    let mut session = Session::new(registry, &NULL);
    let warnings = session.fire(Hook::After(block), &NULL, || names.into());
    let mut result = json!({ "runVars": {}, "actions": {} }).into();
    session.add_to(&mut result);
    (result.into_rounded_json(), warnings)
}

/// Runs `body` on the `call` hook, beside the given functions.
fn run(functions: &str, body: &str, names: Value) -> (Value, Vec<String>) {
    let registry = load(&[("mine", &format!("{}{LOG}{functions}", rule("call", body)))]).unwrap();
    let (result, warnings) = fire(&registry, Block::Call, names);
    (result["actions"]["log"].clone(), warnings)
}
