//! Which certificates are trusted, and what a TLS error says.

use std::io::{self, Read};
use std::net::TcpStream;
use std::sync::Arc;

use rcgen::{
    BasicConstraints, Certificate, CertificateParams, DnType, ExtendedKeyUsagePurpose,
    GeneralSubtree, IsCa, Issuer, KeyPair, NameConstraints, date_time_ymd,
};
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::*;

const HOST: &str = "127.0.0.1";
const AUTHORITY: IsCa = IsCa::Ca(BasicConstraints::Unconstrained);

struct Party {
    params: CertificateParams,
    key: KeyPair,
    certificate: Certificate,
}

/// A certificate for the loopback address, after `change`. With no issuer it is self-signed.
fn issue(name: &str, issuer: Option<&Party>, change: impl Fn(&mut CertificateParams)) -> Party {
    let mut params = CertificateParams::new([HOST.to_owned()]).unwrap();
    params.distinguished_name.push(DnType::CommonName, name);
    change(&mut params);
    let key = KeyPair::generate().unwrap();
    let certificate = match issuer {
        Some(issuer) => params.signed_by(&key, &Issuer::from_params(&issuer.params, &issuer.key)),
        None => params.self_signed(&key),
    };
    Party {
        certificate: certificate.unwrap(),
        params,
        key,
    }
}

fn authority(name: &str, issuer: Option<&Party>) -> Party {
    issue(name, issuer, |params| params.is_ca = AUTHORITY)
}

/// Runs `then` on the socket once the request has come through TLS.
fn serving(
    chain: &[&Party],
    then: fn(&mut StreamOwned<ServerConnection, &mut TcpStream>) -> io::Result<()>,
) -> Server {
    let key = PrivateKeyDer::try_from(chain[0].key.serialize_der()).unwrap();
    let chain = chain.iter().map(|each| each.certificate.der().clone());
    #[allow(
        deprecated,
        reason = "ring is the provider that the executor is built with"
    )]
    let provider = rustls::crypto::ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(chain.collect(), key);
    let config = Arc::new(config.unwrap());
    Server::raw("https", move |socket| {
        let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
        let _ = stream.read(&mut [0; 4096])?;
        then(&mut stream)
    })
}

fn call_trusting(trusted: &Party, server: Server) -> Value {
    let probe = Probe::new(KEEP_BODY, server).with("roots.pem", trusted.certificate.pem());
    finish(probe.command().env("SSL_CERT_FILE", "roots.pem")).1["calls"][0].take()
}

/// The call's error, which is null if the chain was accepted.
fn verdict(trusted: &Party, chain: &[&Party]) -> Value {
    let call = call_trusting(
        trusted,
        serving(chain, |stream| stream.write_all(OK.as_bytes())),
    );
    assert_eq!(call["error"].is_null(), call["response"]["status"] == 200);
    call["error"].clone()
}

#[test]
fn a_trusted_leaf_is_accepted_with_or_without_the_ca_flag_and_is_still_checked() {
    type Change = fn(&mut CertificateParams);
    let table: [(Change, Option<&str>); 7] = [
        (|_| {}, None),
        (|params| params.subject_alt_names.clear(), None),
        (
            |params| {
                params.subject_alt_names = CertificateParams::new(["other.test".to_owned()])
                    .unwrap()
                    .subject_alt_names
            },
            Some("not valid for the name 127.0.0.1, only for DNS:other.test"),
        ),
        (
            |params| {
                params.subject_alt_names.clear();
                params
                    .distinguished_name
                    .push(DnType::CommonName, "other.test");
            },
            Some("only for CN=other.test"),
        ),
        (
            |params| params.not_after = date_time_ymd(2001, 2, 3),
            Some("expired on 2001-02-03T00:00:00Z"),
        ),
        (
            |params| params.not_before = date_time_ymd(3000, 1, 1),
            Some("not valid until 3000-01-01"),
        ),
        (
            |params| params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ClientAuth],
            Some("not meant for a TLS server"),
        ),
    ];
    let root = authority("root", None);
    let middle = authority("middle", Some(&root));
    for (change, refusal) in table {
        for flag in [IsCa::ExplicitNoCa, AUTHORITY] {
            let [own, issued] = [None, Some(&middle)].map(|issuer| {
                issue(HOST, issuer, |params| {
                    params.is_ca = flag;
                    change(params);
                })
            });
            for error in [
                verdict(&own, &[&own]),
                verdict(&root, &[&issued, &middle]),
                verdict(&issued, &[&issued]),
            ] {
                match refusal {
                    Some(words) => assert_says(&error, words),
                    None => assert_eq!(error, Value::Null),
                }
            }
        }
    }
}

