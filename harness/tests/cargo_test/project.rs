//! A scratch package to run the test target in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::target::AS_TARGET;

pub(crate) const RIGHT: &str = r#"{"ast": 1}"#;
pub(crate) const WRONG: &str = r#"{"ast": 2}"#;
pub(crate) const WRITE: &str = "LACE_CONFORMANCE_WRITE_KNOWN_FAILURES";

pub(crate) struct Project(TempDir);

pub(crate) struct Ran {
    pub(crate) stdout: String,
    /// stdout, and then stderr.
    pub(crate) text: String,
}

impl Project {
    pub(crate) fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.case("good", RIGHT, "");
        project.case("bad", WRONG, "");
        project.case("advice", WRONG, "level = 'should'");
        project.case("left-out", WRONG, "requires = ['extensions']");
        project.write("known.txt", "");
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn case(&self, name: &str, answer: &str, case_toml: &str) {
        self.write(&format!("cases/{name}/case.toml"), case_toml);
        self.write(&format!("cases/{name}/script.lace"), answer);
        self.write(&format!("cases/{name}/expected.ast.json"), RIGHT);
    }

    /// Makes the cases a suite with the check `every-trial/tidy`, which `good` breaks.
    pub(crate) fn add_broken_check(&self) {
        let suite = "name = 'x'\nversions = ['1.0.0']\nscript = ['script.lace']\nomissible = ['extensions']\n\
            [[operation]]\nname = 'parse'\nexpected = 'expected.ast.json'\nargs = ['parse', '{script}']\n\
            [[check]]\nname = 'tidy'\noperation = 'parse'\nrequirement = 'r'\nexpect.litter = '@absent'";
        self.write("cases/suite.toml", suite);
        self.case("good", r#"{"ast": 1, "litter": 1}"#, "");
    }

    pub(crate) fn target(&self, configuration: &str, arguments: &str) -> Command {
        let mut command = Command::new(std::env::current_exe().unwrap());
        for (name, _) in std::env::vars_os() {
            let starts = ["LACE_", "NEXTEST", "RUST_TEST_", "CLICOLOR"];
            if starts
                .iter()
                .any(|it| name.to_string_lossy().starts_with(it))
            {
                command.env_remove(name);
            }
        }
        command
            .current_dir(self.0.path())
            .env(AS_TARGET, configuration);
        command.args(arguments.split_whitespace());
        command
    }

    /// As nextest starts one test.
    pub(crate) fn nextest(&self, configuration: &str, name: &str) -> Command {
        let mut command = self.target(configuration, &format!("--exact {name} --nocapture"));
        command.env("NEXTEST", "1");
        command
    }
}

pub(crate) trait Exits {
    fn exits(self, code: i32) -> Ran;
}

impl Exits for &mut Command {
    #[track_caller]
    fn exits(self, code: i32) -> Ran {
        self.output().unwrap().exits(code)
    }
}

impl Exits for Output {
    #[track_caller]
    fn exits(self, code: i32) -> Ran {
        let stdout = String::from_utf8(self.stdout).unwrap();
        let text = stdout.clone() + &String::from_utf8(self.stderr).unwrap();
        assert_eq!(self.status.code(), Some(code), "{text}");
        Ran { stdout, text }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn says(self, part: &str) -> Self {
        assert!(self.text.contains(part), "no {part:?} in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub(crate) fn says_times(self, part: &str, count: usize) -> Self {
        assert_eq!(
            self.text.matches(part).count(),
            count,
            "{part:?} in:\n{}",
            self.text
        );
        self
    }

    /// The names in libtest's last list of failures.
    pub(crate) fn failures(&self) -> Vec<&str> {
        let list = self.stdout.rsplit_once("failures:\n").unwrap().1.lines();
        list.map_while(|line| line.strip_prefix("    ")).collect()
    }
}
