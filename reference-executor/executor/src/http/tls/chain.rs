//! Checks whether a server's certificate leads to a trusted one.

use std::sync::LazyLock;

use rustls::client::verify_server_cert_signed_by_trust_anchor;
use rustls::pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, SignatureVerificationAlgorithm, UnixTime,
};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, Error, RootCertStore};
use x509_parser::oid_registry::OID_X509_EXT_BASIC_CONSTRAINTS;
use x509_parser::prelude::parse_x509_certificate;

type Algorithms<'a> = &'a [&'a dyn SignatureVerificationAlgorithm];

/// The roots in `SSL_CERT_FILE` and `SSL_CERT_DIR`, or the system's when neither is set.
static FIRST_ROOTS: LazyLock<Roots> = LazyLock::new(|| {
    let loaded = rustls_native_certs::load_native_certs();
    if loaded.certs.is_empty() {
        for error in &loaded.errors {
            lace_validate::output::warn(&format!("trusted roots: {error}"));
        }
    }
    Roots::new(loaded.certs)
});

/// The system's roots, read only when those of the environment do not know an issuer.
static FURTHER_ROOTS: LazyLock<Roots> = LazyLock::new(|| {
    let is_overridden = ["SSL_CERT_FILE", "SSL_CERT_DIR"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    // On Windows those folders would be anyone's to create.
    let folders = openssl_probe::candidate_cert_dirs().filter(|_| is_overridden && cfg!(unix));
    Roots::new(
        folders
            .flat_map(|folder| rustls_native_certs::load_certs_from_paths(None, Some(folder)).certs)
            .collect(),
    )
});

/// Reads the roots now, so that no measured time includes it.
pub(in crate::http) fn load_roots() {
    LazyLock::force(&FIRST_ROOTS);
}

/// Whether an authority of the chain may issue only certain names.
pub(super) enum Names {
    Free,
    Constrained,
}

pub(super) fn verify(
    leaf: &CertificateDer,
    intermediates: &[CertificateDer],
    now: UnixTime,
    algorithms: Algorithms,
) -> Result<Names, Error> {
    match FIRST_ROOTS.verify(leaf, intermediates, now, algorithms) {
        Err(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
            FURTHER_ROOTS.verify(leaf, intermediates, now, algorithms)
        }
        decided => decided,
    }
}

struct Roots {
    certificates: Vec<CertificateDer<'static>>,
    store: RootCertStore,
}

impl Roots {
    fn new(certificates: Vec<CertificateDer<'static>>) -> Self {
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(certificates.iter().cloned());
        Self {
            certificates,
            store,
        }
    }

    fn verify(
        &self,
        leaf: &CertificateDer,
        intermediates: &[CertificateDer],
        now: UnixTime,
        algorithms: Algorithms,
    ) -> Result<Names, Error> {
        let check = |leaf: &CertificateDer, algorithms: Algorithms| {
            let leaf = ParsedCertificate::try_from(leaf)?;
            verify_server_cert_signed_by_trust_anchor(
                &leaf,
                &self.store,
                intermediates,
                now,
                algorithms,
            )
        };
        let verified = match Unflagged::of(leaf) {
            Some(unflagged) => unflagged.check(algorithms, check),
            None => check(leaf, algorithms),
        };
        match verified {
            Ok(()) => Ok(self.names(leaf, intermediates)),
            // A certificate that is itself trusted needs no issuer. webpki looks for one only
            // after it has checked the dates and the purpose.
            Err(Error::InvalidCertificate(
                CertificateError::UnknownIssuer
                | CertificateError::UnsupportedSignatureAlgorithmContext { .. },
            )) if self.certificates.contains(leaf) => Ok(Names::Free),
            Err(error) => Err(error),
        }
    }

    /// rustls does not tell which path it took, so any authority that could be on it counts.
    fn names(&self, leaf: &CertificateDer, intermediates: &[CertificateDer]) -> Names {
        let is_constrained = |der: &CertificateDer| {
            let Ok((_, sent)) = parse_x509_certificate(der) else {
                return true;
            };
            !matches!(sent.name_constraints(), Ok(None))
                || self.store.roots.iter().any(|root| {
                    root.name_constraints.is_some()
                        && sent.issuer().as_raw().ends_with(&root.subject)
                })
        };
        if is_constrained(leaf) || intermediates.iter().any(is_constrained) {
            Names::Constrained
        } else {
            Names::Free
        }
    }
}

/// A server's certificate that says `CA:TRUE`, as `openssl req -x509` makes them. RFC 5280 allows
/// that and webpki does not. So webpki gets a copy with the flag cleared and makes all its other
/// checks on that, while the issuer's signature is verified over the bytes that were really sent.
#[derive(Debug)]
struct Unflagged<'c> {
    copy: CertificateDer<'static>,
    signed_in_copy: Vec<u8>,
    signed: &'c [u8],
}

impl<'c> Unflagged<'c> {
    fn of(leaf: &'c [u8]) -> Option<Self> {
        let (_, parsed) = parse_x509_certificate(leaf).ok()?;
        let constraints = parsed
            .get_extension_unique(&OID_X509_EXT_BASIC_CONSTRAINTS)
            .ok()??;
        // SEQUENCE { BOOLEAN true, ... }
        let [0x30, _, 0x01, 0x01, flag @ 0xff, ..] = constraints.value else {
            return None;
        };
        let signed = parsed.tbs_certificate.as_ref();
        // The parser borrows from `leaf`, so an address gives a position in it.
        let position = |byte: &u8| {
            std::ptr::from_ref(byte)
                .addr()
                .checked_sub(leaf.as_ptr().addr())
        };
        let start = position(signed.first()?)?;
        let range = start..start + signed.len();
        let mut copy = leaf.to_vec();
        *copy.get_mut(position(flag)?)? = 0;
        Some(Self {
            signed_in_copy: copy[range.clone()].to_vec(),
            signed: &leaf[range],
            copy: copy.into(),
        })
    }

    fn check<T>(
        &self,
        algorithms: Algorithms,
        check: impl Fn(&CertificateDer, Algorithms) -> T,
    ) -> T {
        let wrapped: Vec<_> = algorithms
            .iter()
            .map(|&inner| OverSentBytes(inner, self))
            .collect();
        let algorithms: Vec<&dyn SignatureVerificationAlgorithm> =
            wrapped.iter().map(|each| each as _).collect();
        check(&self.copy, &algorithms)
    }
}

#[derive(Debug)]
struct OverSentBytes<'a>(&'a dyn SignatureVerificationAlgorithm, &'a Unflagged<'a>);

impl SignatureVerificationAlgorithm for OverSentBytes<'_> {
    fn verify_signature(
        &self,
        key: &[u8],
        message: &[u8],
        signature: &[u8],
    ) -> Result<(), InvalidSignature> {
        let Self(inner, leaf) = self;
        let is_the_copy = message == leaf.signed_in_copy;
        inner.verify_signature(
            key,
            if is_the_copy { leaf.signed } else { message },
            signature,
        )
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        self.0.public_key_alg_id()
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        self.0.signature_alg_id()
    }
}
