//! The URL of a request, with its query as it was written.
//!
//! The URL Standard turns `'` in a query into `%27`, although RFC 3986 allows it there. A server
//! that signs or compares the raw query would then see a different one.

use std::fmt;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::{Position, Url};

const QUERY: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>');

#[derive(Clone)]
pub(crate) struct Address {
    pub(crate) url: Url,
    /// With its `?`, or empty.
    query: String,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let invalid = |cause: &str| {
            let start: String = text.chars().take(200).collect();
            format!(
                "cannot request \"{}\": {cause}",
                lace_text::printable(&start)
            )
        };
        // The URL parser would silently drop these, and so request something else.
        if text.trim().contains(['\r', '\n', '\t']) {
            return Err(invalid("the URL contains a line break or a tab"));
        }
        let url = Url::parse(text).map_err(|cause| invalid(&cause.to_string()))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(invalid("the URL must start with http:// or https://"));
        }
        let query = written_query(text).unwrap_or_default();
        Ok(Self { url, query })
    }

    /// The absolute URL that a `Location` header leads to.
    pub(super) fn resolve(&self, location: &str) -> Result<String, url::ParseError> {
        let url = self.url.join(location)?;
        let inherited = || url.query().map(|_| self.query.clone());
        let query = written_query(location)
            .or_else(inherited)
            .unwrap_or_default();
        Ok(Self { url, query }.to_string())
    }

    /// The path and the query, as the request line has them.
    pub(crate) fn target(&self) -> String {
        format!("{}{}", self.url.path(), self.query)
    }

    /// The fragment with its `#`, or nothing.
    pub(crate) fn fragment(&self) -> &str {
        &self.url[Position::AfterQuery..]
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = &self.url[..Position::AfterPath];
        write!(out, "{start}{}{}", self.query, self.fragment())
    }
}

fn written_query(text: &str) -> Option<String> {
    let before_fragment = text.trim_end_matches(|c| c <= ' ').split('#').next()?;
    let query = &before_fragment[before_fragment.find('?')?..];
    Some(utf8_percent_encode(query, QUERY).to_string())
}
