//! The TLS handshake, its trust, and its metadata (§3.4.2).

use std::net::IpAddr;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Instant;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{
    WebPkiSupportedAlgorithms, ring, verify_tls12_signature, verify_tls13_signature,
};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, Error, RootCertStore,
};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use x509_parser::prelude::{ASN1Time, GeneralName, X509Name, parse_x509_certificate};

use crate::clock::{milliseconds, to_the_second};

/// The roots in `SSL_CERT_FILE` and `SSL_CERT_DIR`, or the system's when neither is set.
static FIRST_ROOTS: LazyLock<RootCertStore> = LazyLock::new(|| {
    let loaded = rustls_native_certs::load_native_certs();
    if loaded.certs.is_empty() {
        loaded
            .errors
            .iter()
            .for_each(|error| lace_validate::output::warn(&format!("trusted roots: {error}")));
    }
    store(loaded.certs)
});

/// The system's roots, read only when those of the environment do not know an issuer.
static FURTHER_ROOTS: LazyLock<RootCertStore> = LazyLock::new(|| {
    let is_overridden = ["SSL_CERT_FILE", "SSL_CERT_DIR"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    let folders = openssl_probe::candidate_cert_dirs().filter(|_| is_overridden);
    store(
        folders
            .flat_map(|folder| rustls_native_certs::load_certs_from_paths(None, Some(folder)).certs)
            .collect(),
    )
});

fn store(certificates: Vec<CertificateDer<'static>>) -> RootCertStore {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    roots
}

/// Reads the roots now, so that no measured time includes it.
pub(super) fn load_roots() {
    LazyLock::force(&FIRST_ROOTS);
}

/// The stream, and the milliseconds that the handshake took.
pub(super) async fn handshake(
    socket: TcpStream,
    host: String,
    reject_invalid: bool,
    warnings: &mut Vec<String>,
) -> Result<(TlsStream<TcpStream>, u64), String> {
    let failed = |cause: &dyn std::fmt::Display| format!("TLS error with {host}: {cause}");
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
        .map_err(|cause| failed(&cause))?
        .dangerous()
        .with_custom_certificate_verifier(verifier.clone())
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    let name = ServerName::try_from(host.clone()).map_err(|cause| failed(&cause))?;
    load_roots();
    let started = Instant::now();
    let stream = TlsConnector::from(Arc::new(config))
        .connect(name, socket)
        .await
        .map_err(|cause| failed(&cause))?;
    warnings.extend(verifier.tolerated.get().map(|cause| failed(cause)));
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
        let verified = ParsedCertificate::try_from(leaf).and_then(|leaf| {
            let against = |roots| {
                verify_server_cert_signed_by_trust_anchor(
                    &leaf,
                    roots,
                    intermediates,
                    now,
                    self.algorithms.all,
                )
            };
            match against(&FIRST_ROOTS) {
                Err(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
                    against(&FURTHER_ROOTS)?
                }
                decided => decided?,
            }
            verify_server_name(&leaf, name)
        });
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
        "certificate": session.peer_certificates().and_then(|chain| certificate(chain.first()?)),
    })
}

fn certificate(der: &[u8]) -> Option<Value> {
    let (_, certificate) = parse_x509_certificate(der).ok()?;
    let name = |name: &X509Name| -> Value {
        name.iter_common_name()
            .filter_map(|cn| cn.as_str().ok())
            .take(1)
            .map(|cn| ("cn", cn))
            .collect()
    };
    let date = |date: ASN1Time| format!("{}Z", to_the_second(date.to_datetime()));
    let alternatives = certificate.subject_alternative_name().ok().flatten();
    let alternatives = alternatives
        .iter()
        .flat_map(|extension| &extension.value.general_names);
    Some(json!({
        "subject": name(certificate.subject()),
        "subjectAltNames": alternatives.filter_map(alternative_name).collect::<Vec<_>>(),
        "issuer": name(certificate.issuer()),
        "notBefore": date(certificate.validity().not_before),
        "notAfter": date(certificate.validity().not_after),
    }))
}

fn alternative_name(name: &GeneralName) -> Option<String> {
    match *name {
        GeneralName::DNSName(name) => Some(format!("DNS:{name}")),
        GeneralName::IPAddress(bytes) => {
            let v4 = <[u8; 4]>::try_from(bytes).map(IpAddr::from);
            Some(format!(
                "IP:{}",
                v4.or(<[u8; 16]>::try_from(bytes).map(IpAddr::from)).ok()?
            ))
        }
        _ => None,
    }
}
