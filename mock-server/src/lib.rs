//! A scripted HTTP and TLS server for testing Lace executors.
//!
//! wiremock holds the script: it picks each reply, gives its status and body, and delays it. A
//! front stands before it for what belongs to the connection and is beyond wiremock: TLS, the
//! exact bytes of each head, interim and early replies, reuse, stalls, resets, and dripped or cut
//! bodies.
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

mod backend;
mod certificates;
mod error;
mod front;
mod ledger;
mod narration;
mod placeholders;
mod platform;
mod ports;
mod request;
mod script;
mod server;
mod traffic;

pub use certificates::Certificates;
pub use error::Error;
#[doc(hidden)]
pub use platform::stop_signal;
pub use request::{Request, Served};
pub use script::{ExpectedRequests, Script};
pub use server::{DESCRIPTORS_PER_SERVER, Server};
pub use traffic::Traffic;
