//! The `lace-conformance` binary, on small projects that pass and fail on purpose.

// Their executors are `sh` scripts. `tests/platforms.rs` runs on every system.
#![cfg(unix)]

mod authoring;
mod bad_executors;
mod bad_files;
mod blessing;
mod check_extension;
mod checks;
mod compare;
mod disturbances;
mod executors;
mod false_failures;
mod false_passes;
mod format_1;
mod fuzz;
mod gate;
mod grouping;
mod guidance;
mod init;
mod known_failures;
mod launchers;
mod layers;
mod manifests;
mod mock_server;
mod newer_spec;
mod official_suite;
mod open_points;
mod outputs;
mod project;
mod reports;
mod rerunning;
mod second_release;
mod selection;
mod shards;
mod starting_out;
mod suites;
mod users_files;
mod vectors;
mod warm;
mod warm_failures;
mod wire;
