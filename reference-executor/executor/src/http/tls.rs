//! Performs the TLS handshake, loads the trusted roots, and records the session's metadata (§3.4.2).

mod chain;
mod identity;

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, ClientConnection, DigitallySignedStruct, Error};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;

use super::wording;
use crate::clock::milliseconds;
pub(super) use chain::load_roots;

/// The stream, and the milliseconds that the handshake took.
pub(super) async fn handshake(
    socket: TcpStream,
    host: String,
    reject_invalid: bool,
    warnings: &mut Vec<String>,
) -> Result<(TlsStream<TcpStream>, u64), String> {
    let failed = |cause: &str| format!("TLS error with {host}: {cause}");
    #[allow(
        deprecated,
        reason = "ring has no post-quantum keys, but needs only a C compiler"
    )]
    let provider = Arc::new(ring::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let verifier = Arc::new(Verifier {
        algorithms,
        reject_invalid,
        tolerated: OnceLock::new(),
    });
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|cause| failed(&wording::of_tls(&cause)))?
        .dangerous()
        .with_custom_certificate_verifier(verifier.clone())
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    let name = ServerName::try_from(host.clone())
        .map_err(|_| failed("no certificate can have that host name"))?;
    load_roots();
    let started = Instant::now();
    let stream = TlsConnector::from(Arc::new(config))
        .connect(name, socket)
        .await
        .map_err(|cause| failed(&wording::of_handshake(&cause)))?;
    warnings.extend(
        verifier
            .tolerated
            .get()
            .map(|cause| failed(&wording::of_tls(cause))),
    );
    Ok((stream, milliseconds(started.elapsed())))
}

/// Always verifies. Under `rejectInvalidCerts: false` it keeps the error for a warning.
#[derive(Debug)]
struct Verifier {
    algorithms: WebPkiSupportedAlgorithms,
    reject_invalid: bool,
    tolerated: OnceLock<Error>,
}

impl Verifier {
    fn judge<T, U>(&self, verified: Result<T, Error>, approval: U) -> Result<U, Error> {
        match verified {
            Err(error) if self.reject_invalid => return Err(error),
            Err(error) => drop(self.tolerated.set(error)),
            Ok(_) => {}
        }
        Ok(approval)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let verified = chain::verify(leaf, intermediates, now, self.algorithms.all)
            .and_then(|names| identity::verify(leaf, name, names));
        self.judge(verified, ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.judge(
            verify_tls12_signature(message, leaf, signature, &self.algorithms),
            HandshakeSignatureValid::assertion(),
        )
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        leaf: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.judge(
            verify_tls13_signature(message, leaf, signature, &self.algorithms),
            HandshakeSignatureValid::assertion(),
        )
    }

    fn supported_verify_schemes(&self) -> Vec<rustls::SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

pub(super) fn metadata(session: &ClientConnection) -> Value {
    let protocol = session
        .protocol_version()
        .and_then(|version| version.as_str());
    let cipher = session
        .negotiated_cipher_suite()
        .and_then(|suite| suite.suite().as_str());
    json!({
        "protocol": protocol.unwrap_or_default().replace('_', "."),
        "cipher": cipher.unwrap_or_default().replace("TLS13_", "TLS_"),
        "alpn": session.alpn_protocol().map(String::from_utf8_lossy),
        "certificate": session.peer_certificates().and_then(|chain| identity::describe(chain.first()?)),
    })
}
