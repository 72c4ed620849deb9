//! Every format and both fronts give one verdict, on seeded random projects. The expected verdict
//! is worked out here from the manual's rules. This binary starts itself again as a test target.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use lace_conformance::Harness;
use libtest_mimic::{Arguments, Trial};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const AS_TARGET: &str = "AS_TEST_TARGET";
const EXECUTOR: &str = r#"[ -z "$INTERRUPTS" ] || { kill -INT $PPID; exec sleep 600; }; cat "$2""#;
const SEEDS: u64 = 4;
const PROJECTS_A_SEED: u32 = 20;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Answer {
    Right,
    Wrong,
    /// Only an `@should` part is wrong.
    Unadvised,
    /// Its case is for another version.
    Unasked,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Listing {
    None,
    Known,
    Flaky,
}

#[derive(Debug, Clone)]
struct Case {
    answer: Answer,
    is_must: bool,
    /// An earlier case.
    prerequisite: Option<usize>,
    listing: Listing,
    is_selected: bool,
}

#[derive(Debug, Clone)]
struct Scenario {
    cases: Vec<Case>,
    is_strict: bool,
    has_stray_entry: bool,
    /// By a last case, which the filter selects.
    is_interrupted: bool,
}

fn scenarios() -> impl Strategy<Value = Scenario> {
    use prop::bool::weighted;
    use prop::sample::select;
    let answer = select(
        &[
            Answer::Right,
            Answer::Right,
            Answer::Right,
            Answer::Wrong,
            Answer::Wrong,
            Answer::Unadvised,
            Answer::Unasked,
        ][..],
    );
    let listing = select(
        &[
            Listing::None,
            Listing::None,
            Listing::None,
            Listing::None,
            Listing::Known,
            Listing::Flaky,
        ][..],
    );
    let case = (
        answer,
        weighted(0.6),
        prop::option::weighted(0.4, 0..4_usize),
        listing,
        weighted(0.7),
    );
    (
        prop::collection::vec(case, 1..5),
        weighted(0.25),
        weighted(0.1),
        weighted(0.1),
    )
        .prop_map(|(cases, is_strict, has_stray_entry, is_interrupted)| {
            let count = cases.len();
            let case = |(index, (answer, is_must, earlier, listing, is_selected)): (
                usize,
                (_, _, Option<usize>, _, bool),
            )| Case {
                answer,
                is_must,
                prerequisite: earlier.filter(|earlier| *earlier < index),
                listing,
                is_selected: is_selected || index + 1 == count,
            };
            Scenario {
                cases: cases.into_iter().enumerate().map(case).collect(),
                is_strict,
                has_stray_entry,
                is_interrupted,
            }
        })
}

impl Scenario {
    /// Whether a case keeps others from running, and if so whether that is a known failure.
    fn blocks(&self, index: usize) -> Option<bool> {
        let case = &self.cases[index];
        let own = case.listing != Listing::None;
        match (
            case.answer,
            case.prerequisite.and_then(|it| self.blocks(it)),
        ) {
            (Answer::Unasked, _) => None,
            (_, Some(is_known)) => Some(is_known || own),
            (answer, None) => (answer == Answer::Wrong
                || answer == Answer::Unadvised && !case.is_must)
                .then_some(own),
        }
    }

    fn is_filtered(&self) -> bool {
        self.cases.iter().any(|case| !case.is_selected)
    }

    fn verdict(&self) -> (&'static str, i32) {
        let (mut violation, mut fails, mut tried, mut any_failure, mut shows_a_must) =
            (false, self.has_stray_entry, false, false, false);
        for (index, case) in self
            .cases
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_selected && it.answer != Answer::Unasked)
        {
            let is_listed = case.listing != Listing::None;
            let (failure, is_required) = match (self.blocks(index), case.answer) {
                (None, Answer::Unadvised) => (Some(is_listed), self.is_strict),
                (failure, _) => (failure, self.is_strict || case.is_must),
            };
            tried = true;
            any_failure |= failure.is_some();
            shows_a_must |= self.is_strict || case.is_must;
            violation |= failure.is_some() && is_required;
            fails |= failure.map_or(case.listing == Listing::Known, |is_known| {
                is_required && !is_known
            });
        }
        let is_incomplete = self.is_interrupted || !tried || any_failure && !shows_a_must;
        let label = match () {
            () if violation => "non-compliant",
            () if is_incomplete => "incomplete",
            () if self.is_filtered() => "compliant-partial",
            () => "compliant",
        };
        let code = match () {
            () if self.is_interrupted => 130,
            () if fails => 1,
            () if is_incomplete => 2,
            () => 0,
        };
        (label, code)
    }

    fn write(&self, root: &Path) {
        let write_case = |name: &str, case_toml: String, script: &str| {
            let folder = root.join("cases").join(name);
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("case.toml"), case_toml).unwrap();
            fs::write(folder.join("script.lace"), script).unwrap();
            fs::write(
                folder.join("expected.ast.json"),
                r#"{"a": 1, "b": {"@should": 1}}"#,
            )
            .unwrap();
        };
        let mut list = String::from(if self.has_stray_entry { "stray\n" } else { "" });
        for (index, case) in self.cases.iter().enumerate() {
            let lines = [
                (!case.is_must).then(|| "level = 'should'\n".to_owned()),
                (case.answer == Answer::Unasked).then(|| "until = '0.9.0'\n".to_owned()),
                case.prerequisite
                    .map(|it| format!("prerequisite = 'c{it}'\n")),
            ];
            let script = match case.answer {
                Answer::Right => r#"{"a": 1, "b": 1}"#,
                Answer::Unadvised => r#"{"a": 1}"#,
                Answer::Wrong | Answer::Unasked => "{}",
            };
            write_case(
                &format!("c{index}"),
                lines.into_iter().flatten().collect(),
                script,
            );
            match case.listing {
                Listing::None => {}
                Listing::Known => list += &format!("c{index}\n"),
                Listing::Flaky => list += &format!("c{index} flaky\n"),
            }
        }
        if self.is_interrupted {
            write_case("c9", "env.INTERRUPTS = '1'".to_owned(), "");
        }
        fs::write(root.join("known.txt"), list).unwrap();
    }

    fn filters(&self) -> Vec<String> {
        let selected = (0..self.cases.len()).filter(|&index| self.cases[index].is_selected);
        let all = selected
            .chain(self.is_interrupted.then_some(9))
            .map(|index| format!("c{index}"));
        all.filter(|_| self.is_filtered()).collect()
    }
}

