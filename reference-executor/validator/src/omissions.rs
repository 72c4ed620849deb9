//! The features that a partial executor leaves out (§16.1).

/// What `LACE_OMIT` names.
#[derive(Clone, Copy, Default)]
pub struct Omissions {
    pub extensions: bool,
    pub actions: bool,
}

impl Omissions {
    pub fn from_environment() -> Result<Self, String> {
        let given = std::env::var_os("LACE_OMIT").unwrap_or_default();
        let mut omitted = Self::default();
        for feature in given.to_string_lossy().split(',').map(str::trim) {
            match feature {
                "extensions" => omitted.extensions = true,
                "actions" => omitted.actions = true,
                "" => {}
                _ => {
                    return Err(format!(
                        "LACE_OMIT contains `{feature}`; only `extensions` and `actions` can be omitted"
                    ));
                }
            }
        }
        Ok(omitted)
    }
}
