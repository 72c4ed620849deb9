//! A scripted HTTP and TLS server for testing Lace executors.
//!
//! Each exchange of a [`Script`] is a wiremock `Mock`, which receives the client's request and
//! gives the status, headers, cookies, body and delay of the reply. A connection layer between the
//! client and wiremock adds what wiremock cannot do: TLS, socket faults, raw heads, interim and
//! early replies, the letter case and order of headers, and an exact record of the traffic.
//!
//! ```
//! use lace_mock_server::{Certificates, Script, Server};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let script = Script::from_toml("[[exchange]]\nreply = { status = 204 }")?;
//! let server = Server::start(&script, &Certificates::generate()?).await?;
//! assert!(server.origin().starts_with("http://127.0.0.1:"));
//! assert!(server.finish().await.requests.is_empty());
//! # Ok(())
//! # }
//! ```

mod certificates;
mod connection;
mod error;
mod event;
mod matching;
mod mocks;
mod platform;
mod ports;
mod recorder;
mod request;
mod runs;
mod script;
mod server;
mod state;
mod traffic;
mod transcript;

pub use certificates::Certificates;
pub use error::Error;
#[doc(hidden)]
pub use matching::{Expectations, GAP_KEY, describe_request, request_differences};
#[doc(hidden)]
pub use platform::stop_signal;
pub use request::{Request, Served};
pub use script::{ExpectedRequests, Script};
pub use server::{DESCRIPTORS_PER_SERVER, Server};
pub use traffic::Traffic;
#[doc(hidden)]
pub use transcript::Transcript;
