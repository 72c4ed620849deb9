//! Finds the command that starts the executor by trying it, and composes the manifest.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;

use super::project::{Candidate, Project, exists, read_table};
use crate::error::{At, Result, SetupError};
use crate::executor::ExecutorSource;
use crate::files::shortened;
use crate::phrase::{inert, one_line};
use crate::platform::{join_words, split_words, with_slashes};
use crate::session::Settings;
use crate::session::runtime::run_to_the_end;
use crate::suite::{Operation, Suite, Trial};
use crate::trial::judge;

pub(super) struct Manifest {
    pub(super) text: String,
    /// What the user should know about it.
    pub(super) notes: Vec<String>,
    /// False for a program that only prints an error, which a run refuses.
    pub(super) can_run: bool,
}

/// A command, and the JSON that it prints for each operation on the starter script.
struct Tried {
    command: Vec<String>,
    answers: Vec<Option<Value>>,
    /// The last line of stderr from the first operation that printed no JSON.
    complaint: Option<String>,
    /// Why a run would refuse it.
    refusal: Option<SetupError>,
}

pub(super) fn compose(
    given: Option<&[String]>,
    omit: &[String],
    project: &Project,
    suite: &Arc<Suite>,
) -> Result<Manifest> {
    let given = given.map(|words| [Candidate::new(words.iter().map(|it| portable(it)))]);
    let candidates = given.as_ref().map_or(&project.candidates[..], |it| it);
    let (candidate, tried) = choose(candidates, suite)?;
    let mut notes = tried.notes(suite);
    if let Some(build) = &candidate.build {
        let build = join_words(build);
        notes.push(format!("Run `{build}` after each change to the executor."));
    }
    Ok(Manifest {
        text: tried.manifest(omit, project, suite)?,
        notes,
        can_run: tried.refusal.is_none(),
    })
}

/// The words of a manifest's first command.
pub(super) fn command_in(manifest: &str) -> Result<Vec<String>> {
    let table = read_table(Path::new(manifest))?.unwrap_or_default();
    let mut values = table["adapter"].as_object().into_iter().flatten();
    let line = values.find_map(|(_, value)| value.as_str());
    split_words(line.unwrap_or_default()).at(manifest)
}

/// An absolute path into the project would not work in another checkout.
fn portable(word: &str) -> String {
    match shortened(Path::new(word)) {
        relative if relative == Path::new(word) => word.to_owned(),
        relative => format!("./{}", with_slashes(&relative.to_string_lossy())),
    }
}

/// The first command that prints JSON. If none does, the executor is still an empty program, and
/// the first one that starts, or else that is in the project, will do.
fn choose<'a>(candidates: &'a [Candidate], suite: &Arc<Suite>) -> Result<(&'a Candidate, Tried)> {
    let (mut silent, mut problem) = (Vec::new(), None);
    for candidate in candidates {
        match run_to_the_end(async { Ok(try_out(candidate, suite).await) })? {
            Ok(tried) if tried.answers.iter().any(Option::is_some) => {
                return Ok((candidate, tried));
            }
            Ok(tried) => silent.push((candidate, tried)),
            Err(error) => {
                let command = join_words(&candidate.command);
                problem = problem.or(Some(format!("`{command}`: {error}")));
            }
        }
    }
    let best = silent.into_iter().min_by_key(|it| it.1.refusal.is_some());
    best.ok_or_else(|| {
        let problem = problem.as_deref().unwrap_or(
            "found no program in a package.json, pyproject.toml, Cargo.toml, go.mod or built jar here",
        );
        SetupError::new(format!(
            "{problem}\nBuild the executor first, or give the command that starts it with -c."
        ))
    })
}

async fn try_out(candidate: &Candidate, suite: &Arc<Suite>) -> Result<Tried> {
    if let Some(build) = &candidate.build {
        run_build(build).at(format!("`{}`", join_words(build)))?;
    }
    let mut driver =
        Settings::new(ExecutorSource::Command(candidate.command.clone())).driver(suite)?;
    driver.first_start().await?;
    let mut tried = Tried {
        command: candidate.command.clone(),
        answers: vec![None; suite.operations.len()],
        complaint: None,
        refusal: None,
    };
    for index in 0..suite.operations.len() {
        let observation = match driver.observe(&Trial::probe(suite, index), None).await {
            Ok(observation) => observation,
            Err(error) if is_in_project(&tried.command) => {
                tried.refusal = Some(error);
                break;
            }
            Err(error) => return Err(error),
        };
        tried.answers[index] = judge::answer(&observation.process).ok();
        if tried.answers[index].is_none() && tried.complaint.is_none() {
            tried.complaint = observation.stderr().lines().last().map(one_line);
        }
    }
    Ok(tried)
}

