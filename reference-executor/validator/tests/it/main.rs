//! Tests of the parser, the printer and the `lace-validate` command.

mod command;
mod limits;
mod properties;
