//! Makes one call and writes its record (§9.2).

use std::time::Duration;

use lace_extensions::hook::{Block, Hook};
use lace_language::budget::Exhausted;
use lace_language::value::{NULL, Value, object};
use lace_validate::ast::{Call, Link};
use lace_validate::strings::{Clearing, JarMode};

use super::Runner;
use super::chain::Chain;
use crate::cookies::Jar;
use crate::http::{Address, Failure, Trail};
use crate::octets::header_text;
use crate::record::{self, CallRecord, Outcome};
use crate::request::{self, Request};
use crate::response::Response;
use crate::storage;

impl Runner<'_> {
    /// The outcome that the call gives to the run, and the call's record.
    pub(super) fn call(&mut self, index: usize, call: &Call) -> (Outcome, Value) {
        let started_at = Some(self.clock.now());
        let mut record = CallRecord {
            started_at,
            ..CallRecord::skipped(index)
        };
        let outcome = self.perform(call, &mut record).unwrap_or_else(|limit| {
            (record.outcome, record.error) =
                (Outcome::Failure, Some(format!("the run stopped: {limit}")));
            Outcome::Failure
        });
        if let (Outcome::Success, Some(Link::Wait(milliseconds))) =
            (outcome, call.chain.last().map(|link| &link.value))
        {
            std::thread::sleep(Duration::from_millis(*milliseconds));
        }
        record.ended_at = Some(self.clock.now());
        let mut record = record.into_json();
        self.fire(Hook::After(Block::Call), &NULL, || {
            object([("call", record.clone())])
        });
        record::add_warnings(&mut record, self.warnings.take());
        (outcome, record)
    }

    fn perform(&mut self, call: &Call, record: &mut CallRecord) -> Result<Outcome, Exhausted> {
        let (request, policy, config) = request::resolve(call, &self.evaluator(&NULL))?;
        let jar_name = self.prepare_jar(call);
        (record.request, record.config) =
            (self.request_record(&request, &self.jars[jar_name]), config);
        self.fire(Hook::Before(Block::Call), &NULL, || {
            let call = object([
                ("index", record.index.into()),
                ("request", record.request.clone()),
                ("config", record.config.clone()),
            ]);
            object([("call", call)])
        });
        let mut trail = Trail::default();
        let sent = self.client.send(
            &request,
            &policy,
            self.jars.entry(jar_name.to_owned()).or_default(),
            &mut trail,
        );
        self.warnings.get_mut().extend(trail.warnings);
        record.redirects = trail.redirects;
        (record.outcome, record.error) = match sent {
            // An official vector wants no `error` under `action: "warn"`.
            Err(Failure::Timeout(message)) => (
                Outcome::Timeout,
                Some(message).filter(|_| !policy.timeout_is_soft),
            ),
            Err(Failure::Other(message)) => (Outcome::Failure, Some(message)),
            Ok(reply) => {
                let response = Response::new(reply, &record.redirects, self.warnings.get_mut());
                (self.examine(call, &response, record)?, None)
            }
        };
        let goes_on = record.outcome == Outcome::Timeout && policy.timeout_is_soft;
        Ok(if goes_on {
            Outcome::Success
        } else {
            record.outcome
        })
    }

    fn examine(
        &mut self,
        call: &Call,
        response: &Response,
        record: &mut CallRecord,
    ) -> Result<Outcome, Exhausted> {
        let mut chain = Chain::new(self, response, record);
        let outcome = chain.run(&call.chain);
        let is_too_large = chain.body_is_too_large;
        record.response = response.record(self.capture(response, record.index, is_too_large));
        outcome
    }

    /// Applies the call's `cookieJar` mode (§3.3), and names the jar to use.
    fn prepare_jar<'c>(&mut self, call: &'c Call) -> &'c str {
        let config = call.config.as_ref();
        let mode = config
            .and_then(|config| JarMode::parse(&config.cookie_jar.as_ref()?.value))
            .unwrap_or(JarMode::INHERIT);
        let jar = self.jars.entry(mode.jar.to_owned()).or_default();
        match (
            mode.clearing,
            config.and_then(|config| config.clear_cookies.as_ref()),
        ) {
            (Clearing::Everything, _) => *jar = Jar::default(),
            (Clearing::Listed, Some(names)) => jar.remove(&names.value),
            _ => {}
        }
        mode.jar
    }

    fn request_record(&self, request: &Request, jar: &Jar) -> Value {
        let url = Address::parse(&request.url).ok().map(|address| address.url);
        if url
            .as_ref()
            .is_some_and(|url| !url.username().is_empty() || url.password().is_some())
        {
            let warning = "the credentials in the URL are not sent; use an Authorization header";
            self.warnings.borrow_mut().push(warning.to_owned());
        }
        let headers = request.headers_with(url.map(|url| jar.for_url(&url)).unwrap_or_default());
        let headers = headers
            .into_iter()
            .map(|(name, value)| (name, header_text(&value)))
            .collect();
        object([
            ("url", request.url.as_str().into()),
            ("method", request.method.into()),
            ("headers", headers),
        ])
    }

    /// Saves the body (§9.4), or gives the `bodyNotCapturedReason`.
    fn capture(
        &mut self,
        response: &Response,
        index: usize,
        is_too_large: bool,
    ) -> Result<String, &'static str> {
        const NOT_REQUESTED: &str = "notRequested";
        // The official vectors want no file for an empty body.
        let folder = self
            .inputs
            .storage
            .bodies
            .as_ref()
            .filter(|_| !response.bytes.is_empty())
            .ok_or(NOT_REQUESTED)?;
        if is_too_large {
            return Err("bodyTooLarge");
        }
        storage::save_body(folder, index, &response.media_type, &response.bytes).map_err(
            |warning| {
                self.warnings.get_mut().push(warning);
                NOT_REQUESTED
            },
        )
    }
}
