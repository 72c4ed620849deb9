//! A server certificate with its key, ready to be presented.

use std::error::Error;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use serde::Deserialize;
use tokio_rustls::TlsAcceptor;

use super::facts::{self, Facts};

/// Which certificate an origin presents. The aliases are the official vectors' spellings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Identity {
    Valid,
    Expired,
    #[serde(alias = "wrong_host")]
    WrongHost,
    #[serde(alias = "self_signed")]
    SelfSigned,
}

/// In the order of [`Identity`], with the official harness's file names.
pub(super) const IDENTITIES: [(Identity, &str); 4] = [
    (Identity::Valid, "valid"),
    (Identity::Expired, "expired"),
    (Identity::WrongHost, "wrong_host"),
    (Identity::SelfSigned, "self_signed"),
];

#[derive(Clone)]
pub(super) struct Leaf {
    pub(super) certificate_pem: String,
    pub(super) key_pem: String,
    pub(super) facts: Facts,
    pub(super) acceptor: TlsAcceptor,
}

impl Leaf {
    pub(super) fn new(certificate_pem: String, key_pem: String) -> Result<Self, Box<dyn Error>> {
        let chain: Vec<_> =
            CertificateDer::pem_slice_iter(certificate_pem.as_bytes()).collect::<Result<_, _>>()?;
        let facts = facts::read(chain.first().ok_or("it contains no certificate")?)?;
        let key = PrivateKeyDer::from_pem_slice(key_pem.as_bytes())?;
        #[allow(
            deprecated,
            reason = "ring builds quickly, and a test server needs no post-quantum keys"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let mut config = ServerConfig::builder_with_provider(Arc::new(provider))
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, key)?;
        config.alpn_protocols = vec![b"http/1.1".to_vec(), b"http/1.0".to_vec()];
        // A client that closes with tickets unread resets the connection, and a resumed session
        // shows it no certificate.
        config.send_tls13_tickets = 0;
        config.session_storage = Arc::new(rustls::server::NoServerSessionStorage {});
        Ok(Self {
            certificate_pem,
            key_pem,
            facts,
            acceptor: Arc::new(config).into(),
        })
    }
}

pub(super) fn certificates_in(pem: &str) -> Vec<CertificateDer<'static>> {
    CertificateDer::pem_slice_iter(pem.as_bytes())
        .map_while(Result::ok)
        .collect()
}
