//! The test CA and the four server certificates.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa,
    Issuer, KeyPair, KeyUsagePurpose, date_time_ymd,
};
use rustls::ServerConfig;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use serde::Deserialize;
use tokio_rustls::TlsAcceptor;

use crate::Error;

const CA_FILE: &str = "ca.pem";
const MAX_PEM_BYTES: u64 = 1 << 20;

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
const IDENTITIES: [(Identity, &str); 4] = [
    (Identity::Valid, "valid"),
    (Identity::Expired, "expired"),
    (Identity::WrongHost, "wrong_host"),
    (Identity::SelfSigned, "self_signed"),
];

/// A CA, and a valid, an expired, a wrong-host and a self-signed server certificate.
pub struct Certificates {
    ca_pem: String,
    leaves: Vec<Leaf>,
}

struct Leaf {
    certificate_pem: String,
    key_pem: String,
    acceptor: TlsAcceptor,
}

impl Certificates {
    /// Makes a new set in memory.
    pub fn generate() -> Result<Self, Error> {
        Self::issue().map_err(|cause| Error(format!("cannot make the test certificates: {cause}")))
    }

    /// Reads a set from a folder, as [`save`](Self::save) or the official harness writes it.
    pub fn load(folder: &Path) -> Result<Self, Error> {
        let read =
            |name: &str| lace_text::read(&folder.join(name), MAX_PEM_BYTES).map_err(Error::new);
        let mut leaves = Vec::new();
        for (_, name) in IDENTITIES {
            let leaf = Leaf::new(read(&format!("{name}.pem"))?, read(&format!("{name}.key"))?)
                .map_err(|cause| {
                    Error(format!(
                        "{}.pem and its key are not usable: {cause}",
                        folder.join(name).display()
                    ))
                })?;
            leaves.push(leaf);
        }
        Ok(Self {
            ca_pem: read(CA_FILE)?,
            leaves,
        })
    }

    /// Writes the set into a folder. The CA's key is never kept.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        let write = |name: &str, text: &str| {
            let path = folder.join(name);
            fs::create_dir_all(folder)
                .and_then(|()| fs::write(&path, text))
                .map_err(|cause| Error(format!("{}: {cause}", path.display())))
        };
        for ((_, name), leaf) in IDENTITIES.iter().zip(&self.leaves) {
            write(&format!("{name}.pem"), &leaf.certificate_pem)?;
            write(&format!("{name}.key"), &leaf.key_pem)?;
        }
        write(CA_FILE, &self.ca_pem)
    }

    /// The CA's certificate, for a client to trust.
    pub fn ca_pem(&self) -> &str {
        &self.ca_pem
    }

    pub(crate) fn acceptor(&self, identity: Identity) -> TlsAcceptor {
        self.leaves[identity as usize].acceptor.clone()
    }

    fn issue() -> Result<Self, Box<dyn std::error::Error>> {
        let mut ca = params("Lace test CA", &[])?;
        ca.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        ca.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let ca_key = KeyPair::generate()?;
        let ca_pem = ca.self_signed(&ca_key)?.pem();
        let issuer = Issuer::new(ca, ca_key);

        let mut leaves = Vec::new();
        for (identity, _) in IDENTITIES {
            let mut leaf = match identity {
                Identity::WrongHost => params("wrong-host.test", &["wrong-host.test"])?,
                _ => params("localhost", &["localhost", "127.0.0.1", "::1"])?,
            };
            leaf.is_ca = IsCa::ExplicitNoCa;
            leaf.key_usages = vec![KeyUsagePurpose::DigitalSignature];
            leaf.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
            // OpenSSL's strict mode, Python's default from 3.13, asks for it.
            leaf.use_authority_key_identifier_extension = true;
            if identity == Identity::Expired {
                leaf.not_after = date_time_ymd(2021, 1, 1);
            }
            let key = KeyPair::generate()?;
            let certificate = match identity {
                Identity::SelfSigned => leaf.self_signed(&key)?,
                _ => leaf.signed_by(&key, &issuer)?,
            };
            leaves.push(Leaf::new(certificate.pem(), key.serialize_pem())?);
        }
        Ok(Self { ca_pem, leaves })
    }
}

fn params(common_name: &str, hosts: &[&str]) -> Result<CertificateParams, rcgen::Error> {
    let mut params = CertificateParams::new(
        hosts
            .iter()
            .map(|&host| host.to_owned())
            .collect::<Vec<_>>(),
    )?;
    params.distinguished_name = DistinguishedName::new();
    params
        .distinguished_name
        .push(DnType::CommonName, common_name);
    params.not_before = date_time_ymd(2020, 1, 1);
    params.not_after = date_time_ymd(2099, 1, 1);
    Ok(params)
}

impl Leaf {
    fn new(certificate_pem: String, key_pem: String) -> Result<Self, Box<dyn std::error::Error>> {
        let chain =
            CertificateDer::pem_slice_iter(certificate_pem.as_bytes()).collect::<Result<_, _>>()?;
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
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        // A client that closes with tickets unread resets the connection, and a resumed session
        // shows it no certificate.
        config.send_tls13_tickets = 0;
        config.session_storage = Arc::new(rustls::server::NoServerSessionStorage {});
        Ok(Self {
            certificate_pem,
            key_pem,
            acceptor: Arc::new(config).into(),
        })
    }
}
