//! The files that make up an executor: which build it is, and whether it changes during a run.

mod search;

use std::fs::{File, Permissions};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ring::digest::{Context, SHA256};

use super::Executor;
use crate::error::{At, Result};
use search::{Role, files_of};

/// An executor's files, as they were when it was created.
#[derive(Debug, Default)]
pub(crate) struct ExecutorFiles(Vec<Entry>);

#[derive(Debug)]
struct Entry {
    path: PathBuf,
    role: Role,
    stamp: Stamp,
}

/// The metadata that shows whether a file has changed, without reading it.
#[derive(Debug, PartialEq)]
struct Stamp {
    created: Option<SystemTime>,
    permissions: Permissions,
    length_and_time: Option<(u64, SystemTime)>,
}

impl Stamp {
    fn of(path: &Path, role: Role) -> io::Result<Self> {
        let metadata = path.metadata()?;
        // The executor may write to such a file itself, so only its replacement counts.
        let modified = metadata.modified().ok().filter(|_| role != Role::Data);
        Ok(Self {
            created: metadata.created().ok().filter(|_| role == Role::Data),
            permissions: metadata.permissions(),
            length_and_time: modified.map(|time| (metadata.len(), time)),
        })
    }
}

impl ExecutorFiles {
    pub(crate) fn of(executor: &Executor) -> Self {
        let entry = |(path, role): (PathBuf, Role)| {
            let stamp = Stamp::of(&path, role).ok()?;
            Some(Entry { path, role, stamp })
        };
        Self(files_of(executor).into_iter().filter_map(entry).collect())
    }

    /// Names the first file that has changed since, and says how.
    pub(crate) fn first_change(&self) -> Option<String> {
        self.0.iter().find_map(|entry| {
            let how = match Stamp::of(&entry.path, entry.role) {
                Ok(stamp) if stamp == entry.stamp => return None,
                Ok(_) => "was changed",
                Err(error) if error.kind() == io::ErrorKind::NotFound => "was deleted",
                Err(_) => "became unreadable",
            };
            Some(format!("{} {how}", entry.path.display()))
        })
    }

    /// Identifies the build by the contents of its files, wherever they are installed. A runtime
    /// such as `node` is left out. It is `None` for a command that names no other file.
    pub(crate) fn digest(&self) -> Result<Option<String>> {
        let own = self.0.iter().filter(|entry| entry.role != Role::Runtime);
        let mut digests = own
            .map(|entry| digest_of(&entry.path).at(entry.path.display()))
            .collect::<Result<Vec<_>>>()?;
        digests.sort();
        let whole = ring::digest::digest(&SHA256, &digests.concat());
        let hex = whole.as_ref()[..16].iter().map(|it| format!("{it:02x}"));
        Ok((!digests.is_empty()).then(|| hex.collect()))
    }
}

fn digest_of(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut context) = (File::open(path)?, Context::new(&SHA256));
    let mut buffer = vec![0; 1 << 16];
    while let count @ 1.. = file.read(&mut buffer)? {
        context.update(&buffer[..count]);
    }
    Ok(context.finish().as_ref().to_vec())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::executor::{ExecutorSource, Overrides};
    use crate::suite::{Library, Sources};

    const FILES: [(&str, &str); 18] = [
        (
            "run.sh",
            "exec node \"$(dirname \"$0\")/dist/cli.js\" >> log",
        ),
        (
            "dist/cli.js",
            "require('./lib'); import x from \"../a b.mjs\"",
        ),
        (
            "dist/lib/index.js",
            "require('../cli.js'); require('./rules.json')",
        ),
        ("dist/lib/rules.json", ""),
        ("module.sh", "#!/bin/sh\nexec python3 -m pkg"),
        ("prefixed.sh", "#!/bin/sh\n  exec env A=1 tool \"$@\""),
        ("bin/tool", ""),
        ("core/rules.py", ""),
        ("second.py", ""),
        ("a b.mjs", ""),
        ("main.py", "import os, second\nfrom pkg.cli import main"),
        ("pkg/cli.py", "from core import rules"),
        ("pkg/__pycache__/cli.pyc", ""),
        ("classes/a/Main.class", ""),
        ("jars/a.jar", ""),
        ("dist/unused.js", ""),
        ("settings.toml", ""),
        ("log", ""),
    ];

    fn project() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in FILES {
            crate::files::write_file(&folder.path().join(name), text.as_bytes()).unwrap();
        }
        folder
    }

    /// `@` in the command is the folder.
    fn files(command: &str, folder: &Path) -> ExecutorFiles {
        let fill = |word: &str| word.replace('@', folder.to_str().unwrap());
        let source = ExecutorSource::Command(command.split(' ').map(fill).collect());
        let overrides = Overrides {
            env: vec![
                ("PYTHONPATH".to_owned(), folder.into()),
                ("PATH".to_owned(), folder.join("bin").into()),
            ],
            ..Overrides::default()
        };
        let suite = Library::open(&Sources::default()).unwrap().suite;
        ExecutorFiles::of(&Executor::resolve(&source, &overrides, &suite).unwrap())
    }

    #[test]
    fn it_finds_what_a_command_names_and_what_its_scripts_load() {
        let folder = project();
        for (command, expected) in [
            ("sh @/run.sh", "a b.mjs,cli.js,index.js,rules.json,run.sh"),
            ("python3 @/main.py", "cli.py,main.py,rules.py,second.py"),
            ("python3 -m pkg.cli", "cli.py,rules.py"),
            ("sh @/module.sh", "cli.py,module.sh,rules.py"),
            ("sh @/prefixed.sh", "prefixed.sh,tool"),
            ("timeout 9 tool", "tool"),
            ("java -cp @/classes a.Main", "Main.class"),
            ("java -cp @/jars/* a.Main", "a.jar"),
            (
                "npx tool --config=@/settings.toml --cache @",
                "settings.toml",
            ),
        ] {
            let found = files(command, folder.path()).0;
            let own = found.iter().filter(|it| it.role != Role::Runtime);
            let mut names: Vec<_> = own
                .map(|it| it.path.file_name().unwrap().to_str().unwrap())
                .collect();
            names.sort_unstable();
            assert_eq!(names.join(","), expected, "{command}");
        }
    }

    #[test]
    fn an_edit_is_noticed_in_a_script_with_no_extension_but_not_in_a_log() {
        for (command, is_noticed) in [
            ("sh -e @/log", true),
            ("any-shell @/log", true),
            ("sh @/run.sh -o @/log", false),
            ("tool --log @/log", false),
            ("python3 -m pkg -o @/log", false),
            ("time -o @/log tool", false),
        ] {
            let folder = project();
            let found = files(command, folder.path());
            fs::write(folder.path().join("log"), "longer").unwrap();
            assert_eq!(found.first_change().is_some(), is_noticed, "{command}");
        }
    }

    #[test]
    fn the_digest_follows_the_contents_and_not_the_place() {
        let (first, second) = (project(), project());
        let digest = |folder: &Path| files("node @/dist/cli.js", folder).digest().unwrap();
        assert_eq!(digest(first.path()), digest(second.path()));
        fs::write(second.path().join("a b.mjs"), "rebuilt").unwrap();
        assert_ne!(digest(first.path()), digest(second.path()));
        assert_eq!(files("npx tool", first.path()).digest().unwrap(), None);
    }
}
