//! Loads a test suite (its `suite.toml`, cases, requirements and official vectors) into one model.

mod case;
mod case_file;
mod citations;
mod description;
mod directory;
pub(crate) mod documents;
mod expected_files;
mod gap;
mod json_input;
mod level;
mod library;
mod location;
mod official;
mod operation;
mod requirements;
mod schema;
mod scope;
mod stage;
mod tree;
mod vector;
mod vector_map;

pub(crate) use case::{Case, EnvValue, Inputs, Trial, case_name_of};
pub(crate) use description::{CONTRACT_FILE, Check, Input, SUITE_FILE, Suite};
pub(crate) use directory::{CASE_FILE, SERVER_FILE};
pub(crate) use gap::{Gap, GapHarm, OpenPoint, Reading};
pub(crate) use level::Level;
pub(crate) use library::{Catalog, Library, Sources};
pub(crate) use operation::Operation;
pub(crate) use requirements::{Authority, Harm, Registry, Requirement};
pub(crate) use schema::Violation;
pub(crate) use scope::Scope;
pub(crate) use stage::{Stage, StageFinder};
pub(crate) use tree::Tree;
pub(crate) use vector::Vector;
pub(crate) use vector_map::MappedVector;
