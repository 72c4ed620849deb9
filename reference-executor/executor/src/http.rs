//! Sends a request: its attempts, their deadline, and redirects (§3.2, §3.7).

mod body;
mod connection;
mod message;
mod tls;

use std::time::{Duration, Instant};

use hyper::StatusCode;
use hyper::header::SET_COOKIE;
use tokio::runtime::{Builder, Runtime};
use url::Url;

use crate::clock::milliseconds;
use crate::cookies::Jar;
use crate::request::{Policy, Request};
use connection::Route;
pub(crate) use message::{header_text, parse_url};

/// A final response. Its times count from the start of the attempt, redirects included.
pub(crate) struct Reply {
    pub(crate) head: hyper::http::response::Parts,
    pub(crate) body: Vec<u8>,
    pub(crate) route: Route,
    pub(crate) ttfb_ms: u64,
    pub(crate) transfer_ms: u64,
    pub(crate) total_ms: u64,
}

pub(crate) enum Failure {
    Timeout(String),
    Other(String),
}

/// What the last attempt left behind, whether or not it ended in a reply.
#[derive(Default)]
pub(crate) struct Trail {
    pub(crate) redirects: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Client {
    runtime: Runtime,
}

impl Client {
    pub(crate) fn new() -> Result<Self, String> {
        let runtime = Builder::new_current_thread().enable_all().build();
        runtime
            .map(|runtime| Self { runtime })
            .map_err(|cause| format!("cannot start the HTTP client: {cause}"))
    }

    pub(crate) fn send(
        &self,
        request: &Request,
        policy: &Policy,
        jar: &mut Jar,
        trail: &mut Trail,
    ) -> Result<Reply, Failure> {
        let url = message::parse_url(&request.url).map_err(Failure::Other)?;
        if url.scheme() == "https" {
            tls::load_roots();
        }
        let deadline = Duration::from_millis(policy.timeout_ms);
        for _ in 0..=policy.retries {
            *trail = Trail::default();
            let attempt = attempt(request.clone(), url.clone(), policy, jar, trail);
            if let Ok(finished) = self
                .runtime
                .block_on(async { tokio::time::timeout(deadline, attempt).await })
            {
                return finished.map_err(Failure::Other);
            }
        }
        let retried = if policy.retries > 0 {
            format!(", and so did {} more attempt(s)", policy.retries)
        } else {
            String::new()
        };
        Err(Failure::Timeout(format!(
            "the request timed out after {} ms{retried}",
            policy.timeout_ms
        )))
    }

    /// Does not wait for a name lookup that outlived its deadline.
    pub(crate) fn close(self) {
        self.runtime.shutdown_background();
    }
}

async fn attempt(
    mut request: Request,
    mut url: Url,
    policy: &Policy,
    jar: &mut Jar,
    trail: &mut Trail,
) -> Result<Reply, String> {
    let started = Instant::now();
    loop {
        let message = message::build(&request, &url, jar.for_url(&url))?;
        let (stream, route) =
            connection::open(&url, policy.reject_invalid_certs, &mut trail.warnings).await?;
        let (response, _connection) = connection::exchange(stream, message).await?;
        let first_byte = Instant::now();
        let (head, incoming) = response.into_parts();
        for line in head.headers.get_all(SET_COOKIE) {
            jar.receive(&message::header_text(line.as_bytes()), &url);
        }
        let Some(location) = message::redirect_target(&head).filter(|_| policy.follow_redirects)
        else {
            let body = body::receive(&head, incoming).await?;
            let ended = Instant::now();
            let [ttfb_ms, transfer_ms, total_ms] =
                [first_byte - started, ended - first_byte, ended - started].map(milliseconds);
            return Ok(Reply {
                body: body::decode(&head, body)?,
                head,
                route,
                ttfb_ms,
                transfer_ms,
                total_ms,
            });
        };
        if trail.redirects.len() as u64 == policy.max_redirects {
            return Err(format!(
                "more than the limit of {} redirect(s); the next was to {location}",
                policy.max_redirects
            ));
        }
        let next = url
            .join(&location)
            .map_err(|cause| format!("cannot follow the redirect to {location:?}: {cause}"))?;
        redirect(&mut request, head.status, next.origin() == url.origin());
        trail.redirects.push(next.to_string());
        url = message::parse_url(next.as_str())?;
    }
}

/// Changes the request for its next hop, as RFC 9110 §15.4 describes.
fn redirect(request: &mut Request, status: StatusCode, same_origin: bool) {
    let was_moved = matches!(status, StatusCode::MOVED_PERMANENTLY | StatusCode::FOUND);
    if status == StatusCode::SEE_OTHER || (was_moved && request.method == "post") {
        (request.method, request.body) = ("get", None);
        request.remove_headers(&[
            "content-type",
            "content-encoding",
            "content-language",
            "content-location",
        ]);
    }
    if !same_origin {
        request.cookies.clear();
        request.remove_headers(&["authorization", "proxy-authorization", "cookie", "host"]);
    }
}

/// An error with its causes, which is where hyper keeps the detail.
fn explain(error: &(dyn std::error::Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}
