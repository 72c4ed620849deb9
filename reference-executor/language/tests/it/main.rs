//! Tests of the language's tables and values.

mod json;
mod versions;
