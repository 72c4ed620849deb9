//! Refuses a `reply` table that cannot be sent as it is written.

use serde_json::Value;

use super::problem::{Checked, refuse};
use super::reply::{Framing, Headers, Persistence, Reply, items, status_has_body};

const MAX_BODY_BYTES: usize = 256 << 20;

impl Reply {
    pub(super) fn check(&self) -> Checked {
        self.check_statuses()?;
        self.check_body()?;
        self.check_heads()?;
        self.check_transfer_codings()?;
        if self.stays_open() && (self.fault.is_some() || self.early.is_some()) {
            let cause = "a `connection` cannot stay open after a `fault` or an `early` reply";
            return refuse("reply.connection", cause);
        }
        Ok(())
    }

    fn stays_open(&self) -> bool {
        [Persistence::KeepAlive, Persistence::CloseOnReuse].contains(&self.connection)
    }

    fn check_statuses(&self) -> Checked {
        let status = self.status();
        if !(200..=999).contains(&status) {
            let cause = format!("status {status} is not between 200 and 999");
            return refuse("reply.status", cause);
        }
        let mut statuses = self.interim.iter().map(|interim| interim.status);
        match statuses.find(|status| !(100..=199).contains(status)) {
            Some(status) => refuse(
                "reply.interim",
                format!("interim status {status} is not between 100 and 199"),
            ),
            None => Ok(()),
        }
    }

    fn check_body(&self) -> Checked {
        let given = [
            ("reply.body", self.body.is_some()),
            ("reply.json", self.json.is_some()),
            ("reply.bytes", self.bytes.is_some()),
        ];
        if let Some((key, _)) = given.iter().filter(|(_, is_given)| *is_given).nth(1) {
            return refuse(key, "give only one of `body`, `json` and `bytes`");
        }
        if self.content_length().saturating_mul(self.repeat()) > MAX_BODY_BYTES {
            let cause = format!("the repeated body is larger than {MAX_BODY_BYTES} bytes");
            return refuse("reply.repeat", cause);
        }
        Ok(())
    }

    fn check_heads(&self) -> Checked {
        self.check_headers("reply.headers", &self.headers)?;
        for interim in &self.interim {
            self.check_headers("reply.interim", &interim.headers)?;
        }
        for (key, texts) in [
            ("reply.reason", self.reason.as_slice()),
            ("reply.location", self.location.as_slice()),
            ("reply.cookies", &self.cookies),
        ] {
            texts.iter().try_for_each(|it| self.check_line(key, it))?;
        }
        let Some(raw_head) = &self.raw_head else {
            return Ok(());
        };
        if self.status.is_some() || self.reason.is_some() || self.named_headers().count() > 0 {
            let cause = "`raw_head` is the whole head: leave out `status`, `reason`, `headers`, `location` and `cookies`";
            return refuse("reply.raw_head", cause);
        }
        self.check_encoding("reply.raw_head", raw_head)
    }

    fn check_headers(&self, key: &str, headers: &Headers) -> Checked {
        for (name, value) in &headers.0 {
            let check = |line: &Value| match line.as_str() {
                Some(text) => self.check_line(key, name).and(self.check_line(key, text)),
                None => refuse(
                    key,
                    format!("header `{name}` must be a string or an array of strings"),
                ),
            };
            let checked = items(value).iter().try_for_each(check);
            checked.map_err(|problem| problem.at_key(name))?;
        }
        Ok(())
    }

    fn check_line(&self, key: &str, text: &str) -> Checked {
        if text.contains(['\r', '\n']) {
            let cause = format!("{text:?} contains a line break, which only `raw_head` may");
            return refuse(key, cause);
        }
        self.check_encoding(key, text)
    }

    fn check_encoding(&self, key: &str, text: &str) -> Checked {
        match text.chars().find(|&it| self.latin1 && it > '\u{ff}') {
            Some(wide) => refuse(
                key,
                format!("{wide:?} is above U+00FF, so `latin1` has no byte for it"),
            ),
            None => Ok(()),
        }
    }

    /// The server obeys `Transfer-Encoding: chunked`. It can apply no other transfer coding.
    fn check_transfer_codings(&self) -> Checked {
        if self.chunked || self.frames_itself() || !status_has_body(self.status()) {
            return Ok(());
        }
        let is_known = |coding: &&str| {
            coding.eq_ignore_ascii_case("chunked") || coding.eq_ignore_ascii_case("identity")
        };
        let unknown = self.transfer_codings().find(|it| !is_known(it));
        let cause = match unknown {
            Some(coding) if self.bytes.is_none() => format!(
                "the server cannot apply the transfer coding `{coding}`; give the coded body in `bytes`"
            ),
            _ if self.stays_open() && self.fault.is_none() && self.framing() == Framing::AsWritten => {
                "the `connection` must close to end a body whose `Transfer-Encoding` does not end in chunked".to_owned()
            }
            _ => return Ok(()),
        };
        let mut names = self.headers.0.keys();
        let name = names.find(|it| it.eq_ignore_ascii_case("transfer-encoding"));
        refuse("reply.headers", cause).map_err(|it| it.at_key(name.map_or("", String::as_str)))
    }
}
