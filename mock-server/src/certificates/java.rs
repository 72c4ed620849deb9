//! Java's JKS format, as far as a list of trusted certificates needs it.

use ring::digest::{Context, SHA1_FOR_LEGACY_USE_ONLY};
use rustls::pki_types::CertificateDer;

const MAGIC: u32 = 0xFEED_FEED;
const VERSION: u32 = 2;
const TRUSTED_CERTIFICATE_TAG: u32 = 2;
const CREATED_MS: u64 = 0;
const PASSWORD: &str = "changeit";
/// The format fixes these words.
const DIGEST_SALT: &[u8] = b"Mighty Aphrodite";

pub(super) fn trust_store(certificates: &[CertificateDer]) -> Vec<u8> {
    let text = |text: &str| [&(text.len() as u16).to_be_bytes(), text.as_bytes()].concat();
    let mut store = [MAGIC, VERSION, certificates.len() as u32]
        .map(u32::to_be_bytes)
        .concat();
    for (index, certificate) in certificates.iter().enumerate() {
        store.extend(TRUSTED_CERTIFICATE_TAG.to_be_bytes());
        store.extend(text(&format!("lace-test-ca-{index}")));
        store.extend(CREATED_MS.to_be_bytes());
        store.extend(text("X.509"));
        store.extend((certificate.len() as u32).to_be_bytes());
        store.extend_from_slice(certificate);
    }
    let mut digest = Context::new(&SHA1_FOR_LEGACY_USE_ONLY);
    for unit in PASSWORD.encode_utf16() {
        digest.update(&unit.to_be_bytes());
    }
    digest.update(DIGEST_SALT);
    digest.update(&store);
    store.extend_from_slice(digest.finish().as_ref());
    store
}