fn run(command: &mut Command, root: &Path) -> (String, i32) {
    let output = command
        .current_dir(root)
        .env_remove("GITHUB_ACTIONS")
        .env_remove("NEXTEST")
        .output()
        .unwrap();
    (
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        output.status.code().unwrap(),
    )
}

/// The first word after a mark.
fn after<'a>(text: &'a str, mark: &str) -> &'a str {
    let (_, rest) = text
        .rsplit_once(mark)
        .unwrap_or_else(|| panic!("no {mark:?} in {text}"));
    rest.split(|c: char| !c.is_ascii_lowercase() && c != '-')
        .next()
        .unwrap()
}

fn agree(scenario: &Scenario) {
    let root = tempfile::tempdir().unwrap();
    let root = root.path();
    scenario.write(root);
    let kit = |line: &str| {
        run(
            Command::new(env!("CARGO_BIN_EXE_lace-conformance"))
                .args(shell_words::split(line).unwrap()),
            root,
        )
    };
    let judge = |flags: &str| {
        let executor = shell_words::join(["-c", &shell_words::join(["sh", "-c", EXECUTOR, "sh"])]);
        let filters: String = scenario
            .filters()
            .iter()
            .map(|it| format!(" --filter {it}"))
            .collect();
        let strict = if scenario.is_strict { "--strict" } else { "" };
        kit(&format!(
            "{executor} --cases cases --known-failures known.txt --jobs 1 --timeout 500 {strict} {filters} {flags}"
        ))
    };
    let read = |name: &str| fs::read_to_string(root.join(name)).unwrap();
    let verdict @ (label, code) = scenario.verdict();

    let (text, exit) = judge("--report json --output all.json");
    assert_eq!((after(&text, "conformance: "), exit), verdict, "text");
    let json: serde_json::Value = serde_json::from_str(&read("all.json")).unwrap();
    assert_eq!(
        (
            json["label"].as_str().unwrap().split(' ').next(),
            json["exit_code"].as_i64()
        ),
        (Some(label), Some(code.into())),
        "JSON"
    );

    let (tap, exit) = judge("--report tap --output junit.xml");
    let tap_fails = tap.lines().any(|it| {
        it.starts_with("Bail out!") || it.starts_with("not ok") && !it.contains("# TODO")
    });
    assert_eq!(
        (after(&tap, "# conformance: "), exit, tap_fails),
        (label, code, code != 0),
        "TAP"
    );
    let junit = read("junit.xml");
    assert_eq!(
        (
            after(&junit, "name=\"conformance\" value=\""),
            junit.contains("<failure")
        ),
        (label, code != 0),
        "JUnit"
    );

    let (badge, exit) = kit("report all.json --format badge");
    assert!(
        badge.contains(&format!(">{label}</text>")) && exit == code,
        "badge: {badge}"
    );
    for shard in 1..=2 {
        judge(&format!(
            "--shard {shard}/2 --report json --output {shard}.json"
        ));
    }
    let (page, exit) = kit("report 2.json 1.json --format html");
    assert_eq!(
        (after(&page, "class=\"verdict "), exit),
        verdict,
        "merged shards"
    );

    let mut target = Command::new(std::env::current_exe().unwrap());
    target
        .env(AS_TARGET, scenario.is_strict.to_string())
        .args(["--test-threads", "1", "--no-capture"])
        .args(scenario.filters());
    let (printed, exit) = run(&mut target, root);
    assert_eq!(
        exit,
        if code == 1 { 101 } else { code },
        "cargo test: {printed}"
    );
    if !scenario.is_interrupted {
        assert_eq!(after(&printed, "conformance: "), label, "cargo test");
    }
}

fn main() -> ExitCode {
    if let Some(is_strict) = std::env::var_os(AS_TARGET) {
        let harness = Harness::command(["sh", "-c", EXECUTOR, "sh"])
            .cases("cases")
            .known_failures("known.txt");
        return if is_strict == "true" {
            harness.strict()
        } else {
            harness
        }
        .run();
    }
    let test = |seed| {
        Trial::test(format!("all_formats_and_fronts_agree_{seed}"), move || {
            let config = Config {
                cases: PROJECTS_A_SEED,
                rng_seed: RngSeed::Fixed(seed),
                failure_persistence: None,
                max_shrink_iters: 40,
                ..Config::default()
            };
            let outcome = TestRunner::new(config).run(&scenarios(), |scenario| {
                agree(&scenario);
                Ok(())
            });
            outcome.map_err(Into::into)
        })
    };
    libtest_mimic::run(&Arguments::from_args(), (0..SEEDS).map(test).collect()).exit_code()
}
