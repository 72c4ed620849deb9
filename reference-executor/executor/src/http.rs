//! Sends a request: its attempts, their deadline, and redirects (§3.2, §3.7).

mod address;
mod body;
mod coding;
mod connection;
mod exchange;
mod head;
mod message;
mod tls;
mod wording;

use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

use crate::clock::{Deadline, milliseconds};
use crate::cookies::Jar;
use crate::request::{Policy, Request};
pub(crate) use address::Address;
use connection::Route;
use exchange::{Received, exchange};
pub(crate) use head::Head;

/// A final response. Its times count from the start of the attempt, redirects included.
pub(crate) struct Reply {
    pub(crate) head: Head,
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
        let address = Address::parse(&request.url).map_err(Failure::Other)?;
        if address.url.scheme() == "https" {
            tls::load_roots();
        }
        let limit = Duration::from_millis(policy.timeout_ms);
        for _ in 0..=policy.retries {
            *trail = Trail::default();
            let deadline = Deadline::after(limit);
            let attempt = attempt(
                request.clone(),
                address.clone(),
                policy,
                deadline,
                jar,
                trail,
            );
            match self
                .runtime
                .block_on(async { tokio::time::timeout(limit, attempt).await })
            {
                Ok(Ok(reply)) => return Ok(reply),
                // A decoder does not yield to the timer. It watches the deadline, and fails.
                Ok(Err(cause)) if deadline.check().is_ok() => return Err(Failure::Other(cause)),
                _ => {}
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
    mut address: Address,
    policy: &Policy,
    deadline: Deadline,
    jar: &mut Jar,
    trail: &mut Trail,
) -> Result<Reply, String> {
    let started = Instant::now();
    loop {
        let url = &address.url;
        let message = message::build(&request, &address, jar.for_url(url))?;
        let (stream, route) =
            connection::open(url, policy.reject_invalid_certs, &mut trail.warnings).await?;
        let mut location = None;
        let wants_body = |head: &Head| {
            head.all("set-cookie")
                .for_each(|line| jar.receive(line, url));
            location = message::redirect_target(head).filter(|_| policy.follow_redirects);
            location.is_none()
        };
        let Received {
            head,
            head_came,
            body,
        } = exchange(stream, message, wants_body).await?;
        let Some(location) = location else {
            let ended = Instant::now();
            let [ttfb_ms, transfer_ms, total_ms] =
                [head_came - started, ended - head_came, ended - started].map(milliseconds);
            return Ok(Reply {
                body: coding::decode(&head, body, deadline, &mut trail.warnings)?,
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
        let next = address
            .resolve(&location)
            .map_err(|cause| format!("cannot follow the redirect to {location}: {cause}"))?;
        trail.redirects.push(next.clone());
        let next = Address::parse(&next)?;
        redirect(&mut request, head.status, next.url.origin() == url.origin());
        address = next;
    }
}

/// Changes the request for its next hop, as RFC 9110 §15.4 describes.
fn redirect(request: &mut Request, status: u16, same_origin: bool) {
    if status == 303 || (matches!(status, 301 | 302) && request.method == "post") {
        (request.method, request.body) = ("get", None);
        request.remove_headers(describes_content);
    }
    if !same_origin {
        request.cookies.clear();
        request.remove_headers(|name| {
            matches!(
                name,
                "authorization" | "proxy-authorization" | "cookie" | "host"
            )
        });
    }
}

/// Whether a header is about the request's body, and so must be dropped with it.
fn describes_content(name: &str) -> bool {
    name.starts_with("content-")
        || matches!(
            name,
            "digest" | "repr-digest" | "last-modified" | "expect" | "trailer"
        )
}
