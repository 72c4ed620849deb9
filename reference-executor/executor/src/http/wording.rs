//! Says in plain words why a connection failed. rustls describes most errors by their Rust names.

use std::io::{self, ErrorKind};

use rustls::pki_types::UnixTime;
use rustls::{AlertDescription as Alert, CertificateError as Certificate, Error, InvalidMessage};
use time::OffsetDateTime;

use crate::clock::to_the_second;

const OFFER: &str = "this executor offers only TLS 1.2 and 1.3 with ECDHE and AES-GCM or ChaCha20, \
                     and no CBC cipher, RSA key exchange or client certificate";

/// An error on an open connection.
pub(super) fn of_io(cause: &io::Error) -> String {
    match (tls_cause(cause), cause.kind()) {
        // rustls declines a renegotiation, and the server then gives up with one of these.
        (Some(Error::AlertReceived(Alert::HandshakeFailure | Alert::NoRenegotiation)), _) => {
            "the server ended the TLS session, most likely because it needs a renegotiation or a client \
             certificate, which this executor does not support"
                .to_owned()
        }
        (Some(error), _) => of_tls(error),
        (_, ErrorKind::UnexpectedEof) => "the server closed the connection".to_owned(),
        _ if is_reset(cause) => "the connection was reset".to_owned(),
        _ => cause.to_string(),
    }
}

pub(super) fn of_handshake(cause: &io::Error) -> String {
    match tls_cause(cause) {
        Some(Error::InvalidMessage(
            InvalidMessage::InvalidContentType | InvalidMessage::UnknownProtocolVersion,
        )) => "the server does not speak TLS on this port; try http://".to_owned(),
        Some(error) => of_tls(error),
        None if is_reset(cause) || cause.kind() == ErrorKind::UnexpectedEof => {
            format!("{} during the handshake; {OFFER}", of_io(cause))
        }
        None => of_io(cause),
    }
}

fn tls_cause(cause: &io::Error) -> Option<&Error> {
    cause.get_ref()?.downcast_ref()
}

/// Windows calls it an abort when our own write met the reset first.
pub(super) fn is_reset(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted | ErrorKind::BrokenPipe
    )
}

pub(super) fn of_tls(error: &Error) -> String {
    match error {
        Error::InvalidCertificate(fault) => format!("the certificate {}", of_certificate(fault)),
        Error::AlertReceived(alert) => of_alert(*alert),
        Error::PeerIncompatible(_) => {
            format!("the server needs a TLS version or feature that is not supported; {OFFER}")
        }
        Error::NoCertificatesPresented => "the server sent no certificate".to_owned(),
        Error::DecryptError => "a TLS record was damaged, and cannot be decrypted".to_owned(),
        Error::InvalidMessage(_) | Error::PeerSentOversizedRecord => {
            "the server sent bytes that are not valid TLS".to_owned()
        }
        Error::InappropriateMessage { .. } | Error::InappropriateHandshakeMessage { .. } => {
            "the server sent an unexpected TLS message".to_owned()
        }
        Error::PeerMisbehaved(_) => "the server broke the rules of TLS".to_owned(),
        Error::General(words) => words.clone(),
        _ => "TLS failed on this machine's side".to_owned(),
    }
}

fn of_alert(alert: Alert) -> String {
    let cause = match alert {
        Alert::HandshakeFailure | Alert::InsufficientSecurity => {
            format!(
                "the server has no cipher in common with this executor, or wants a client certificate; {OFFER}"
            )
        }
        Alert::ProtocolVersion => "the server speaks neither TLS 1.2 nor TLS 1.3".to_owned(),
        Alert::CertificateRequired | Alert::BadCertificate | Alert::NoCertificate => {
            "the server wants a client certificate, and this executor sends none".to_owned()
        }
        Alert::UnrecognisedName => "the server does not serve this host name".to_owned(),
        Alert::NoApplicationProtocol => "the server does not speak HTTP/1.1".to_owned(),
        Alert::InternalError => "the server reports an internal error".to_owned(),
        Alert::AccessDenied => "the server denies access".to_owned(),
        _ => "the server ended the session".to_owned(),
    };
    format!("{cause} (TLS alert {})", u8::from(alert))
}

fn of_certificate(fault: &Certificate) -> String {
    let words = match fault {
        Certificate::ExpiredContext { not_after, .. } => {
            return format!("expired on {}", date(*not_after));
        }
        Certificate::NotValidYetContext { not_before, .. } => {
            return format!("is not valid until {}", date(*not_before));
        }
        Certificate::Expired | Certificate::NotValidYet => "is not valid at this date",
        Certificate::UnknownIssuer => {
            "is self-signed, or its issuer is unknown; to trust it, name that certificate in SSL_CERT_FILE"
        }
        Certificate::BadSignature => {
            "has a signature that does not verify, or uses an RSA key under 2048 bits"
        }
        Certificate::BadEncoding => "is malformed",
        Certificate::InvalidPurpose | Certificate::InvalidPurposeContext { .. } => {
            "is not meant for a TLS server"
        }
        Certificate::UnsupportedSignatureAlgorithmContext { .. }
        | Certificate::UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => {
            "uses an algorithm that is not supported, such as SHA-1 or P-521"
        }
        Certificate::Other(other) => of_chain(other.0.downcast_ref()),
        _ => of_chain(None),
    };
    words.to_owned()
}

fn of_chain(fault: Option<&webpki::Error>) -> &'static str {
    use webpki::Error::*;
    match fault {
        Some(UnsupportedCertVersion) => "is not of X.509 version 3, the only one supported",
        Some(EndEntityUsedAsCa) => "was issued by a certificate that is not a CA",
        Some(NameConstraintViolation) => "has a name that its authority may not issue",
        Some(PathLenConstraintViolated | MaximumPathDepthExceeded) => "has too long a chain",
        Some(UnsupportedCriticalExtension) => "has a critical extension that is not supported",
        _ => "or its chain breaks the rules of X.509",
    }
}

fn date(moment: UnixTime) -> String {
    let seconds = i64::try_from(moment.as_secs()).unwrap_or(i64::MAX);
    OffsetDateTime::from_unix_timestamp(seconds).map_or_else(
        |_| "a date out of range".to_owned(),
        |moment| format!("{}Z", to_the_second(moment)),
    )
}
