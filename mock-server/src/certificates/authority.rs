//! The test CA, which issues the server certificates.

use std::error::Error;
use std::time::{Duration, SystemTime};

use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa,
    Issuer, KeyPair, KeyUsagePurpose, date_time_ymd,
};

use super::leaf::{Identity, Leaf};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// Apple's verifier refuses a server certificate that lasts over 825 days.
const SHORT_LIFETIME_DAYS: u32 = 820;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lifetime {
    Short,
    Long,
}

pub(super) struct Authority {
    pub(super) pem: String,
    issuer: Issuer<'static, KeyPair>,
}

impl Authority {
    pub(super) fn new() -> Result<Self, rcgen::Error> {
        let mut ca = params("Lace test CA", &[])?;
        ca.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        ca.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        let key = KeyPair::generate()?;
        Ok(Self {
            pem: ca.self_signed(&key)?.pem(),
            issuer: Issuer::new(ca, key),
        })
    }

    pub(super) fn issue(
        &self,
        identity: Identity,
        lifetime: Lifetime,
    ) -> Result<Leaf, Box<dyn Error>> {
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
        } else if lifetime == Lifetime::Short {
            leaf.not_before = (SystemTime::now() - DAY).into();
            leaf.not_after = leaf.not_before + DAY * SHORT_LIFETIME_DAYS;
        }
        let key = KeyPair::generate()?;
        let certificate = match identity {
            Identity::SelfSigned => leaf.self_signed(&key)?,
            _ => leaf.signed_by(&key, &self.issuer)?,
        };
        Leaf::new(certificate.pem(), key.serialize_pem())
    }
}

fn params(common_name: &str, hosts: &[&str]) -> Result<CertificateParams, rcgen::Error> {
    let hosts: Vec<_> = hosts.iter().map(|&host| host.to_owned()).collect();
    let mut params = CertificateParams::new(hosts)?;
    params.distinguished_name = DistinguishedName::new();
    params
        .distinguished_name
        .push(DnType::CommonName, common_name);
    params.not_before = date_time_ymd(2020, 1, 1);
    params.not_after = date_time_ymd(2099, 1, 1);
    Ok(params)
}
