//! What happens on a running server, and how it is described to a person.

use std::fmt;

use lace_text::printable;

use crate::request::Request;

#[derive(Clone)]
pub(crate) enum Event {
    Request {
        turn: u64,
        request: Box<Request>,
    },
    Resend,
    /// The description of a reply that is being sent.
    Reply(String),
    /// Bytes that are not a request.
    Fault(String),
    /// A problem of the server's own.
    Trouble(String),
    /// The script starts again from its first exchange.
    Restart,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Request { request, .. } => {
                write!(f, "{request}\n  on connection {}", request.connection)?;
                request
                    .sni
                    .iter()
                    .try_for_each(|it| write!(f, ", SNI {it}"))
            }
            Self::Resend => f.write_str("received a request again"),
            Self::Reply(reply) => f.write_str(&printable(reply)),
            Self::Fault(fault) => write!(f, "received {}", printable(fault)),
            Self::Trouble(trouble) => f.write_str(trouble),
            Self::Restart => f.write_str("\nA new run: the replies start again from the first."),
        }
    }
}
