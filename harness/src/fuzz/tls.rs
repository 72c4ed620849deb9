//! Generates calls to servers that have a valid certificate, an invalid one or none.

use serde_json::json;

use super::call::{Call, config, final_reply};
use super::gap;
use super::generator::Generator;
use super::input::{Ability, Input, Kind};
use super::syntax::{Syntax, sequence};

const CERTIFICATES: [&str; 5] = ["valid", "valid", "expired", "wrong-host", "self-signed"];
const ORIGINS: [&str; 2] = ["{origin}", "{other_origin}"];

/// Each is wrapped, since the protocol and the cipher are the executor's to choose.
const CONDITIONS: [&str; 3] = [
    "(this.tls eq null) eq false",
    "(this.tls.protocol eq null) eq false",
    "(this.tls.cipher eq null) eq false",
];

impl Generator<'_> {
    pub(super) fn tls_input(&mut self) -> Input {
        let mut input = Input::run(Kind::Tls, self.several(3, |it, _, _| it.secure_call()));
        for origin in ["tls", "other_tls"] {
            if origin == "tls" || self.rng.one_in(2) {
                let certificate = self.rng.pick(&CERTIFICATES);
                input
                    .certificates
                    .insert(origin.to_owned(), certificate.into());
            }
        }
        let has_valid = input.certificates.values().any(|it| it == "valid");
        input.needs = has_valid.then_some(Ability::TrustTestCa);
        input
    }

    fn secure_call(&mut self) -> Call {
        let origin = self.rng.pick(&[ORIGINS[0], ORIGINS[0], ORIGINS[1]]);
        let rejects = self.rng.pick(&[None, Some(true), Some(false), Some(false)]);
        let security = rejects.map(|it| format!("security: {{ rejectInvalidCerts: {it} }}"));
        let mut fields: Vec<Syntax> = security.into_iter().map(Syntax::from).collect();
        if self.rng.one_in(5) {
            fields.push(r#"timeout: { ms: 20000, action: "warn" }"#.into());
        }
        let mut replies = vec![final_reply(200)];
        let has_hop = self.rng.one_in(4);
        if has_hop {
            let location = format!("{}/next", self.rng.pick(&ORIGINS));
            replies.insert(0, json!({ "status": 302, "location": location }));
        }
        let mut chain = vec![".check(status: 200)".into()];
        if !has_hop || self.is_settled(gap::DETAILS_AFTER_REDIRECT) {
            let subject = (
                gap::VERIFIED_CERTIFICATE,
                "(this.tls.certificate eq null) eq false",
            );
            let verified = (rejects != Some(false)).then_some(subject);
            let condition = self.pick(&CONDITIONS, verified.as_slice());
            chain.push(format!(".assert({{ check: [{condition}] }})").into());
        }
        let target = sequence![format!("\"{origin}/a\""), config(None, fields)];
        Call::new("get", target, chain, replies)
    }
}
