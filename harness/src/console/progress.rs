//! The progress of a run on the command line.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::note;
use crate::session::Progress;

/// In a log, the first line of progress comes after this, and the later ones twice as far apart.
const FIRST_LOG_LINE: Duration = Duration::from_secs(5);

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
              ..
          }| {
        if !bar.is_hidden() {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(if failed > 0 {
                format!("({failed} failed or blocked)")
            } else {
                String::new()
            });
        } else if started.elapsed() >= next_line && done < total {
            next_line = started.elapsed() + 2 * FIRST_LOG_LINE;
            note(&format!(
                "progress: {done} of {total} trials, {failed} failed or blocked, after {} s",
                started.elapsed().as_secs()
            ));
        }
    }
}
