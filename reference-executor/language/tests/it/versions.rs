//! Spec versions, and what each one has.

use lace_language::function::Function;
use lace_language::scope::Scope;
use lace_language::version::SpecVersion;

fn version(text: &str) -> SpecVersion {
    SpecVersion::parse(text).unwrap()
}

#[test]
fn versions_are_ordered_by_number_and_not_as_text() {
    let ascending = ["0.9.0", "0.9.7", "0.9.10", "0.10.0", "1.0.0", "10.0.0"];
    assert!(ascending.map(version).is_sorted_by(|a, b| a < b));
    assert_eq!(ascending.map(|it| version(it).to_string()), ascending);
    assert_eq!(version(" 1.0.0-rc.1\r"), version("1.0.0"));
}

#[test]
fn text_that_names_no_possible_release_is_refused() {
    for text in ["0.8.9", "0.9", "latest", ">=0.9.2", "0.9.x", ""] {
        assert_eq!(SpecVersion::parse(text), None, "{text}");
    }
}

#[test]
fn a_function_exists_from_the_release_that_introduced_it() {
    for name in ["count", "includes"] {
        let exists = |text| Function::named(name, version(text)).is_some();
        assert_eq!(["0.9.3", "0.9.4", "1.0.0"].map(exists), [false, true, true]);
    }
}

#[test]
fn every_scope_belongs_to_a_release_that_the_reference_implements() {
    let future = version("999.0.0");
    assert!(Scope::all(future).all(|scope| scope.since <= SpecVersion::NEWEST));
    assert_eq!(Scope::all(SpecVersion::FIRST).count(), 12);
}
