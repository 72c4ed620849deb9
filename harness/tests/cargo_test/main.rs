//! `Harness` under `cargo test`. This binary starts itself again as a third party's test target, and
//! as that party's executor. What needs Cargo or nextest themselves is in `.ci/tasks/third-party`.

mod arguments;
mod failures;
mod known_failures;
mod project;
mod target;
mod workflow;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use project::Project;

type NamedTest = (&'static str, fn(&Project));

/// Pairs each function with its name.
macro_rules! named {
    ($($(#[$condition:meta])? $test:ident),* $(,)?) => {
        pub(crate) const TESTS: &[crate::NamedTest] = &[$($(#[$condition])? (stringify!($test), $test)),*];
    };
}
use named;

fn main() -> ExitCode {
    if let Some(code) = target::play_role() {
        return code;
    }
    let tests = [
        arguments::TESTS,
        failures::TESTS,
        known_failures::TESTS,
        workflow::TESTS,
    ];
    let trial = |(name, test): NamedTest| {
        Trial::test(name, move || {
            test(&Project::new());
            Ok(())
        })
    };
    let trials = tests.concat().into_iter().map(trial).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
