//! Writing to the terminal, for the two fronts.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{At, Result};
use crate::files::write_atomically;
use crate::phrase::inert;
use crate::session::Progress;

/// In a log, the first line of progress comes after this, and the later ones twice as far apart.
const FIRST_LOG_LINE: Duration = Duration::from_secs(5);

/// Prints styled text, without the styles where stdout is no terminal. A reader that has left,
/// such as `head`, is no error.
pub(crate) fn print(text: &str) {
    let _ = anstream::stdout().write_all(text.as_bytes());
}

/// Prints a line that holds users' text.
pub(crate) fn print_line(text: &str) {
    print(&format!("{}\n", inert(text)));
}

pub(crate) fn write_or_print(path: Option<&Path>, text: &str) -> Result<()> {
    match path {
        Some(path) => write_atomically(path, text),
        None => match io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).at("stdout"),
            _ => Ok(()),
        },
    }
}

/// Prints a line that is no part of a report.
pub(crate) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", inert(text));
}

/// Shows progress on stderr: a bar on a terminal, and a line now and then in a log.
pub(crate) fn progress_meter() -> impl FnMut(Progress) {
    let bar = ProgressBar::no_length().with_finish(indicatif::ProgressFinish::AndClear);
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}") {
        bar.set_style(style);
    }
    let (started, mut next_line) = (Instant::now(), FIRST_LOG_LINE);
    move |Progress {
              total,
              done,
              failed,
          }| {
        if !bar.is_hidden() {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(if failed > 0 {
                format!("({failed} failed)")
            } else {
                String::new()
            });
        } else if started.elapsed() >= next_line && done < total {
            next_line = started.elapsed() + 2 * FIRST_LOG_LINE;
            note(&format!(
                "progress: {done} of {total} trials, {failed} failed, after {} s",
                started.elapsed().as_secs()
            ));
        }
    }
}
