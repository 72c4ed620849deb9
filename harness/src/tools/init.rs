//! Sets a project up: a manifest, a known-failure list and a CI workflow. It replaces no file.

mod project;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::{At, Result, SetupError};
use crate::executor::ExecutorSource;
use crate::files::write_file;
use crate::platform::{join_words, with_slashes};
use crate::session::runtime::run_to_the_end;
use crate::session::{Filter, Progress, Run, Schedule, Settings};
use crate::suite::{Library, Operation, Sources, Suite, Trial};
use crate::trial::{Rig, judge};
use crate::verdict::Report;
use project::Project;

pub(crate) const MANIFEST: &str = "lace-executor.toml";
pub(crate) const KNOWN_FAILURES: &str = "known-failures.txt";
/// The kit is published nowhere, so only the user knows where its action is.
pub(crate) const NO_ACTION: &str = "OWNER/REPOSITORY@TAG";
pub(crate) const WORKFLOW: &str = ".github/workflows/lace-conformance.yml";

pub(crate) struct Request {
    /// Without it, the command is worked out from the project's files.
    pub(crate) command: Option<Vec<String>>,
    /// The kit's GitHub action, as `uses` names one.
    pub(crate) action: Option<String>,
    pub(crate) sources: Sources,
    pub(crate) schedule: Schedule,
}

pub(crate) enum Step {
    Wrote(&'static str),
    Kept(&'static str),
    Running,
}

impl Request {
    /// Gives the run that the known failures come from, if the list is new.
    pub(crate) fn carry_out(
        &self,
        tell: impl Fn(Step),
        progress: impl FnMut(Progress),
    ) -> Result<Option<Report>> {
        let (project, library) = (
            Project::detect(Path::new("."))?,
            Library::open(&self.sources)?,
        );
        let write_new = |path: &'static str, text: &dyn Fn() -> Result<String>| {
            if Path::new(path).symlink_metadata().is_ok() {
                tell(Step::Kept(path));
                return Ok(());
            }
            write_file(Path::new(path), text()?.as_bytes()).map(|()| tell(Step::Wrote(path)))
        };
        if self.command.is_some() && Path::new(MANIFEST).exists() {
            return Err(SetupError::at(
                MANIFEST,
                "it exists already; drop -c to use it, or move it away",
            ));
        }
        write_new(MANIFEST, &|| self.manifest(&project, &library))?;
        write_new(WORKFLOW, &|| Ok(self.workflow(&project)))?;
        let list = Path::new(KNOWN_FAILURES);
        if list.symlink_metadata().is_ok() {
            tell(Step::Kept(KNOWN_FAILURES));
            return Ok(None);
        }
        tell(Step::Running);
        let run = Run::prepare(
            &self.settings(ExecutorSource::Manifest(PathBuf::from(MANIFEST))),
            Filter::default(),
        )?;
        let mut report = run.execute(self.schedule, progress)?;
        if report.stopped.is_some() {
            return Err(SetupError::interrupted());
        }
        run.write_known_failures(&mut report, list)?;
        tell(Step::Wrote(KNOWN_FAILURES));
        Ok(Some(report))
    }

    fn settings(&self, executor: ExecutorSource) -> Settings {
        Settings {
            sources: self.sources.clone(),
            ..Settings::new(executor)
        }
    }

    /// For the first command that answers.
    fn manifest(&self, project: &Project, library: &Library) -> Result<String> {
        let commands = self
            .command
            .clone()
            .map_or_else(|| project.commands.clone(), |it| vec![it]);
        let mut problem =
            "no package.json, pyproject.toml, jar, Cargo.toml or go.mod here names a program"
                .to_owned();
        for command in commands {
            let mut rig = self
                .settings(ExecutorSource::Command(command.clone()))
                .rig(&library.suite)?;
            match run_to_the_end(async { Ok(answers(&mut rig, library).await) })? {
                Ok(answers) => return manifest_text(project, &command, &answers, &library.suite),
                Err(error) => problem = format!("`{}`: {error}", join_words(&command)),
            }
        }
        Err(SetupError::new(format!(
            "{problem}\nBuild the executor, or name its command with -c."
        )))
    }

    fn workflow(&self, project: &Project) -> String {
        let path =
            |path: &Option<PathBuf>| path.as_ref().map(|it| with_slashes(&it.to_string_lossy()));
        let sources = &self.sources;
        let flags = [
            ("--suite", sources.suite.clone()),
            ("--cases", path(&sources.cases)),
            ("--vectors", path(&sources.vectors)),
        ];
        let flags = flags
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten();
        let arguments = shell_words::join(
            ["--known-failures", KNOWN_FAILURES]
                .map(String::from)
                .into_iter()
                .chain(flags),
        );
        let steps: String = project
            .build_steps
            .iter()
            .map(|step| format!("      - {step}\n"))
            .collect();
        // JSON's strings are YAML's too.
        let quoted = |text: &str| Value::from(text).to_string();
        include_str!("init/workflow.yml")
            .replace("{steps}\n", &steps)
            .replace(
                "{action}",
                &quoted(self.action.as_deref().unwrap_or(NO_ACTION)),
            )
            .replace("{arguments}", &quoted(&arguments))
    }
}

/// What the executor says to each operation on the starter script. An optional one may get nothing.
async fn answers(rig: &mut Rig, library: &Library) -> Result<Vec<Option<Value>>> {
    rig.introduce().await?;
    let mut answers = Vec::new();
    for (index, operation) in library.suite.operations.iter().enumerate() {
        let observation = rig
            .observe(&Trial::probe(&library.suite, index), None)
            .await?;
        match judge::answer(&observation.process) {
            Ok(answer) => answers.push(Some(answer)),
            Err(_) if operation.optional => answers.push(None),
            Err(mismatch) => {
                return Err(SetupError::at(
                    &operation.name,
                    format!("{mismatch}\n{}", observation.stderr()),
                ));
            }
        }
    }
    Ok(answers)
}

fn manifest_text(
    project: &Project,
    command: &[String],
    answers: &[Option<Value>],
    suite: &Suite,
) -> Result<String> {
    let mut identity = toml::Table::new();
    let facts = [
        ("name", project.name.clone()),
        ("version", project.version.clone()),
        ("language", project.language.map(str::to_owned)),
        ("conforms_to", claim(answers, suite)),
    ];
    identity.extend(
        facts
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value?.into()))),
    );
    let line = |operation: &Operation| {
        let arguments = operation
            .args
            .iter()
            .chain(operation.optional_args.values().flatten());
        format!(
            "{} {}",
            join_words(command),
            Vec::from_iter(arguments.cloned()).join(" ")
        )
    };
    let answered = suite
        .operations
        .iter()
        .zip(answers)
        .filter(|(_, answer)| answer.is_some());
    let adapter: toml::Table = answered
        .map(|(it, _)| (it.name.clone(), line(it).into()))
        .collect();
    toml::to_string(&toml::Table::from_iter([
        ("executor".to_owned(), identity.into()),
        ("adapter".to_owned(), adapter.into()),
    ]))
    .at(MANIFEST)
}

/// From the oldest version whose mark the executor prints.
fn claim(answers: &[Option<Value>], suite: &Suite) -> Option<String> {
    let mark = suite.version_mark()?;
    let (_, said) = mark
        .place
        .find(answers[mark.operation_index].as_ref()?)
        .pop()?;
    let oldest = suite
        .versions
        .iter()
        .find(|it| *said == suite.constants_at(it).fill(mark.constant))?;
    Some(format!(">={oldest}"))
}
