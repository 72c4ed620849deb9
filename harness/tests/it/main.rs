//! The `lace-conformance` binary, on small projects that pass and fail on purpose.

mod authoring;
mod bad_executors;
mod bad_files;
mod executors;
mod fuzz;
mod gate;
mod known_failures;
mod layers;
mod project;
mod reports;
mod selection;
mod suites;
mod vectors;
mod wire;
