//! The environment that an executor gets, so that its verdict does not depend on the user's.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use crate::executor::Executor;
use crate::pattern::Placeholders;
use crate::platform::{self, UTF8_LOCALE, variable_name};
use crate::suite::{EnvValue, Trial};

const CA_VARIABLES: [&str; 6] = [
    "SSL_CERT_FILE",
    "NODE_EXTRA_CA_CERTS",
    "REQUESTS_CA_BUNDLE",
    "CURL_CA_BUNDLE",
    "DENO_CERT",
    "PERL_LWP_SSL_CA_FILE",
];
/// A proxy would take the traffic off loopback.
const PROXY_VARIABLES: [&str; 6] = [
    "http_proxy",
    "https_proxy",
    "all_proxy",
    "HTTP_PROXY",
    "HTTPS_PROXY",
    "ALL_PROXY",
];
/// These change what a runtime prints, or in which encoding.
const OUTPUT_SETTINGS: [&str; 4] = [
    "LANGUAGE",
    "PYTHONIOENCODING",
    "FORCE_COLOR",
    "CLICOLOR_FORCE",
];
/// Not UTC, so that local time passed off as UTC shows on every host and not only on some.
const TIME_ZONE: &str = "Asia/Kolkata";
const JVM_OPTIONS: &str = "JAVA_TOOL_OPTIONS";

/// The files that the variables name.
pub(super) struct Places<'a> {
    pub(super) ca: &'a Path,
    pub(super) trust_store: &'a Path,
    pub(super) temp: &'a Path,
}

/// Changes to the inherited environment. `None` unsets a variable.
#[derive(Default)]
struct Changes(BTreeMap<String, Option<OsString>>);

impl Changes {
    fn set(&mut self, names: &[&str], value: impl Into<OsString>) {
        self.change(names, Some(value.into()));
    }

    fn unset(&mut self, names: &[&str]) {
        self.change(names, None);
    }

    fn change(&mut self, names: &[&str], value: Option<OsString>) {
        for name in names.iter().map(|name| variable_name(name)) {
            if name == "TMPDIR" {
                self.change(platform::TMPDIR_STAND_INS, value.clone());
            }
            self.0.insert(name, value.clone());
        }
    }
}

/// Weakest first: the harness's, the manifest's, the case's.
pub(super) fn of(
    trial: &Trial,
    executor: &Executor,
    places: &Places,
    placeholders: &Placeholders,
) -> BTreeMap<String, Option<OsString>> {
    let mut env = Changes::default();
    env.set(&CA_VARIABLES, places.ca);
    env.set(&["TMPDIR", "TMP", "TEMP"], places.temp);
    env.set(&["LC_ALL", "LANG"], UTF8_LOCALE);
    for (name, value) in platform::UTF8_VARIABLES {
        env.set(&[name], value);
    }
    env.set(&["TZ"], TIME_ZONE);
    env.set(&["npm_config_update_notifier"], "false");
    env.unset(&PROXY_VARIABLES);
    env.unset(&OUTPUT_SETTINGS);
    let fill = |text| placeholders.fill_around(text, &executor.launch.paths_with_braces);
    for (name, value) in &executor.launch.env {
        env.set(
            &[name],
            value
                .to_str()
                .map_or_else(|| value.clone(), |text| fill(text).into()),
        );
    }
    // A manifest that names a locale means it.
    if executor
        .launch
        .env
        .keys()
        .any(|name| name == "LANG" || name == "LC_CTYPE")
        && !executor.launch.env.contains_key("LC_ALL")
    {
        env.unset(&["LC_ALL"]);
    }
    let users_options = env
        .0
        .remove(JVM_OPTIONS)
        .flatten()
        .or_else(|| std::env::var_os(JVM_OPTIONS));
    env.set(&[JVM_OPTIONS], jvm_options(places, users_options));

    let own = &trial.case.inputs.env;
    for name in trial
        .suite
        .unset_env
        .iter()
        .filter(|name| !own.contains_key(*name))
    {
        env.unset(&[name]);
    }
    for (name, value) in own {
        match value {
            EnvValue::UnlessSet(_)
                if executor.launch.env.contains_key(&variable_name(name))
                    || std::env::var_os(name).is_some() => {}
            EnvValue::Set(text) | EnvValue::UnlessSet(text) => {
                env.set(&[name], placeholders.fill(text))
            }
            EnvValue::Unset => env.unset(&[name]),
        }
    }
    env.0
}

/// The JVM reads none of the variables that other runtimes do. Of two options, the later counts.
fn jvm_options(places: &Places, users: Option<OsString>) -> OsString {
    let property = |name: &str, path: &Path| {
        let option = format!("-D{name}={}", path.display());
        // It has quotes of both kinds and no escapes.
        format!("\"{}\"", option.replace('"', "\"'\"'\""))
    };
    let own = [
        property("javax.net.ssl.trustStore", places.trust_store),
        "-Djavax.net.ssl.trustStorePassword=changeit".to_owned(),
        property("java.io.tmpdir", places.temp),
    ];
    let mut options = OsString::from(own.join(" "));
    let encodings = platform::UTF8_JVM_OPTIONS.iter().map(OsString::from);
    for option in encodings.chain(users) {
        options.push(" ");
        options.push(option);
    }
    options
}
