//! The extensions that ship inside the executor.

pub(crate) struct Bundled {
    pub(crate) name: &'static str,
    pub(crate) manifest: &'static str,
    pub(crate) companion: Option<&'static str>,
}

macro_rules! bundled {
    ($name:literal) => {
        Bundled {
            name: $name,
            manifest: include_str!(concat!("../bundled/", $name, ".laceext")),
            companion: None,
        }
    };
    ($name:literal, config) => {
        Bundled {
            companion: Some(include_str!(concat!("../bundled/", $name, ".config"))),
            ..bundled!($name)
        }
    };
}

/// The extensions of §12.
pub(crate) static STANDARD: [Bundled; 3] = [
    bundled!("laceNotifications", config),
    bundled!("laceBaseline", config),
    bundled!("laceEmitRecovery", config),
];

/// The extensions that the official conformance vectors activate by name.
static FOR_VECTORS: [Bundled; 6] = [
    bundled!("badNamespace"),
    bundled!("configDemo", config),
    bundled!("hookTrace"),
    bundled!("notifCounter"),
    bundled!("notifRelay"),
    bundled!("notifWatch"),
];

pub(crate) fn find(name: &str) -> Option<&'static Bundled> {
    STANDARD
        .iter()
        .chain(&FOR_VECTORS)
        .find(|bundled| bundled.name == name)
}
