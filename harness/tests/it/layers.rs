//! Imports run one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use regex::{Captures, Match, Regex};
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
    &["compare", "fuzz", "gate"],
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

/// The full path of each thing that a module names through `crate::` or `super::`.
fn used(module: &str, source: &str) -> BTreeSet<Vec<String>> {
    static GROUP: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"((?:\w+::)+)\{([^{}]*)\}").unwrap());
    static PATH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\b(crate|super)(::\w+)+").unwrap());
    // In an inline module of tests, `super` is the file's own module.
    let (code, tests) = source.split_once("mod tests {").unwrap_or((source, ""));
    let mut source = code.to_owned() + &tests.replace("super::", "");
    while GROUP.is_match(&source) {
        let spell_out = |group: &Captures| {
            let items = group[2]
                .split(',')
                .map(str::trim)
                .filter(|it| !it.is_empty());
            Vec::from_iter(items.map(|item| format!("{}{item}", &group[1]))).join(",")
        };
        source = GROUP.replace_all(&source, spell_out).into_owned();
    }
    let resolve = |found: Match| {
        let mut path = Vec::from_iter(module.split('/').map(str::to_owned));
        for name in found.as_str().split("::") {
            match name {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                name => path.push(name.to_owned()),
            }
        }
        path
    };
    PATH.find_iter(&source).map(resolve).collect()
}

/// The modules that use a sibling in a circle, or use one that does.
fn in_circles(modules: &BTreeMap<String, String>) -> Vec<String> {
    let mut left: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, source) in modules {
        let own = Vec::from_iter(module.split('/'));
        for path in used(module, source) {
            // What a module uses counts for its ancestor that is a sibling of the target.
            if let Some(fork) = own.iter().zip(&path).position(|(a, b)| a != b) {
                let user = left.entry(own[..=fork].join("/")).or_default();
                user.insert(path[..=fork].join("/"));
            }
        }
    }
    while let Some(leaf) = left
        .iter()
        .find(|(_, uses)| uses.iter().all(|it| !left.contains_key(it)))
    {
        left.remove(&leaf.0.clone());
    }
    left.into_keys().collect()
}

fn layer_of(name: &str) -> usize {
    let found = LAYERS.iter().position(|layer| layer.contains(&name));
    found.unwrap_or_else(|| panic!("`{name}` has no layer"))
}

#[test]
fn the_scan_finds_plain_grouped_and_relative_imports() {
    let source = "use crate::{a, b::{c, d}};\nuse super::super::e::f;\nfn x() { super::g::h(); }";
    let paths = Vec::from_iter(used("m/n", source).iter().map(|it| it.join("/")));
    assert_eq!(paths, ["a", "b/c", "b/d", "e/f", "m/g/h"]);
}

#[test]
fn the_scan_finds_a_circle_however_it_is_written() {
    for (module, source) in [
        ("m/b", "use super::a::X;"),
        ("m/b", "use crate::m::a::X;"),
        ("m/b", "use crate::{m::{Y, a::X}, z};"),
        ("m/b/c", "use crate::m::a::X;"),
    ] {
        let modules = [("m/a", "use super::b;"), (module, source)];
        let modules = modules.map(|(name, source)| (name.to_owned(), source.to_owned()));
        assert_eq!(in_circles(&modules.into()), ["m/a", "m/b"], "{source}");
    }
}

#[test]
fn each_layer_uses_only_those_below_it() {
    for (module, source) in modules() {
        let own = module.split('/').next().unwrap();
        for path in used(&module, &source) {
            let name = path.first().map_or(own, |it| it);
            let is_allowed = name == own || layer_of(name) < layer_of(own);
            assert!(is_allowed, "{module} uses {name}");
        }
    }
}

#[test]
fn no_sibling_modules_use_each_other_in_a_circle() {
    let modules = in_circles(&modules());
    assert!(modules.is_empty(), "in or above a circle: {modules:?}");
}
