//! The server as a client sees it, byte for byte.

mod binary;
mod certificates;
mod client;
mod connections;
mod lifecycle;
mod replies;
mod requests;
mod scripts;
mod tls;
