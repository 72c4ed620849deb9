//! Reads the names in a certificate, and matches them against a host.

use std::net::IpAddr;

use rustls::Error;
use rustls::client::verify_server_name;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::server::ParsedCertificate;
use serde_json::{Value, json};
use x509_parser::prelude::{
    ASN1Time, GeneralName, X509Certificate, X509Name, parse_x509_certificate,
};

use super::chain::Names;
use crate::clock::to_the_second;

/// Without alternative names the common name counts, as in curl (RFC 6125 §6.4.4). webpki applies
/// no name constraint to it, so it does not count under one.
pub(super) fn verify(leaf: &CertificateDer, host: &ServerName, names: Names) -> Result<(), Error> {
    if verify_server_name(&ParsedCertificate::try_from(leaf)?, host).is_ok() {
        return Ok(());
    }
    let (host, mut listed) = (host.to_str(), Vec::new());
    if let Ok((_, certificate)) = parse_x509_certificate(leaf) {
        listed = alternative_names(&certificate);
        let is_readable = certificate.subject_alternative_name().is_ok();
        if listed.is_empty() && is_readable && matches!(names, Names::Free) {
            let common = common_names(certificate.subject()).last();
            if common.is_some_and(|common| covers(common, &host)) {
                return Ok(());
            }
            listed.extend(common.map(|common| format!("CN={common}")));
        }
    }
    Err(Error::General(match listed.as_slice() {
        [] => format!("the certificate is not valid for the name {host}: it lists no names"),
        _ => format!(
            "the certificate is not valid for the name {host}, only for {}",
            lace_text::printable(&listed.join(", "))
        ),
    }))
}

/// A wildcard stands for one whole label of a name, under a domain of at least two.
fn covers(pattern: &str, host: &str) -> bool {
    match pattern.strip_prefix("*.").zip(host.split_once('.')) {
        Some((domain, (_, parent))) if host.parse::<IpAddr>().is_err() => {
            domain.contains('.') && domain.eq_ignore_ascii_case(parent)
        }
        _ => pattern.eq_ignore_ascii_case(host),
    }
}

/// The `certificate` of a response's `tls` (§3.4.2).
pub(super) fn describe(der: &[u8]) -> Option<Value> {
    let (_, certificate) = parse_x509_certificate(der).ok()?;
    let name = |name| -> Value { common_names(name).take(1).map(|cn| ("cn", cn)).collect() };
    let date = |date: ASN1Time| format!("{}Z", to_the_second(date.to_datetime()));
    Some(json!({
        "subject": name(certificate.subject()),
        "subjectAltNames": alternative_names(&certificate),
        "issuer": name(certificate.issuer()),
        "notBefore": date(certificate.validity().not_before),
        "notAfter": date(certificate.validity().not_after),
    }))
}

fn common_names<'n>(name: &'n X509Name) -> impl Iterator<Item = &'n str> {
    name.iter_common_name().filter_map(|cn| cn.as_str().ok())
}

fn alternative_names(certificate: &X509Certificate) -> Vec<String> {
    let extension = certificate.subject_alternative_name().ok().flatten();
    let names = extension
        .iter()
        .flat_map(|extension| &extension.value.general_names);
    names.filter_map(alternative_name).collect()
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

#[cfg(test)]
mod tests {
    use super::covers;

    #[test]
    fn a_wildcard_covers_one_label_of_a_name() {
        assert!(covers("*.Shop.test", "www.shop.test"));
        for (pattern, host) in [
            ("*.shop.test", "shop.test"),
            ("*.shop.test", "a.b.shop.test"),
            ("*.test", "shop.test"),
            ("*.0.0.1", "127.0.0.1"),
        ] {
            assert!(!covers(pattern, host), "{pattern} {host}");
        }
    }
}
