//! A conformance testkit for Lace executors: a command and a cargo test library.
