//! The reference Lace parser and validator, with no network dependency.
