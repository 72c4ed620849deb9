//! The two other roles of this binary.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, fs, thread};

use lace_conformance::Harness;

/// Its value names the harness's configuration.
pub(crate) const AS_TARGET: &str = "AS_TEST_TARGET";
const AS_EXECUTOR: &str = "AS_EXECUTOR";

pub(crate) fn play_role() -> Option<ExitCode> {
    if env::var_os(AS_EXECUTOR).is_some() {
        return Some(executor());
    }
    env::var(AS_TARGET).ok().map(|name| target(&name))
}

/// Prints the script back, so that a case's script is the answer.
fn executor() -> ExitCode {
    let script = fs::read_to_string(env::args().nth(2).unwrap()).unwrap();
    if let Some(file) = script.strip_prefix("hang ") {
        fs::write(file, "").unwrap();
        thread::sleep(Duration::from_secs(600));
    }
    io::stdout().write_all(script.as_bytes()).unwrap();
    io::stderr()
        .write_all(b"a line of the executor's log")
        .unwrap();
    ExitCode::from(if script == "crash" { 70 } else { 0 })
}

fn target(name: &str) -> ExitCode {
    let program = env::var_os("OTHER_PROGRAM").unwrap_or(env::current_exe().unwrap().into());
    let bundled = Harness::program(program)
        .env(AS_EXECUTOR, "1")
        .timeout(Duration::from_secs(500))
        .omit("extensions");
    let plain = bundled.clone().cases("cases");
    match name {
        "plain" => plain.run(),
        "listed" => plain.known_failures("known.txt").run(),
        "reports" => plain
            .json_report("out/a.json")
            .junit_report("out/a.xml")
            .run(),
        "bundled" => bundled.known_failures("known.txt").run(),
        "with-cases" => bundled.with_cases("cases").run(),
        "vectors" => bundled.vectors("vectors").known_failures("known.txt").run(),
        "with-vectors" => bundled.with_vectors("vectors").run(),
        "two" => Harness::run_all([plain.clone().name("lax"), plain.name("strict").strict()]),
        "two-unnamed" => Harness::run_all([plain.clone(), plain]),
        // As libtest runs `#[test] fn conformance()`.
        "in-test" => {
            let thread = thread::Builder::new().name("conformance".to_owned());
            thread.spawn(|| plain.run()).unwrap().join().unwrap()
        }
        "in-thread" => thread::spawn(|| plain.run()).join().unwrap(),
        _ => panic!("no configuration is called {name}"),
    }
}
