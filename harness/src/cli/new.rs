//! `new`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use serde_json::{Map, Value, json};

use crate::case::{EnvValue, Level};
use crate::error::{At, Result, SetupError};
use crate::load::{CASE_FILE, Library, SERVER_FILE, Vector, read_text};
use crate::output::print_line;
use crate::settings::Sources;
use crate::stage::write_file;
use crate::suite::Suite;

const STARTER_CASE: &str = "# One sentence, shown when the case fails.\nproves = \"\"\n# Ids, as `lace-conformance coverage` prints them.\nrequirements = []\n";
const STARTER_SERVER: &str =
    "[[exchange]]\nrequest = { method = \"GET\", path = \"/health\" }\nreply = { status = 200 }\n";

/// A case's files by name.
pub(super) type CaseFiles = BTreeMap<String, Vec<u8>>;

/// Scaffold a case, or convert an official vector into one
#[derive(Args)]
pub(super) struct New {
    /// The case's directory, which must not exist yet
    folder: PathBuf,
    /// The trials to scaffold [default: the suite's last operation]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    operations: Vec<String>,
    /// An official vector to convert
    #[arg(long, value_name = "FILE", conflicts_with = "operations")]
    from_vector: Option<PathBuf>,
    /// The suite, where no suite.toml stands above the directory [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
}

impl New {
    pub(super) fn run(self) -> Result<u8> {
        let absolute = std::path::absolute(&self.folder).at(self.folder.display())?;
        let root = absolute
            .ancestors()
            .find(|folder| folder.join(crate::suite::SUITE_FILE).is_file());
        let suite = Library::open(&Sources {
            suite: self.suite.clone(),
            cases: root.map(Path::to_owned),
            ..Sources::default()
        })?
        .suite;
        let files = match &self.from_vector {
            Some(path) => convert(path, &suite)?,
            None => self.scaffold(&suite)?,
        };
        write_case(&self.folder, &files)?;
        files
            .keys()
            .for_each(|name| print_line(&format!("wrote {}", self.folder.join(name).display())));
        Ok(0)
    }

    fn scaffold(&self, suite: &Suite) -> Result<CaseFiles> {
        let mut indexes = self
            .operations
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
}

pub(super) fn write_case(folder: &Path, files: &CaseFiles) -> Result<()> {
    if folder.exists() {
        return Err(SetupError::at(folder.display(), "it exists already"));
    }
    files
        .iter()
        .try_for_each(|(name, bytes)| write_file(&folder.join(name), bytes))
}

pub(super) fn to_toml(table: &Value) -> Result<Vec<u8>> {
    toml::to_string(table)
        .map(String::into_bytes)
        .at("cannot write TOML")
}

fn convert(path: &Path, suite: &Arc<Suite>) -> Result<CaseFiles> {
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
