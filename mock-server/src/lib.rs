//! A scripted HTTP and TLS server for testing Lace executors.
