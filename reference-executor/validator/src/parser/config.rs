//! A call's config object (§3.2).

use super::{Parsed, Parser};
use crate::ast::{Body, Config, Field, Fields, Located, Redirects, Security, Timeout};
use crate::lexer::Token;

const CALL_FIELDS: [&str; 8] = [
    "headers",
    "body",
    "cookies",
    "cookieJar",
    "clearCookies",
    "redirects",
    "security",
    "timeout",
];

impl Parser<'_> {
    pub(super) fn call_config(&mut self) -> Parsed<Config> {
        self.settings(&CALL_FIELDS, |parser, config: &mut Config, name| {
            match name.value.as_str() {
                "headers" => config.headers = Some(Fields(parser.object_entries()?)),
                "body" => config.body = Some(parser.body_value()?),
                "cookies" => config.cookies = Some(Fields(parser.object_entries()?)),
                "cookieJar" => config.cookie_jar = Some(parser.string()?),
                "clearCookies" => {
                    let value =
                        parser.non_empty_list(["[", "]"], |parser| Ok(parser.string()?.value))?;
                    config.clear_cookies = Some(Located { value, at: name.at });
                }
                "redirects" => config.redirects = Some(parser.redirects()?),
                "security" => config.security = Some(parser.security()?),
                "timeout" => config.timeout = Some(parser.timeout()?),
                _ => config.extensions.0.push(parser.field_value(name)?),
            }
            Ok(())
        })
    }

    fn body_value(&mut self) -> Parsed<Body> {
        let helper = match self.peek(0) {
            Token::Word("json") => Body::Json,
            Token::Word("form") => Body::Form,
            Token::String(_) => return self.string().map(Body::Raw),
            _ => return Err(self.expected("`json({...})`, `form({...})` or a string")),
        };
        self.position += 1;
        self.expect("(")?;
        let object = self.object_literal()?;
        self.expect(")")?;
        Ok(helper(object))
    }

    fn redirects(&mut self) -> Parsed<Redirects> {
        self.settings(
            &["follow", "max"],
            |parser, redirects: &mut Redirects, name| {
                match name.value.as_str() {
                    "follow" => redirects.follow = Some(parser.boolean()?),
                    "max" => redirects.max = Some(parser.integer()?),
                    _ => redirects.extensions.0.push(parser.field_value(name)?),
                }
                Ok(())
            },
        )
    }

    fn security(&mut self) -> Parsed<Security> {
        self.settings(
            &["rejectInvalidCerts"],
            |parser, security: &mut Security, name| {
                match name.value.as_str() {
                    "rejectInvalidCerts" => security.reject_invalid_certs = Some(parser.boolean()?),
                    _ => security.extensions.0.push(parser.field_value(name)?),
                }
                Ok(())
            },
        )
    }

    fn timeout(&mut self) -> Parsed<Timeout> {
        self.settings(
            &["ms", "action", "retries"],
            |parser, timeout: &mut Timeout, name| {
                match name.value.as_str() {
                    "ms" => timeout.ms = Some(parser.integer()?),
                    "action" => timeout.action = Some(parser.string()?),
                    "retries" => timeout.retries = Some(parser.integer()?),
                    _ => timeout.extensions.0.push(parser.field_value(name)?),
                }
                Ok(())
            },
        )
    }

    /// `{ name: value, ... }`, where `field` reads each value into its place.
    fn settings<T: Default>(
        &mut self,
        built_in: &[&str],
        field: fn(&mut Self, &mut T, Located<String>) -> Parsed<()>,
    ) -> Parsed<T> {
        let mut settings = T::default();
        self.non_empty_list(["{", "}"], |parser| {
            let name = parser.field_name(built_in)?;
            field(parser, &mut settings, name)
        })?;
        Ok(settings)
    }

    pub(super) fn field_value(&mut self, key: Located<String>) -> Parsed<Field> {
        Ok(Field {
            key,
            value: self.expression()?,
        })
    }
}
