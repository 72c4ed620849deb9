//! The test CA and the four server certificates.

mod authority;
mod facts;
mod java;
mod leaf;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio_rustls::TlsAcceptor;

use self::authority::{Authority, Lifetime};
pub(crate) use self::leaf::Identity;
use self::leaf::{IDENTITIES, Leaf};
use crate::error::Error;
use crate::platform;

const CA_FILE: &str = "ca.pem";
const MAX_PEM_BYTES: u64 = 1 << 20;

/// A CA, and a valid, an expired, a wrong-host and a self-signed server certificate.
#[derive(Clone)]
pub struct Certificates {
    ca_pem: String,
    /// A loaded set has no key to issue with.
    authority: Option<Arc<Authority>>,
    leaves: Vec<Leaf>,
}

impl Certificates {
    /// Makes a new set in memory. Its server certificates are valid from a day ago, for under 825 days.
    pub fn generate() -> Result<Self, Error> {
        let authority = Authority::new().map_err(cannot_make)?;
        Self::issued_by(Arc::new(authority), Lifetime::Short)
    }

    /// A set with the same CA, whose server certificates are valid from 2020-01-01 to 2099-01-01.
    /// Apple's verifier refuses them. A loaded set has no CA key, so it returns a copy of itself.
    pub fn long_lived(&self) -> Result<Self, Error> {
        match &self.authority {
            Some(authority) => Self::issued_by(authority.clone(), Lifetime::Long),
            None => Ok(self.clone()),
        }
    }

    /// Reads a set from a folder, as [`save`](Self::save) or the official harness writes it.
    pub fn load(folder: &Path) -> Result<Self, Error> {
        let read =
            |name: &str| lace_text::read(&folder.join(name), MAX_PEM_BYTES).map_err(Error::new);
        let mut leaves = Vec::new();
        for (_, name) in IDENTITIES {
            let leaf = Leaf::new(read(&format!("{name}.pem"))?, read(&format!("{name}.key"))?)
                .map_err(|cause| {
                    Error::new(format!(
                        "{}.pem and its key are not usable: {cause}",
                        folder.join(name).display()
                    ))
                })?;
            leaves.push(leaf);
        }
        let ca_pem = read(CA_FILE)?;
        if leaf::certificates_in(&ca_pem).is_empty() {
            return Err(Error::new(format!(
                "{}: it contains no certificate",
                folder.join(CA_FILE).display()
            )));
        }
        Ok(Self {
            ca_pem,
            authority: None,
            leaves,
        })
    }

    /// Writes the set into a folder, or nothing if one of its files is there already. Only their
    /// owner may read the keys, and the CA's key is never kept.
    pub fn save(&self, folder: &Path) -> Result<(), Error> {
        let files = self.files(folder);
        if let Some((path, ..)) = files.iter().find(|(it, ..)| it.symlink_metadata().is_ok()) {
            return Err(Error::new(format!(
                "{}: it exists already; move it away, or name another folder",
                path.display()
            )));
        }
        let failed = |path: &Path, cause| Error::new(format!("{}: {cause}", path.display()));
        fs::create_dir_all(folder).map_err(|cause| failed(folder, cause))?;
        let mut created = Vec::new();
        let outcome = files.iter().try_for_each(|(path, text, is_key)| {
            platform::create_new(path, *is_key)
                .inspect(|_| created.push(path))
                .and_then(|mut file| file.write_all(text.as_bytes()))
                .map_err(|cause| failed(path, cause))
        });
        // Half a set would be in the way of the next try.
        if outcome.is_err() {
            created.iter().for_each(|path| drop(fs::remove_file(path)));
        }
        outcome
    }

    /// The CA's certificate, for a client to trust.
    pub fn ca_pem(&self) -> &str {
        &self.ca_pem
    }

    /// The CA's certificate in a JKS file whose password is `changeit`.
    pub fn java_trust_store(&self) -> Vec<u8> {
        java::trust_store(&leaf::certificates_in(&self.ca_pem))
    }

    /// Facts of the valid certificate: `cert_subject` and `cert_issuer` (common names),
    /// `cert_not_before` and `cert_not_after` (UTC, as `2026-01-01T00:00:00`), and `cert_alt_name`
    /// (as `IP:127.0.0.1`). A name that a loaded certificate lacks is empty.
    pub fn placeholders(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let facts = &self.leaves[Identity::Valid as usize].facts;
        facts.iter().map(|(name, value)| (*name, value.as_str()))
    }

    pub(crate) fn acceptor(&self, identity: Identity) -> TlsAcceptor {
        self.leaves[identity as usize].acceptor.clone()
    }

    fn issued_by(authority: Arc<Authority>, lifetime: Lifetime) -> Result<Self, Error> {
        let leaves = IDENTITIES.map(|(identity, _)| authority.issue(identity, lifetime));
        Ok(Self {
            ca_pem: authority.pem.clone(),
            authority: Some(authority),
            leaves: leaves
                .into_iter()
                .collect::<Result<_, _>>()
                .map_err(cannot_make)?,
        })
    }

    /// Each file's path, its text, and whether it is a key.
    fn files(&self, folder: &Path) -> Vec<(PathBuf, &str, bool)> {
        let mut files = vec![(folder.join(CA_FILE), self.ca_pem.as_str(), false)];
        for ((_, name), leaf) in IDENTITIES.iter().zip(&self.leaves) {
            let path = |extension| folder.join(name).with_extension(extension);
            files.push((path("pem"), &leaf.certificate_pem, false));
            files.push((path("key"), &leaf.key_pem, true));
        }
        files
    }
}

fn cannot_make(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot make the test certificates: {cause}"))
}