#[test]
fn the_ca_flag_does_not_make_a_certificate_trusted() {
    let (root, namesake) = (authority("root", None), authority("root", None));
    assert_says(
        &verdict(&root, &[&authority("own", None)]),
        "self-signed, or its issuer is unknown",
    );
    for forged in [&namesake, &authority("leaf", Some(&namesake))] {
        assert_says(&verdict(&root, &[forged]), "signature that does not verify");
    }
    let plain = issue("plain", Some(&root), |_| {});
    let below = authority("below", Some(&plain));
    assert_says(&verdict(&root, &[&below, &plain]), "not a CA");
}

#[test]
fn a_common_name_does_not_escape_a_name_constraint() {
    let root = authority("root", None);
    for issuer in [None, Some(&root)] {
        let narrow = issue("narrow", issuer, |params| {
            params.is_ca = AUTHORITY;
            params.subject_alt_names.clear();
            params.name_constraints = Some(NameConstraints {
                permitted_subtrees: vec![GeneralSubtree::DnsName("other.test".to_owned())],
                excluded_subtrees: Vec::new(),
            });
        });
        let leaf = issue(HOST, Some(&narrow), |params| {
            params.subject_alt_names.clear()
        });
        let error = match issuer {
            Some(root) => verdict(root, &[&leaf, &narrow]),
            None => verdict(&narrow, &[&leaf]),
        };
        assert_says(&error, "not valid for the name");
    }
}

#[test]
fn a_failed_handshake_names_its_cause() {
    let table: [(&[u8], &str); 6] = [
        (
            b"\x15\x03\x03\0\x02\x02\x28",
            "no CBC cipher, RSA key exchange or client certificate (TLS alert 40)",
        ),
        (b"\x15\x03\x01\0\x02\x02\x46", "neither TLS 1.2 nor TLS 1.3"),
        (
            b"\x15\x03\x03\0\x02\x02\x70",
            "does not serve this host name",
        ),
        (
            b"\x15\x03\x03\0\x02\x02\xee",
            "ended the session (TLS alert 238)",
        ),
        (
            b"HTTP/1.1 400 Bad Request\r\n\r\n",
            "does not speak TLS on this port",
        ),
        (b"", "during the handshake"),
    ];
    for (reply, words) in table {
        let server = Server::raw("https", move |socket| {
            let _ = socket.read(&mut [0; 4096])?;
            socket.write_all(reply)
        });
        assert_says(&Probe::new(KEEP_BODY, server).first_call()["error"], words);
    }
}

#[test]
fn a_damaged_record_is_named_and_a_bare_close_ends_a_body() {
    let own = authority("own", None);
    let damaged = serving(&[&own], |stream| {
        stream
            .sock
            .write_all(&[&b"\x17\x03\x03\0\x20"[..], &[0; 32]].concat())
    });
    assert_says(
        &call_trusting(&own, damaged)["error"],
        "a TLS record was damaged",
    );
    let unframed = serving(&[&own], |stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\nall")
    });
    assert_eq!(body_of(&call_trusting(&own, unframed)), "all");
}
