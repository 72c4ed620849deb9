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
    Bundled {
        name: "badNamespace",
        manifest: include_str!("../bundled/invalid/badNamespace.laceext"),
        companion: None,
    },
    bundled!("configDemo", config),
    bundled!("hookTrace"),
    bundled!("notifCounter"),
    bundled!("notifRelay"),
    bundled!("notifWatch"),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Bundled> {
    STANDARD.iter().chain(&FOR_VECTORS)
}

pub(crate) fn find(name: &str) -> Option<&'static Bundled> {
    all().find(|bundled| bundled.name == name)
}
