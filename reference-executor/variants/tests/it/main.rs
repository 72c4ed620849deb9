//! Shows that no variant is a no-op: each has a witness on which it differs from the reference.

mod witness;

use std::collections::BTreeSet;
use std::process::{Command, Output};

use lace_mock_server::Certificates;

const WRAPPER: &str = env!("CARGO_BIN_EXE_lace-variant");

fn wrapper(arguments: &[&str]) -> Output {
    Command::new(WRAPPER).args(arguments).output().unwrap()
}

fn listed() -> Vec<[String; 4]> {
    let list = String::from_utf8(wrapper(&["--list"]).stdout).unwrap();
    let columns = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
    list.lines()
        .map(|line| columns(line).try_into().unwrap())
        .collect()
}

#[test]
fn each_variant_has_its_own_name_and_a_witness() {
    let rows = listed();
    let names: BTreeSet<_> = rows.iter().map(|[name, ..]| name.clone()).collect();
    assert_eq!(names.len(), rows.len());
    assert_eq!(names, witness::all().into_keys().collect());
}

#[test]
fn the_wrappers_own_faults_are_no_executors_exit_code() {
    for (arguments, cause) in [
        (
            &["no-such-variant", "reference", "run"][..],
            "no-such-variant",
        ),
        (
            &["sorted-keys", "./no-such-reference", "run"],
            "no-such-reference",
        ),
        (&["sorted-keys"], "usage"),
    ] {
        let output = wrapper(arguments);
        assert_eq!(output.status.code(), Some(70));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause));
    }
}

#[test]
#[cfg(unix)]
fn joined_variants_make_each_of_their_changes() {
    let output = wrapper(&["sorted-keys+pretty-with-crlf", "echo", r#"{"b":1,"a":2}"#]);
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.trim_end(), "{\r\n  \"a\": 2,\r\n  \"b\": 1\r\n}");
}

#[tokio::test]
#[ignore = "needs the reference's absolute path in LACE_REFERENCE"]
async fn each_variant_differs_from_the_reference_on_its_witness() {
    let reference = std::env::var("LACE_REFERENCE").expect("LACE_REFERENCE");
    let (witnesses, certificates) = (witness::all(), Certificates::generate().unwrap());
    let mut faults = Vec::new();
    for [name, kind, omits, _] in listed() {
        let witness = &witnesses[&name];
        // One that lies about an omission is held against the reference that makes it.
        let omitted = Some(omits.as_str()).filter(|omits| kind == "wrong" && *omits != "-");
        let plain = witness.observe(&[&reference], omitted, &certificates).await;
        let changed = witness
            .observe(&[WRAPPER, &name, &reference], None, &certificates)
            .await;
        if !witness.holds(&plain) {
            faults.push(format!(
                "{name}: the reference gives {:.3000}",
                plain.to_string()
            ));
        } else if witness.holds(&changed) || changed["code"].as_u64().is_none_or(|code| code > 3) {
            faults.push(format!(
                "{name}: the variant gives {:.3000}",
                changed.to_string()
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
