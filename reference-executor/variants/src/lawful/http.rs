//! Allowed variations in requests, TLS, cookies and sizes.

use serde_json::{Value, json};

use crate::json::Json;
use crate::outline::{Fields, unquoted};
use crate::run::Run;
use crate::variant::{Variant, variant};

const IMPLICIT_HEADERS: [(&str, &str); 2] = [("Accept", "*/*"), ("Accept-Encoding", "identity")];

pub(super) const VARIANTS: &[Variant] = &[
    variant(
        "untrusted-test-ca",
        "Ignores SSL_CERT_FILE and its kin; §3.2 does not say which authorities are trusted.",
        |run| run.unset(&["SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS"]),
    ),
    variant(
        "no-certificate-when-lax",
        "Gives certificate: null under rejectInvalidCerts: false, as §3.4.2 allows.",
        no_certificate_when_lax,
    ),
    variant(
        "certificate-dates-with-offset",
        "Writes a certificate's dates with +00:00, where no script reads them; §3.4.2 asks for \
         ISO 8601 in UTC.",
        |run| {
            if !run.script().contains("this.tls") {
                run.records(|record| {
                    for date in ["notBefore", "notAfter"] {
                        let offset = record["response"]["tls"]["certificate"][date]
                            .text()
                            .replace('Z', "+00:00");
                        record.set(&format!("/response/tls/certificate/{date}"), offset);
                    }
                });
            }
        },
    ),
    variant(
        "other-user-agent",
        "Has a version and a name of its own in the default User-Agent (§3.6).",
        |run| {
            if run.is("run") {
                run.edit_config(|config| {
                    let executor = &config["executor"];
                    if (executor.is_null() || executor.is_object())
                        && executor["user_agent"].is_null()
                    {
                        config["executor"]["user_agent"] = "lace-probe/12.40.3 (acme-go)".into();
                    }
                });
            }
        },
    ),
    variant(
        "implicit-accept-headers",
        "Its HTTP stack adds Accept and Accept-Encoding: identity, which it does not record; \
         §3.6 says only should.",
        implicit_accept_headers,
    ),
    variant(
        "own-cookies-from-z-to-a",
        "Sends a call's own cookies in falling order of name; checklist 6 fixes none.",
        |run| {
            run.edit_calls(|call| {
                call.config.edit("cookies", |cookies| {
                    cookies
                        .0
                        .sort_by(|(left, _), (right, _)| unquoted(right).cmp(unquoted(left)));
                })
            });
        },
    ),
    variant(
        "fresh-empties-named-jars",
        "Empties the named jars too under fresh, which in §3.3 discards all cookies.",
        |run| {
            let mut generation = 0;
            run.edit_calls_hiding("cookieJar", |call| {
                let jar = call.jar().to_owned();
                let named = jar
                    .strip_prefix("named:")
                    .or(jar.strip_suffix(":selective_clear"));
                generation += usize::from(jar == "fresh");
                match named {
                    None | Some("" | "default" | "selective_clear") => {}
                    Some(_) if generation == 0 => {}
                    Some(_) if jar.starts_with("named:") => {
                        call.set_jar(&format!("{jar}0{generation}"))
                    }
                    Some(name) => call.set_jar(&format!("{name}0{generation}:selective_clear")),
                }
            });
        },
    ),
    variant(
        "decimal-size-units",
        "Takes k, m and g in a literal bodySize as powers of 1000; §4.3 does not say which.",
        decimal_size_units,
    ),
];

fn no_certificate_when_lax(run: &mut Run) {
    let (present, absent) = ("this.tls.certificate", "this.tls.absentCertificate");
    run.edit_calls(|call| {
        if call.setting("security", "rejectInvalidCerts").as_deref() == Some("false") {
            for (_, inside) in &mut call.chain.0 {
                *inside = inside.replace(present, absent);
            }
        }
    });
    run.disguise(absent, present);
    let hide = &mut |value: &mut Value| {
        if value["cipher"].is_string() {
            value.set("/certificate", Value::Null);
        }
    };
    let is_lax = |record: &Value| record["config"]["security"]["rejectInvalidCerts"] == false;
    run.result(|result| {
        let calls = result["calls"].list();
        if calls
            .iter()
            .all(|record| is_lax(record) || record["response"]["tls"].is_null())
            && calls.iter().any(is_lax)
        {
            result.walk(hide);
        }
        result
            .items("/calls")
            .filter(|record| is_lax(record))
            .for_each(|record| record.walk(hide));
    });
}

fn implicit_accept_headers(run: &mut Run) {
    if run.script().to_lowercase().contains("accept") {
        return;
    }
    run.edit_calls(|call| {
        call.config.edit("headers", |headers| {
            for (name, value) in IMPLICIT_HEADERS {
                headers.set(&format!("\"{name}\""), &format!("\"{value}\""));
            }
        })
    });
    let only_implicit = Value::from_iter(IMPLICIT_HEADERS);
    let is_implicit = |key: &str, value: &Value| IMPLICIT_HEADERS.contains(&(key, value.text()));
    run.result(|result| {
        result.walk(&mut |value| value.keep_fields("", |_, field| *field != only_implicit));
        result.walk(&mut |value| value.keep_fields("", |key, field| !is_implicit(key, field)));
    });
}

fn decimal_size_units(run: &mut Run) {
    let mut sizes = Vec::new();
    let mut convert = |scopes: &mut Fields, key: &str| {
        let written = unquoted(scopes.get(key)?).to_owned();
        let (count, unit) = written.split_at(written.find(|c: char| !c.is_ascii_digit())?);
        let zeros = match unit.to_lowercase().as_str() {
            "k" | "kb" => "000",
            "m" | "mb" => "000000",
            "g" | "gb" => "000000000",
            _ => return None,
        };
        // Leading zeros make each size a string that occurs nowhere else.
        let bytes = format!(
            "000{}{}{zeros}",
            "0".repeat(sizes.len()),
            count.parse::<u32>().ok()?
        );
        scopes.set(key, &format!("\"{bytes}\""));
        sizes.push((json!(bytes), json!(written)));
        Some(())
    };
    run.edit_calls(|call| {
        for method in ["expect", "check"] {
            call.edit_scopes(method, |scopes| {
                convert(scopes, "bodySize");
                scopes.edit("bodySize", |full| _ = convert(full, "value"));
            });
        }
    });
    run.result(|result| {
        sizes
            .iter()
            .for_each(|(bytes, written)| result.replace_equal(bytes, written))
    });
}
