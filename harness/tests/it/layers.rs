//! Imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;
use walkdir::WalkDir;

/// Bottom first. A module may use those of the layers before its own.
const LAYERS: [&[&str]; 15] = [
    &["digest", "phrase"],
    &["error"],
    &["platform"],
    &["files"],
    &["pattern"],
    &["suite"],
    &["executor"],
    &["trial"],
    &["verdict"],
    &["session"],
    &["report"],
    &["bless", "tools"],
    &["fuzz", "gate"],
    &["console"],
    &["cli", "cargo_test"],
];

/// Each module's path, such as `suite/vector`, and its source.
fn modules() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = BTreeMap::new();
    for entry in WalkDir::new(&root).into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix(&root).unwrap().to_str().unwrap();
        if let Some(name) = path
            .strip_suffix(".rs")
            .filter(|name| !["lib", "main"].contains(name))
        {
            modules.insert(
                name.replace('\\', "/"),
                fs::read_to_string(entry.path()).unwrap(),
            );
        }
    }
    modules
}

/// The first name of each path that starts with `prefix::`, in a `{…}` group or not.
fn used(source: &str, prefix: &str) -> BTreeSet<String> {
    let paths = Regex::new(&format!(r"\b{prefix}::(?:\{{([^;]*)\}};|(\w+))")).unwrap();
    let tails = Regex::new(r"::(\{[^}]*\}|\w+)").unwrap();
    let mut names = BTreeSet::new();
    for found in paths.captures_iter(source) {
        let list = tails.replace_all(found.get(1).or(found.get(2)).unwrap().as_str(), "");
        names.extend(
            list.split(',')
                .map(str::trim)
                .filter(|it| !it.is_empty())
                .map(str::to_owned),
        );
    }
    names
}

fn layer_of(name: &str) -> usize {
    let found = LAYERS.iter().position(|layer| layer.contains(&name));
    found.unwrap_or_else(|| panic!("`{name}` has no layer"))
}

#[test]
fn the_scan_finds_plain_and_grouped_imports() {
    let source = "use crate::{a, b::{c, d}};\nuse crate::e::f;\nfn x() { crate::g::h(); }";
    assert_eq!(Vec::from_iter(used(source, "crate")), ["a", "b", "e", "g"]);
}

#[test]
fn each_layer_uses_only_those_below_it() {
    for (module, source) in modules() {
        let own = module.split('/').next().unwrap();
        let mut names = used(&source, "crate");
        if own == module {
            names.extend(used(source.split("#[cfg(test)]").next().unwrap(), "super"));
        }
        for name in names.iter().filter(|name| *name != own) {
            assert!(layer_of(name) < layer_of(own), "{module} uses {name}");
        }
    }
}

#[test]
fn no_sibling_modules_use_each_other_in_a_circle() {
    let modules = modules();
    let siblings = |(module, source): (&String, &String)| {
        let (parent, _) = module.rsplit_once('/')?;
        let names = used(source, "super")
            .into_iter()
            .map(|name| format!("{parent}/{name}"));
        Some((module.clone(), names.collect::<BTreeSet<_>>()))
    };
    let mut left: BTreeMap<_, _> = modules.iter().filter_map(siblings).collect();
    while let Some(leaf) = left
        .iter()
        .find(|(_, uses)| uses.iter().all(|it| !left.contains_key(it)))
    {
        left.remove(&leaf.0.clone());
    }
    assert!(left.is_empty(), "in or above a circle: {:?}", left.keys());
}
