//! Reads the files under `witnesses`, and runs an executor on one of their entries.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use lace_mock_server::{Certificates, Request, Script, Server};
use regex::{Captures, Regex};
use serde::Deserialize;
use serde_json::{Map, Value, json};

/// In `script`, `files` and `replies`, `<<3|a#>>` stands for `a0a1a2`. In `script`, `GET` is a
/// plain request, and the server's placeholders, such as `{origin}`, are filled.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Witness {
    /// The words around the script: `run` if there are none.
    command: Option<String>,
    /// Saved as `probe/probe.lace`. One request that expects 200 if there is none.
    script: Option<String>,
    files: BTreeMap<String, String>,
    env: BTreeMap<String, String>,
    tls: Option<String>,
    /// The mock server's replies, in order. Every later request gets an empty 200.
    replies: Vec<Value>,
    /// Runs twice in the same folder, and looks at the second run.
    twice: bool,
    /// A pointer into `json`, `stdout`, `stderr`, `code`, `requests`, `files` or
    /// `elapsedOverTimestamps`.
    at: String,
    /// What the reference has there and the variant has not: this value, text that matches a
    /// pattern or lacks a string, or so many items. With none of these, the reference has nothing there.
    is: Option<Value>,
    matches: Option<String>,
    lacks: Option<String>,
    items: Option<usize>,
}

pub(crate) fn all() -> BTreeMap<String, Witness> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/witnesses");
    let repeats = Regex::new(r"<<(\d+)\|(.*?)>>").unwrap();
    let repeat = |found: &Captures| -> String {
        let count: usize = found[1].parse().unwrap();
        (0..count)
            .map(|at| found[2].replace('#', &at.to_string()))
            .collect()
    };
    let read = |entry: std::io::Result<fs::DirEntry>| -> BTreeMap<String, Witness> {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        toml::from_str(&repeats.replace_all(&text, repeat))
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

impl Witness {
    pub(crate) fn holds(&self, seen: &Value) -> bool {
        let Some(found) = seen.pointer(&self.at) else {
            return self.is.is_none()
                && self.matches.is_none()
                && self.items.is_none()
                && self.lacks.is_none();
        };
        let text = found
            .as_str()
            .map_or_else(|| found.to_string(), String::from);
        match (&self.is, &self.matches, self.items) {
            (Some(value), ..) => found == value,
            (_, Some(pattern), _) => Regex::new(pattern).unwrap().is_match(&text),
            (.., Some(count)) => found.as_array().is_some_and(|items| items.len() == count),
            _ => self.lacks.as_ref().is_some_and(|part| !text.contains(part)),
        }
    }

    pub(crate) async fn observe(
        &self,
        executor: &[&str],
        omitted: Option<&str>,
        certificates: &Certificates,
    ) -> Value {
        let server = Server::start(&self.exchanges(), certificates)
            .await
            .unwrap();
        let scratch = tempfile::tempdir().unwrap();
        self.stage(scratch.path(), &server, certificates);

        let mut words = self.command.as_deref().unwrap_or("run").split(' ');
        let mut command = Command::new(executor[0]);
        command
            .args(&executor[1..])
            .args(words.next())
            .arg("probe/probe.lace")
            .args(words);
        command
            .current_dir(&scratch)
            .env("SSL_CERT_FILE", "ca.pem")
            .envs(&self.env);
        command.envs(omitted.map(|features| ("LACE_OMIT", features)));
        let twice = self.twice;
        let output = tokio::task::spawn_blocking(move || {
            if twice {
                command.output().unwrap();
            }
            command.output().unwrap()
        });
        let output = output.await.unwrap();

        let json: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        let files = files_under(scratch.path());
        // A variant that ignores TMPDIR saves this outside the scratch folder.
        if let Some(body) = json["calls"][0]["response"]["bodyPath"]
            .as_str()
            .map(Path::new)
            && body.is_absolute()
        {
            let _ = fs::remove_file(body).and_then(|()| fs::remove_dir(body.with_file_name("")));
        }
        let requests: Vec<_> = server
            .finish()
            .await
            .requests
            .iter()
            .map(described)
            .collect();
        json!({
            "code": output.status.code(),
            "stderr": String::from_utf8_lossy(&output.stderr),
            "elapsedOverTimestamps": elapsed_over_timestamps(&json),
            "json": json,
            "requests": requests,
            "files": files,
            "stdout": String::from_utf8_lossy(&output.stdout),
        })
    }

    fn exchanges(&self) -> Script {
        let mut exchanges: Vec<_> = self
            .replies
            .iter()
            .map(|reply| json!({ "reply": reply }))
            .collect();
        exchanges.push(json!({ "reply": {}, "forever": true }));
        let mut script = json!({ "exchange": exchanges });
        if let Some(certificate) = &self.tls {
            script["tls"] = json!(certificate);
        }
        Script::from_json(script).unwrap()
    }

    fn stage(&self, folder: &Path, server: &Server, certificates: &Certificates) {
        let script = self.script.as_deref().unwrap_or("GET.expect(status: 200)");
        let mut script = script.replace("GET", "get(\"{origin}/\")");
        for (name, value) in server.placeholders() {
            script = script.replace(&format!("{{{name}}}"), value);
        }
        let given = self
            .files
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()));
        for (name, text) in given.chain([
            ("probe/probe.lace", &*script),
            ("ca.pem", certificates.ca_pem()),
        ]) {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }
}

fn described(request: &Request) -> Value {
    let headers = Value::from_iter(
        request
            .headers
            .iter()
            .map(|(name, value)| (name.to_lowercase(), &**value)),
    );
    let body = String::from_utf8_lossy(&request.body);
    json!({ "target": request.target, "headers": headers, "body": body })
}

/// A folder as an object, and a file as its bytes read as Latin-1.
fn files_under(path: &Path) -> Value {
    let Ok(entries) = fs::read_dir(path) else {
        return fs::read(path)
            .unwrap()
            .into_iter()
            .map(char::from)
            .collect::<String>()
            .into();
    };
    let named = |entry: fs::DirEntry| {
        (
            entry.file_name().to_string_lossy().into(),
            files_under(&entry.path()),
        )
    };
    entries
        .map(Result::unwrap)
        .map(named)
        .collect::<Map<_, _>>()
        .into()
}

/// By how many milliseconds `elapsedMs` exceeds the time from `startedAt` to `endedAt`.
fn elapsed_over_timestamps(result: &Value) -> Option<i64> {
    let into_minute = |key: &str| {
        result[key]
            .as_str()?
            .get(17..23)?
            .replace('.', "")
            .parse::<i64>()
            .ok()
    };
    let gap = (into_minute("endedAt")? - into_minute("startedAt")?).rem_euclid(60_000);
    Some(result["elapsedMs"].as_i64()? - gap)
}
