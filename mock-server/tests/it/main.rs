//! The server as a client sees it, byte for byte.

#[cfg(feature = "cli")]
mod binary;
mod bodies;
mod certificates;
mod client;
mod connections;
mod lifecycle;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod overload;
mod replies;
mod requests;
mod scripts;
mod tls;
mod transcript;
mod unsatisfiable;
