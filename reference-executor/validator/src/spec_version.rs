//! Reads `LACE_SPEC_VERSION`, which chooses the version of the specification to follow.

use lace_language::version::SpecVersion;

use crate::output;

/// A version newer than any that the reference implements counts as its newest.
pub(crate) fn from_environment() -> Result<SpecVersion, String> {
    let (first, newest) = (SpecVersion::FIRST, SpecVersion::NEWEST);
    let given = std::env::var_os("LACE_SPEC_VERSION").unwrap_or_default();
    if given.is_empty() {
        return Ok(newest);
    }
    let version = SpecVersion::parse(&given.to_string_lossy()).ok_or_else(|| {
        format!(
            "LACE_SPEC_VERSION is {given:?}; it must be version {first} or later, such as {newest}"
        )
    })?;
    if version > newest {
        output::warn(&format!(
            "LACE_SPEC_VERSION is {version}, but the newest version that this executor knows is {newest}, so it follows that"
        ));
    }
    Ok(version.min(newest))
}
