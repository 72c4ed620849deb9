//! Tests of the parser, the printer and the `lace-validate` command.

mod command;
mod grammar;
mod limits;
mod properties;
