//! A conformance testkit for executors of Lace, a language for HTTP monitoring probes.
//!
//! This library runs the cases as ordinary `cargo test` tests. Declare a test target with
//! `harness = false` and give it this `main`:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     lace_conformance::Harness::cargo_bin("my-executor")
//!         .omit("extensions")
//!         .run()
//! }
//! ```
//!
//! Each trial becomes one test, so filters, `--list` and nextest work as usual.

// The lower layers have items that only the command line uses. The default build has every caller,
// so that is where unused code is reported.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The layers, top first. Each uses only those below it; `tests/it/layers.rs` holds them to that.
mod cargo_test;
#[cfg(feature = "cli")]
mod cli;

mod console;

#[cfg(feature = "reference")]
mod compare;
#[cfg(feature = "cli")]
mod fuzz;
#[cfg(feature = "cli")]
mod gate;

mod bless;
#[cfg(feature = "cli")]
mod tools;

mod report;

mod session;

mod verdict;

mod trial;

mod executor;

mod suite;

use lace_pattern as pattern;

mod files;

mod platform;

mod error;

mod digest;
mod phrase;

pub use cargo_test::Harness;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
#[doc(hidden)]
pub use executor::REFERENCE_ARGUMENT;
