//! `lace-mock`: serves a `server.toml` by itself.

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use clap::Parser;
use lace_mock_server::{Certificates, Expectations, Script, Server, stop_signal};
use lace_pattern::Placeholders;
use lace_text::printable;

const MAX_SCRIPT_BYTES: u64 = 16 << 20;

/// Serve the HTTP replies scripted in a server.toml file on localhost until you press Ctrl-C. Each
/// request and reply is printed, and so is any difference between a request and what the file
/// expects.
#[derive(Parser)]
#[command(name = "lace-mock", version)]
struct Arguments {
    /// The server.toml file that lists the replies
    script: PathBuf,
    /// Listen on this port for the main HTTP address [default: any free port]
    #[arg(long)]
    port: Option<u16>,
    /// Load the TLS certificates from this folder, which `lace-conformance --generate-certs` can
    /// create
    #[arg(long, value_name = "DIR")]
    certs_dir: Option<PathBuf>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match serve(Arguments::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {}", printable(&error.to_string()));
            ExitCode::from(2)
        }
    }
}

async fn serve(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let stopped = stop_signal()?;
    let text = lace_text::read(&arguments.script, MAX_SCRIPT_BYTES)?;
    let in_file = |cause| format!("{}: {cause}", arguments.script.display());
    let script = Script::from_toml(&text).map_err(in_file)?;
    if let Err(cause) = script.check_satisfiable(&text) {
        let _ = writeln!(io::stderr(), "warning: {}", printable(&in_file(cause)));
    }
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

    let mut placeholders = Placeholders::default();
    for (name, value) in server.placeholders().chain(certificates.placeholders()) {
        placeholders.set(name, value);
    }
    let mut transcript = server.transcript(Some(Expectations::new(&script, &placeholders)));
    // On its own thread, so that a slow reader of the output does not hold up the replies.
    let (printer, texts) = mpsc::channel::<String>();
    let printing = thread::Builder::new()
        .spawn(move || texts.iter().try_for_each(|it| writeln!(out, "{it}")))?;
    let serving = async {
        stopped.await;
        server.finish().await
    };
    let describing = async move {
        while let Some(text) = transcript.next().await {
            let _ = printer.send(text);
        }
        let _ = printer.send(transcript.summary());
    };
    let (traffic, ()) = tokio::join!(serving, describing);
    let _ = printing.join();
    traffic.trouble.map_or(Ok(()), |it| Err(it.into()))
}