/// A program that prints "not implemented" and fails looks like a mistyped command. The difference
/// is that its last word names a file, a Python module or a Cargo package here.
fn is_in_project(command: &[String]) -> bool {
    match command {
        [cargo, ..] if cargo == "cargo" => exists("Cargo.toml"),
        [.., flag, module] if flag == "-m" => {
            let path = module.replace('.', "/");
            let files = [format!("{path}.py"), format!("{path}/__main__.py")];
            (files.iter()).any(|it| exists(it) || exists(&format!("src/{it}")))
        }
        words => words.last().is_some_and(|it| Path::new(it).is_file()),
    }
}

fn run_build(words: &[String]) -> Result<()> {
    let output = Command::new(&words[0]).args(&words[1..]).output();
    match output.map_err(SetupError::new)? {
        output if output.status.success() => Ok(()),
        output => Err(SetupError::new(String::from_utf8_lossy(&output.stderr))),
    }
}

impl Tried {
    fn unanswered<'a>(&self, suite: &'a Suite) -> Vec<&'a Operation> {
        let operations = suite.operations.iter().zip(&self.answers);
        let unanswered = operations.filter(|(_, answer)| answer.is_none());
        unanswered.map(|(operation, _)| operation).collect()
    }

    /// An executor that does all it must and lacks an optional operation, such as a validator, is
    /// taken to be finished. Any other is still being written, and gets a command for everything.
    fn left_out<'a>(&self, suite: &'a Suite) -> Vec<&'a Operation> {
        let unanswered = self.unanswered(suite);
        match unanswered.iter().all(|it| it.optional) {
            true => unanswered,
            false => Vec::new(),
        }
    }

    fn line(&self, operation: &Operation) -> String {
        let optional = operation.optional_args.values().flatten();
        let arguments = Vec::from_iter(operation.args.iter().chain(optional).cloned());
        format!("{} {}", join_words(&self.command), arguments.join(" "))
    }

    fn notes(&self, suite: &Suite) -> Vec<String> {
        if let Some(refusal) = &self.refusal {
            return vec![format!(
                "No trial can run yet: {}",
                inert(&refusal.to_string())
            )];
        }
        let (unanswered, left_out) = (self.unanswered(suite), self.left_out(suite));
        let mut notes = Vec::from_iter(left_out.iter().map(|it| {
            let (name, line) = (&it.name, toml::Value::from(self.line(it)));
            format!(
                "The executor printed no JSON for `{name}`, so those trials are skipped. \
                 To run them, add this under [adapter]: {name} = {line}"
            )
        }));
        if left_out.is_empty() && !unanswered.is_empty() {
            let names = Vec::from_iter(unanswered.iter().map(|it| it.name.as_str()));
            notes.push(format!(
                "`{}` starts, but prints no JSON yet for: {}. Those trials fail until it does.",
                join_words(&self.command),
                names.join(", ")
            ));
            let complaint = self.complaint.as_ref();
            notes.extend(complaint.map(|it| format!("Its stderr ends with: {it}")));
        }
        if matches!(&self.command[..], [go, run, ..] if go == "go" && run == "run") {
            notes.push(
                "`go run` turns every failing exit code into 1, which fails some trials. \
                 Use a program built with `go build` instead."
                    .to_owned(),
            );
        }
        notes
    }

    fn manifest(&self, omit: &[String], project: &Project, suite: &Suite) -> Result<String> {
        let identity = [
            ("name", project.name.clone()),
            ("version", project.version.clone()),
            ("language", project.toolchain.map(|it| it.language().into())),
            ("conforms_to", self.claim(suite)),
        ];
        let identity: toml::Table = identity
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value?.into())))
            .collect();
        let left_out = self.left_out(suite);
        let adapter: toml::Table = (suite.operations.iter())
            .filter(|operation| !left_out.iter().any(|it| it.name == operation.name))
            .map(|it| (it.name.clone(), self.line(it).into()))
            .collect();
        let mut tables = vec![("executor", identity), ("adapter", adapter)];
        if !omit.is_empty() {
            let omit = ("omit".to_owned(), omit.to_vec().into());
            tables.push(("conformance", toml::Table::from_iter([omit])));
        }
        let tables = tables
            .into_iter()
            .map(|(name, it)| (name.into(), it.into()));
        toml::to_string(&toml::Table::from_iter(tables)).at("the manifest")
    }

    /// The range from the oldest spec version that fits the version which the executor prints.
    fn claim(&self, suite: &Suite) -> Option<String> {
        let mark = suite.version_mark()?;
        let answer = self.answers[mark.operation_index].as_ref()?;
        let (_, said) = mark.place.find(answer).pop()?;
        let mut versions = suite.versions.iter();
        let oldest = versions.find(|it| *said == suite.constants_at(it).fill(mark.constant))?;
        Some(format!(">={oldest}"))
    }
}
