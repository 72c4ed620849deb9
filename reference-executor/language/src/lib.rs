//! The Lace language as data: spec versions, scopes, functions and values.
//!
//! The validator, the extension system and the executor all read these tables, so a new spec
//! release starts here. The modules serve those crates and are not a stable API. Section numbers
//! in comments refer to `lace-spec.md`.

#[doc(hidden)]
pub mod arithmetic;
#[doc(hidden)]
pub mod budget;
#[doc(hidden)]
pub mod comparison;
#[doc(hidden)]
pub mod function;
#[doc(hidden)]
pub mod json;
#[doc(hidden)]
pub mod number;
#[doc(hidden)]
pub mod scope;
#[doc(hidden)]
pub mod value;
#[doc(hidden)]
pub mod version;
