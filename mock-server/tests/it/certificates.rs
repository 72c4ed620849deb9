//! The certificates: their dates, their facts and their files.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use lace_mock_server::Certificates;
use x509_parser::pem::parse_x509_pem;

const LEAVES: [&str; 4] = ["valid", "expired", "wrong_host", "self_signed"];

fn facts(certificates: &Certificates) -> BTreeMap<&str, &str> {
    certificates.placeholders().collect()
}

fn saved() -> (tempfile::TempDir, Certificates) {
    let folder = tempfile::tempdir().unwrap();
    let certificates = Certificates::generate().unwrap();
    certificates.save(folder.path()).unwrap();
    (folder, certificates)
}

fn names_in(folder: &Path) -> Vec<std::ffi::OsString> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().file_name()).collect()
}

#[test]
fn every_leaf_lasts_under_825_days_and_only_one_has_expired() {
    let (folder, _) = saved();
    for name in LEAVES {
        let text = fs::read(folder.path().join(format!("{name}.pem"))).unwrap();
        let (_, pem) = parse_x509_pem(&text).unwrap();
        let validity = pem.parse_x509().unwrap().validity().clone();
        let seconds = validity.not_after.timestamp() - validity.not_before.timestamp();
        assert!(seconds < 825 * 24 * 60 * 60, "{name}");
        assert_eq!(validity.is_valid(), name != "expired", "{name}");
    }
}

#[test]
fn a_long_lived_set_has_the_same_ca_and_fixed_dates() {
    let certificates = Certificates::generate().unwrap();
    let long_lived = certificates.long_lived().unwrap();
    assert_eq!(long_lived.ca_pem(), certificates.ca_pem());
    assert_eq!(
        facts(&long_lived),
        BTreeMap::from([
            ("cert_subject", "localhost"),
            ("cert_issuer", "Lace test CA"),
            ("cert_not_before", "2020-01-01T00:00:00"),
            ("cert_not_after", "2099-01-01T00:00:00"),
            ("cert_alt_name", "IP:127.0.0.1"),
        ])
    );
}

#[test]
fn a_loaded_set_gives_the_facts_of_its_own_leaf() {
    let (folder, generated) = saved();
    let loaded = Certificates::load(folder.path()).unwrap();
    assert_eq!(facts(&loaded), facts(&generated));

    let other = rcgen::generate_simple_self_signed(["elsewhere.test".to_owned()]).unwrap();
    fs::write(folder.path().join("valid.pem"), other.cert.pem()).unwrap();
    let key = other.signing_key.serialize_pem();
    fs::write(folder.path().join("valid.key"), key).unwrap();
    let loaded = Certificates::load(folder.path()).unwrap();
    assert_eq!(facts(&loaded)["cert_alt_name"], "DNS:elsewhere.test");
    assert_eq!(facts(&loaded.long_lived().unwrap()), facts(&loaded));
}

#[test]
fn a_file_without_a_certificate_is_named() {
    for name in ["ca.pem", "expired.pem"] {
        let (folder, _) = saved();
        fs::write(folder.path().join(name), "junk").unwrap();
        let error = Certificates::load(folder.path()).err().unwrap().to_string();
        assert!(
            error.contains(name) && error.contains("no certificate"),
            "{error}"
        );
    }
}

#[test]
fn saving_beside_any_of_its_files_writes_nothing() {
    let (whole, certificates) = saved();
    let names = names_in(whole.path());
    assert_eq!(names.len(), 9);
    for name in names {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(&name);
        fs::write(&path, "mine").unwrap();
        let error = certificates.save(folder.path()).unwrap_err().to_string();
        assert!(error.starts_with(path.to_str().unwrap()), "{error}");
        assert_eq!(fs::read_to_string(path).unwrap(), "mine");
        assert_eq!(names_in(folder.path()), [name]);
    }
}

#[cfg(unix)]
#[test]
fn only_their_owner_can_read_the_keys() {
    use std::os::unix::fs::PermissionsExt;

    let (folder, _) = saved();
    for name in LEAVES {
        let key = fs::metadata(folder.path().join(format!("{name}.key"))).unwrap();
        assert_eq!(key.permissions().mode() & 0o777, 0o600);
    }
}

#[test]
#[ignore = "needs Java's keytool"]
fn java_reads_the_trust_store() {
    let (folder, certificates) = saved();
    let path = folder.path().join("trust.jks");
    fs::write(&path, certificates.java_trust_store()).unwrap();
    let list = |password: &str| {
        assert_cmd::Command::new("keytool")
            .args(["-list", "-rfc", "-storepass", password, "-keystore"])
            .arg(&path)
            .assert()
    };
    let listed = list("changeit").success().get_output().stdout.clone();
    let listed = String::from_utf8_lossy(&listed).replace('\r', "");
    assert!(
        listed.contains(&certificates.ca_pem().replace('\r', "")),
        "{listed}"
    );
    list("another").failure();
}
