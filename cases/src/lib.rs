//! The conformance cases for Lace and Jempl, embedded.
