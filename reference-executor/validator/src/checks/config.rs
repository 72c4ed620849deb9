//! Checks a call's URL and config.

use lace_extensions::registry::Target;

use super::{Checker, Place};
use crate::ast::{Body, Call, Config, Located, Timeout};
use crate::diagnostic::Code;
use crate::strings::{Clearing, JarMode};

impl Checker<'_> {
    pub(super) fn request(&mut self, call: &Call) {
        self.interpolated(&call.url.value, call.url.at);
        let defaults = Config::default();
        let config = call.config.as_ref().unwrap_or(&defaults);
        for field in config
            .headers
            .iter()
            .chain(&config.cookies)
            .flat_map(|fields| &fields.0)
        {
            self.expression(&field.value, Place::Core);
        }
        match &config.body {
            Some(Body::Json(object) | Body::Form(object)) => self.expression(object, Place::Core),
            Some(Body::Raw(text)) => self.interpolated(&text.value, text.at),
            None => {}
        }
        self.cookie_jar(config);
        if let Some(max) = config
            .redirects
            .as_ref()
            .and_then(|redirects| redirects.max.as_ref())
        {
            self.within_limit(
                Code::RedirectsMaxLimit,
                "redirects.max",
                max,
                self.context.limits.max_redirects,
            );
        }
        if let Some(timeout) = &config.timeout {
            self.timeout(timeout);
        }
        for (target, fields) in [
            (Target::Call, Some(&config.extensions)),
            (
                Target::Redirects,
                config
                    .redirects
                    .as_ref()
                    .map(|redirects| &redirects.extensions),
            ),
            (
                Target::Security,
                config
                    .security
                    .as_ref()
                    .map(|security| &security.extensions),
            ),
            (
                Target::Timeout,
                config.timeout.as_ref().map(|timeout| &timeout.extensions),
            ),
        ] {
            self.extension_fields(target, fields, call.url.at);
        }
    }

    fn cookie_jar(&mut self, config: &Config) {
        let mode = config
            .cookie_jar
            .as_ref()
            .and_then(|mode| JarMode::parse(&mode.value));
        if let (Some(given), None) = (&config.cookie_jar, &mode) {
            let code = if given.value == "named:" {
                Code::CookieJarNamedEmpty
            } else {
                Code::CookieJarFormat
            };
            let message = "cookieJar must be inherit, fresh, selective_clear, named:NAME or NAME:selective_clear, \
                           with a NAME of letters and digits";
            self.report(code, given.at, Some("cookieJar"), message.to_owned());
        }
        if let Some(names) = &config.clear_cookies
            && mode.is_none_or(|mode| mode.clearing != Clearing::Listed)
        {
            let message =
                "clearCookies needs a cookieJar of selective_clear or NAME:selective_clear";
            self.report(
                Code::ClearCookiesWrongJar,
                names.at,
                Some("clearCookies"),
                message.to_owned(),
            );
        }
    }

    fn timeout(&mut self, timeout: &Timeout) {
        if let Some(ms) = &timeout.ms {
            self.within_limit(
                Code::TimeoutMsLimit,
                "timeout.ms",
                ms,
                self.context.limits.max_timeout_ms,
            );
        }
        if let Some(action) = &timeout.action
            && !matches!(action.value.as_str(), "fail" | "warn" | "retry")
        {
            let message = "timeout.action must be fail, warn or retry";
            self.report(
                Code::TimeoutActionInvalid,
                action.at,
                Some("timeout.action"),
                message.to_owned(),
            );
        }
        if let Some(retries) = &timeout.retries
            && timeout
                .action
                .as_ref()
                .is_none_or(|action| action.value != "retry")
        {
            let message = "timeout.retries needs `action: \"retry\"`";
            self.report(
                Code::TimeoutRetriesRequiresRetry,
                retries.at,
                Some("timeout.retries"),
                message.to_owned(),
            );
        }
    }

    fn within_limit(&mut self, code: Code, field: &str, given: &Located<u64>, limit: u64) {
        if given.value > limit {
            self.report(
                code,
                given.at,
                Some(field),
                format!("{field} is above the system maximum of {limit}"),
            );
        }
    }
}
