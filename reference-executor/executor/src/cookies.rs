//! A cookie jar (§3.3), which scopes and expires cookies as RFC 6265 says.

mod date;
mod line;

use time::OffsetDateTime;
use url::Url;

use line::Line;

/// The least that RFC 6265 §6.1 asks for. Past it, the oldest cookie goes.
const MAX_COOKIES: usize = 3000;

/// The names and values of cookies, in the bytes that the server chose.
pub(crate) type CookiePairs = Vec<(Vec<u8>, Vec<u8>)>;

#[derive(Default)]
pub(crate) struct Jar(Vec<Cookie>);

struct Cookie {
    name: Vec<u8>,
    value: Vec<u8>,
    domain: String,
    includes_subdomains: bool,
    /// The cookie is sent to this path and those below it.
    path: String,
    /// Its path by RFC 6265 §5.1.4, which differs from `path` if there was no `Path` attribute.
    standard_path: String,
    secure: bool,
    expires: Option<OffsetDateTime>,
}

impl Jar {
    /// Takes in one `Set-Cookie` line. One that is malformed or names a foreign domain is ignored.
    pub(crate) fn receive(&mut self, line: &[u8], from: &Url) {
        let Some(cookie) = Line::parse(line).and_then(|line| Cookie::new(line, from)) else {
            return;
        };
        let position = self.0.iter().position(|old| cookie.replaces(old));
        self.0.retain(|old| !cookie.replaces(old));
        self.0.insert(position.unwrap_or(self.0.len()), cookie);
        let now = OffsetDateTime::now_utc();
        self.0.retain(|cookie| cookie.is_alive(now));
        if self.0.len() > MAX_COOKIES {
            self.0.remove(0);
        }
    }

    pub(crate) fn remove(&mut self, names: &[String]) {
        self.0
            .retain(|cookie| names.iter().all(|name| name.as_bytes() != cookie.name));
    }

    /// The cookies to send, those with longer paths first.
    pub(crate) fn for_url(&self, url: &Url) -> CookiePairs {
        let mut cookies: Vec<&Cookie> = self
            .0
            .iter()
            .filter(|cookie| cookie.applies_to(url))
            .collect();
        cookies.sort_by_key(|cookie| std::cmp::Reverse(cookie.path.len()));
        cookies
            .into_iter()
            .map(|cookie| (cookie.name.clone(), cookie.value.clone()))
            .collect()
    }
}

impl Cookie {
    fn new(line: Line, from: &Url) -> Option<Self> {
        let host = from.host_str()?;
        if line.domain.as_ref().is_some_and(|domain| {
            domain != host && !(domain.contains('.') && is_subdomain(from, domain))
        }) {
            return None;
        }
        Some(Self {
            expires: line.expiry(),
            name: line.name,
            value: line.value,
            includes_subdomains: line.domain.is_some(),
            domain: line.domain.unwrap_or_else(|| host.to_owned()),
            standard_path: line
                .path
                .clone()
                .unwrap_or_else(|| default_path(from).to_owned()),
            // Without a path the cookie serves the whole host, as §3.3 lets a script expect.
            path: line.path.unwrap_or_else(|| "/".to_owned()),
            secure: line.secure,
        })
    }

    fn replaces(&self, old: &Self) -> bool {
        (&self.name, &self.domain) == (&old.name, &old.domain)
            && (self.path == old.path || self.standard_path == old.standard_path)
    }

    fn is_alive(&self, now: OffsetDateTime) -> bool {
        self.expires.is_none_or(|expires| expires > now)
    }

    fn applies_to(&self, url: &Url) -> bool {
        let below_path = url.path().strip_prefix(&self.path);
        below_path.is_some_and(|rest| {
            rest.is_empty() || rest.starts_with('/') || self.path.ends_with('/')
        }) && (url.host_str() == Some(&self.domain)
            || (self.includes_subdomains && is_subdomain(url, &self.domain)))
            && (!self.secure || url.scheme() == "https")
            && self.is_alive(OffsetDateTime::now_utc())
    }
}

/// The folder of the URL's path (RFC 6265 §5.1.4).
fn default_path(url: &Url) -> &str {
    match url.path().rsplit_once('/') {
        None | Some(("", _)) => "/",
        Some((folder, _)) => folder,
    }
}

fn is_subdomain(url: &Url, domain: &str) -> bool {
    url.domain()
        .and_then(|host| host.strip_suffix(domain))
        .is_some_and(|label| label.ends_with('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No request is made, so the names need not resolve.
    fn is_sent(line: &str, from: &str, to: &str) -> bool {
        let mut jar = Jar::default();
        jar.receive(line.as_bytes(), &from.parse().unwrap());
        !jar.for_url(&to.parse().unwrap()).is_empty()
    }

    #[test]
    fn a_cookie_stays_within_its_domain() {
        assert!(is_sent("a=1", "http://shop.test/", "http://shop.test:81/"));
        assert!(!is_sent(
            "a=1",
            "http://shop.test/",
            "http://www.shop.test/"
        ));
        assert!(is_sent(
            "a=1; Domain=.Shop.test",
            "http://www.shop.test/",
            "http://api.shop.test/"
        ));
        assert!(!is_sent(
            "a=1; Domain=shop.test",
            "http://shop.test/",
            "http://workshop.test/"
        ));
        assert!(!is_sent(
            "a=1; Domain=bank.test",
            "http://shop.test/",
            "http://bank.test/"
        ));
        assert!(!is_sent(
            "a=1; Domain=test",
            "http://shop.test/",
            "http://bank.test/"
        ));
    }

    #[test]
    fn a_line_without_a_path_replaces_the_cookie_at_its_default_path() {
        for (first, second, from, sent) in [
            ("a=1; Path=/app", "a=; Max-Age=0", "/app/logout", ""),
            ("a=1; Path=/app", "a=2", "/app/renew", "2"),
            ("a=1", "a=; Path=/app; Max-Age=0", "/logout", ""),
            ("a=1; Path=/app", "a=; Max-Age=0", "/other/logout", "1"),
        ] {
            let url = |path| format!("http://shop.test{path}").parse().unwrap();
            let mut jar = Jar::default();
            jar.receive(first.as_bytes(), &url("/app/login"));
            jar.receive(second.as_bytes(), &url(from));
            let values = jar
                .for_url(&url("/app/home"))
                .into_iter()
                .flat_map(|it| it.1);
            assert_eq!(
                values.collect::<Vec<_>>(),
                sent.as_bytes(),
                "{first}, {second}"
            );
        }
    }

    #[test]
    fn path_secure_and_expiry_narrow_a_cookie() {
        let sent = |line, to: &str| is_sent(line, "https://shop.test/login/form", to);
        assert!(sent("a=1", "https://shop.test/cart"));
        assert!(sent("a=1; Path=/api", "https://shop.test/api/v1"));
        assert!(!sent("a=1; Path=/api", "https://shop.test/apix"));
        assert!(sent("a=1; Secure", "https://shop.test/"));
        assert!(!sent("a=1; Secure", "http://shop.test/"));
        assert!(!sent("a=1; Max-Age=0", "https://shop.test/"));
        assert!(!sent(
            "a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
            "https://shop.test/"
        ));
        assert!(sent(
            "a=1; Max-Age=3600; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
            "https://shop.test/"
        ));
    }
}
