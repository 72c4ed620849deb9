//! What a case may expect an executor to report of a certificate.

use std::error::Error;
use std::net::Ipv4Addr;

use x509_parser::prelude::{ASN1Time, GeneralName, X509Certificate, X509Name};

/// Each placeholder's name and value.
pub(super) type Facts = [(&'static str, String); 5];

pub(super) fn read(der: &[u8]) -> Result<Facts, Box<dyn Error>> {
    let (_, certificate) = x509_parser::parse_x509_certificate(der)?;
    let validity = certificate.validity();
    Ok([
        ("cert_subject", common_name(certificate.subject())),
        ("cert_issuer", common_name(certificate.issuer())),
        ("cert_not_before", timestamp(validity.not_before)),
        ("cert_not_after", timestamp(validity.not_after)),
        ("cert_alt_name", alt_name(&certificate).unwrap_or_default()),
    ])
}

fn common_name(name: &X509Name) -> String {
    let text = name.iter_common_name().find_map(|it| it.as_str().ok());
    text.unwrap_or_default().to_owned()
}

fn timestamp(time: ASN1Time) -> String {
    let time = time.to_datetime();
    let (hour, minute, second) = time.to_hms();
    format!("{}T{hour:02}:{minute:02}:{second:02}", time.date())
}

/// An IPv4 address if there is one. Never an IPv6 address, which has several spellings.
fn alt_name(certificate: &X509Certificate) -> Option<String> {
    let extension = certificate.subject_alternative_name().ok()??;
    let names = &extension.value.general_names;
    let address = names.iter().find_map(|name| match name {
        &GeneralName::IPAddress(&[a, b, c, d]) => Some(format!("IP:{}", Ipv4Addr::new(a, b, c, d))),
        _ => None,
    });
    address.or_else(|| {
        names.iter().find_map(|name| match name {
            GeneralName::DNSName(host) => Some(format!("DNS:{host}")),
            _ => None,
        })
    })
}
