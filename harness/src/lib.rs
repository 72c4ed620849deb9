//! A conformance testkit for executors of Lace, a language for HTTP monitoring probes.
//!
//! This library runs the cases as ordinary `cargo test` tests. Declare a test target with
//! `harness = false` and give it this `main`:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     // In a test, the path is `env!("CARGO_BIN_EXE_my-executor")`.
//!     lace_conformance::Harness::program("target/debug/my-executor")
//!         .omit("extensions")
//!         .run()
//! }
//! ```
//!
//! Each trial becomes one test, so filters, `--list` and nextest work as usual.

// Data flows one way: load → select → stage → invoke → judge → report.
mod invoke;
mod judge;
mod load;
mod report;
mod select;
mod stage;

// What flows.
mod case;
mod error;
mod executor;
mod pattern;
mod placeholders;
mod settings;
mod suite;

// What drives it.
mod cargo_test;
mod cli;
mod output;
mod run;
mod runner;
mod schedule;

pub use cargo_test::Harness;
#[doc(hidden)]
pub use cli::{REFERENCE_ARGUMENT, main};
