//! The handshake: certificates, SNI and ALPN.

use std::io;
use std::sync::Arc;

use lace_mock_server::{Certificates, Script, Server};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio_rustls::{TlsConnector, client::TlsStream};

use crate::client::{CERTIFICATES, GET, rest, send, start};

/// Offers HTTP/2 first, as most clients do.
async fn connect(server: &Server, name: &'static str) -> io::Result<TlsStream<TcpStream>> {
    let mut roots = rustls::RootCertStore::empty();
    let ca = CertificateDer::from_pem_slice(CERTIFICATES.ca_pem().as_bytes());
    roots.add(ca.unwrap()).unwrap();
    #[allow(deprecated)]
    let mut config = rustls::ClientConfig::builder()
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    TlsConnector::from(Arc::new(config))
        .connect(name.try_into().unwrap(), send(server, b"").await)
        .await
}

#[tokio::test]
async fn each_certificate_has_just_its_own_fault() {
    let folder = tempfile::tempdir().unwrap();
    CERTIFICATES.save(folder.path()).unwrap();
    for certificates in [Certificates::load(folder.path()), CERTIFICATES.long_lived()] {
        for (identity, verdict) in [
            ("valid", "Ok"),
            ("expired", "Expired"),
            ("wrong-host", "NotValidForName"),
            ("self-signed", "UnknownIssuer"),
        ] {
            let script = Script::from_toml(&format!("tls = '{identity}'")).unwrap();
            let server = Server::start(&script, certificates.as_ref().unwrap())
                .await
                .unwrap();
            let outcome = format!("{:?}", connect(&server, "127.0.0.1").await.map(drop));
            assert!(outcome.contains(verdict), "{identity}: {outcome}");
            assert_eq!(server.finish().await.faults, [""; 0]);
        }
    }
}

#[tokio::test]
async fn sni_is_recorded_and_an_offer_of_h2_is_declined() {
    let server = start("tls = 'valid'\nhandshake_delay_ms = 1\n[[exchange]]\ntimes = 2").await;
    drop(connect(&server, "localhost").await.unwrap());
    for name in ["localhost", "127.0.0.1"] {
        let mut stream = connect(&server, name).await.unwrap();
        assert_eq!(stream.get_ref().1.alpn_protocol(), Some(&b"http/1.1"[..]));
        stream.write_all(GET).await.unwrap();
        assert!(rest(&mut stream).await.starts_with("HTTP/1.1 200 OK"));
    }
    let traffic = server.finish().await;
    let names: Vec<_> = traffic
        .requests
        .iter()
        .map(|it| it.sni.as_deref())
        .collect();
    assert_eq!(
        (names, &traffic.faults),
        (vec![Some("localhost"), None], &vec![])
    );
}
