//! Generates the files of a new case, from a template or from an official vector.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use crate::error::{At, Result, SetupError};
use crate::files::{read_text, write_folder};
use crate::suite::{
    CASE_FILE, EnvValue, Level, Library, SERVER_FILE, SUITE_FILE, Sources, Suite, Vector,
};

const STARTER_CASE: &str = "# One sentence, shown when the case fails.\nproves = \"\"\n# Ids, as `lace-conformance coverage` prints them.\nrequirements = []\n";
const STARTER_SERVER: &str =
    "[[exchange]]\nrequest = { method = \"GET\", path = \"/health\" }\nreply = { status = 200 }\n";

/// A case's files by name.
pub(crate) type CaseFiles = BTreeMap<String, Vec<u8>>;

/// The suite above a folder that need not exist yet, or else the bundled one of that name.
pub(crate) fn suite_above(folder: &Path, name: Option<String>) -> Result<Arc<Suite>> {
    let absolute = std::path::absolute(folder).at(folder.display())?;
    let root = absolute
        .ancestors()
        .find(|folder| folder.join(SUITE_FILE).is_file());
    let sources = Sources {
        suite: name,
        cases: root.map(Path::to_owned),
        ..Sources::default()
    };
    Ok(Library::open(&sources)?.suite)
}

pub(crate) fn starter(operations: &[String], suite: &Suite) -> Result<CaseFiles> {
    let mut indexes = operations
        .iter()
        .map(|name| suite.operation_index(name))
        .collect::<Result<Vec<_>>>()?;
    if indexes.is_empty() {
        indexes.push(suite.operations.len() - 1);
    }
    let mut files = CaseFiles::from([
        (CASE_FILE.into(), STARTER_CASE.into()),
        (suite.script[0].clone(), suite.starter.clone().into()),
    ]);
    for operation in indexes.into_iter().map(|index| &suite.operations[index]) {
        files.insert(operation.expected.clone(), "{}\n".into());
        files.extend(
            operation
                .server
                .then(|| (SERVER_FILE.into(), STARTER_SERVER.into())),
        );
    }
    Ok(files)
}

pub(crate) fn write_case(folder: &Path, files: &CaseFiles) -> Result<()> {
    if folder.exists() {
        return Err(SetupError::at(
            folder.display(),
            "it exists already; name a new folder",
        ));
    }
    write_folder(folder, files)
}

pub(crate) fn to_toml(table: &Value) -> Result<Vec<u8>> {
    toml::to_string(table)
        .map(String::into_bytes)
        .at("cannot write TOML")
}

pub(crate) fn convert(path: &Path, suite: &Arc<Suite>) -> Result<CaseFiles> {
    let vector: Vector = serde_json::from_str(&read_text(path)?).at(path.display())?;
    let trial = vector.to_trial(vector.id.clone(), path.display().to_string(), suite)?;
    let (case, mut files) = (&trial.case, trial.case.inputs.files.clone());
    let env = case.inputs.env.iter().map(|(name, value)| match value {
        EnvValue::Set(text) | EnvValue::UnlessSet(text) => (name.clone(), json!(text)),
        EnvValue::Unset => (name.clone(), json!(false)),
    });
    let optional = [
        (
            "level",
            json!(case.checks.level),
            case.checks.level == Level::Should,
        ),
        (
            "requires",
            json!(case.checks.requires),
            !case.checks.requires.is_empty(),
        ),
        (
            "args",
            json!(case.inputs.args),
            !case.inputs.args.is_empty(),
        ),
        (
            "env",
            env.collect::<Map<_, _>>().into(),
            !case.inputs.env.is_empty(),
        ),
    ];
    let mut description = json!({ "proves": case.proves, "requirements": [] });
    for (key, value, _) in optional.into_iter().filter(|(_, _, is_set)| *is_set) {
        description[key] = value;
    }
    files.insert(CASE_FILE.into(), to_toml(&description)?);
    files.insert(
        trial.operation().expected.clone(),
        format!("{:#}\n", trial.expected).into(),
    );
    if trial.operation().server {
        files.insert(SERVER_FILE.into(), to_toml(&vector.server_script())?);
    }
    Ok(files)
}
