//! Suites: `suite.toml`, cases, requirements and official vectors, loaded into one model.

mod case;
mod description;
mod directory;
mod library;
mod requirements;
mod tree;
mod vector;

pub(crate) use case::{Case, EnvValue, Level, Trial, case_name_of};
pub(crate) use description::{Input, Operation, SUITE_FILE, Suite, lists_errors};
pub(crate) use directory::{CASE_FILE, SERVER_FILE};
pub(crate) use library::{Catalog, Library, Sources};
pub(crate) use requirements::{Registry, Requirement};
pub(crate) use tree::Tree;
pub(crate) use vector::Vector;
