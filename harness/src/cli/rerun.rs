//! Builds the command line that a report prints for running a failed trial again.

use std::path::PathBuf;

use super::NAME;
use crate::executor::ExecutorSource;
use crate::platform::join_words;
use crate::session::Settings;

/// The command line for these settings, up to the name of one trial.
pub(super) fn rerun_words(settings: &Settings) -> Vec<String> {
    let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
    let mut words = vec![std::env::args_os().next().map_or(NAME.into(), |program| {
        program.to_string_lossy().into_owned()
    })];
    match &settings.executor {
        ExecutorSource::Command(command) => words.extend(["-c".into(), join_words(command)]),
        ExecutorSource::Manifest(manifest) => {
            words.extend(["-m".into(), manifest.display().to_string()])
        }
        ExecutorSource::Reference => words.push("--reference".into()),
    }
    let vectors_flag = match settings.sources.adds_vectors {
        true => "--with-vectors",
        false => "--vectors",
    };
    let valued = [
        ("--suite", settings.sources.suite.clone()),
        ("--cases", path(&settings.sources.cases)),
        (vectors_flag, path(&settings.sources.vectors)),
        ("--extensions-dir", path(&settings.sources.extensions_dir)),
        ("--certs-dir", path(&settings.certs_dir)),
        ("--spec", settings.overrides.spec.clone()),
        (
            "--omit",
            settings
                .overrides
                .omit
                .as_ref()
                .map(|features| features.join(",")),
        ),
        (
            "--timeout",
            settings
                .overrides
                .timeout
                .map(|limit| limit.as_secs_f64().to_string()),
        ),
    ];
    words.extend(
        valued
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten(),
    );
    words.extend(settings.warm.map(|_| "--warm".to_owned()));
    words.extend(settings.strict.then(|| "--strict".to_owned()));
    words.extend(["--exact".to_owned(), "--filter".to_owned()]);
    words
}
