//! `lace-mock`: serves a `server.toml` by itself.

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lace_mock_server::{Certificates, Script, Server, stop_signal};

const MAX_SCRIPT_BYTES: u64 = 16 << 20;

/// Serves a server.toml on loopback, and shows each request, until Ctrl-C.
#[derive(Parser)]
#[command(name = "lace-mock", version)]
struct Arguments {
    /// The server.toml to serve
    script: PathBuf,
    /// The main origin's port [default: a free one]
    #[arg(long)]
    port: Option<u16>,
    /// A folder of certificates, as `lace-conformance --generate-certs` writes it
    #[arg(long, value_name = "DIR")]
    certs_dir: Option<PathBuf>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match serve(Arguments::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(
                io::stderr(),
                "error: {}",
                lace_text::printable(&error.to_string())
            );
            ExitCode::from(2)
        }
    }
}

async fn serve(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let stopped = stop_signal()?;
    let text = lace_text::read(&arguments.script, MAX_SCRIPT_BYTES)?;
    let script = Script::from_toml(&text)
        .map_err(|cause| format!("{}: {cause}", arguments.script.display()))?;
    let certificates = match &arguments.certs_dir {
        Some(folder) => Certificates::load(folder)?,
        None => Certificates::generate()?,
    };
    let mut ca_file = tempfile::Builder::new()
        .prefix("lace-ca-")
        .suffix(".pem")
        .tempfile()?;
    ca_file.write_all(certificates.ca_pem().as_bytes())?;

    let server = Server::start_on(arguments.port.unwrap_or(0), &script, &certificates).await?;
    let mut out = io::stdout();
    for (name, value) in server.placeholders() {
        writeln!(out, "{name} = {value}")?;
    }
    writeln!(out, "ca_cert = {}", ca_file.path().display())?;
    tokio::select! {
        biased;
        () = server.narrate(|arrival| drop(writeln!(out, "{arrival}"))) => {}
        () = stopped => {}
    }
    let traffic = server.finish().await;
    let (requests, faults) = (traffic.requests.len(), traffic.faults.len());
    let _ = writeln!(out, "requests: {requests}, faults: {faults}");
    if let Some(trouble) = traffic.trouble {
        return Err(trouble.into());
    }
    Ok(())
}
