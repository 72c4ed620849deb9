//! Reads the names and dates of a certificate, which a case may expect an executor to report.

use std::net::Ipv4Addr;

use yasna::tags::TAG_UTCTIME;
use yasna::{ASN1Result, BERReader, Tag};

const COMMON_NAME: [u64; 4] = [2, 5, 4, 3];
const SUBJECT_ALT_NAME: [u64; 4] = [2, 5, 29, 17];
const VERSION_TAG: u64 = 0;
const EXTENSIONS_TAG: u64 = 3;
const DNS_NAME_TAG: u64 = 2;
const IP_ADDRESS_TAG: u64 = 7;

/// Each placeholder's name and value.
pub(super) type Facts = [(&'static str, String); 5];

/// The structure is that of RFC 5280 §4.1.
pub(super) fn read(der: &[u8]) -> Result<Facts, &'static str> {
    let facts = yasna::parse_ber(der, |certificate| {
        certificate.read_sequence(|parts| {
            let facts = signed_part(parts.next())?;
            let (_algorithm, _signature) = (parts.next().read_der()?, parts.next().read_der()?);
            Ok(facts)
        })
    });
    facts.map_err(|_| "it is not an X.509 certificate")
}

fn signed_part(reader: BERReader) -> ASN1Result<Facts> {
    reader.read_sequence(|fields| {
        fields.read_optional(|it| it.read_tagged(Tag::context(VERSION_TAG), |it| it.read_u8()))?;
        let (_serial, _algorithm) = (fields.next().read_der()?, fields.next().read_der()?);
        let issuer = common_name(fields.next())?;
        let validity = fields.next();
        let (not_before, not_after) =
            validity.read_sequence(|it| Ok((timestamp(it.next())?, timestamp(it.next())?)))?;
        let subject = common_name(fields.next())?;
        let mut alt_name = None;
        while let Some(field) = fields.read_optional(|it| it.read_tagged_der())? {
            if field.tag() == Tag::context(EXTENSIONS_TAG) {
                alt_name = yasna::parse_ber(field.value(), alt_name_in)?;
            }
        }
        Ok([
            ("cert_subject", subject),
            ("cert_issuer", issuer),
            ("cert_not_before", not_before),
            ("cert_not_after", not_after),
            ("cert_alt_name", alt_name.unwrap_or_default()),
        ])
    })
}

fn common_name(name: BERReader) -> ASN1Result<String> {
    let attribute = |reader: BERReader| {
        reader.read_sequence(|it| Ok((it.next().read_oid()?, it.next().read_tagged_der()?)))
    };
    let attributes = name.collect_sequence_of(|it| it.collect_set_of(attribute))?;
    let mut names = attributes.iter().flatten();
    let found = names.find(|(kind, _)| *kind.components() == COMMON_NAME);
    let text = found.and_then(|(_, value)| str::from_utf8(value.value()).ok());
    Ok(text.unwrap_or_default().to_owned())
}

fn timestamp(reader: BERReader) -> ASN1Result<String> {
    let time = match reader.lookahead_tag()? {
        TAG_UTCTIME => *reader.read_utctime()?.datetime(),
        _ => *reader.read_generalized_time()?.datetime(),
    };
    let (hour, minute, second) = time.to_hms();
    Ok(format!("{}T{hour:02}:{minute:02}:{second:02}", time.date()))
}

/// An IPv4 address if there is one. Never an IPv6 address, which has several spellings.
fn alt_name_in(extensions: BERReader) -> ASN1Result<Option<String>> {
    let extensions = extensions.collect_sequence_of(|extension| {
        extension.read_sequence(|fields| {
            let kind = fields.next().read_oid()?;
            let _is_critical = fields.read_optional(|it| it.read_bool())?;
            Ok((kind, fields.next().read_bytes()?))
        })
    })?;
    let mut extensions = extensions.iter();
    let Some((_, names)) = extensions.find(|(it, _)| *it.components() == SUBJECT_ALT_NAME) else {
        return Ok(None);
    };
    let names = yasna::parse_ber(names, |it| {
        it.collect_sequence_of(|it| it.read_tagged_der())
    })?;
    let of_kind = |tag| {
        let names = names.iter().filter(move |it| it.tag() == Tag::context(tag));
        names.map(|it| it.value())
    };
    let address = of_kind(IP_ADDRESS_TAG).find_map(|it| <[u8; 4]>::try_from(it).ok());
    let host = of_kind(DNS_NAME_TAG).find_map(|it| str::from_utf8(it).ok());
    let address = address.map(|it| format!("IP:{}", Ipv4Addr::from(it)));
    Ok(address.or(host.map(|it| format!("DNS:{it}"))))
}
