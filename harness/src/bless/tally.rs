//! Formats the messages that `bless` prints, on the command line and under `cargo test`.

use super::Blessing;
use crate::phrase::one_line;
use crate::report::evidence::coloured_diff;

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) recorded: usize,
    pub(crate) failing: usize,
}

impl Tally {
    /// Counts it, and returns the styled lines that describe it.
    pub(crate) fn add(&mut self, blessing: Blessing) -> String {
        let problem = match blessing {
            Blessing::Recorded { file, diff } => {
                self.recorded += 1;
                let file = one_line(&file.to_string_lossy());
                return format!("{file}\n{}\n", coloured_diff(&diff));
            }
            Blessing::Refused { trial, why } => format!("refused {trial}: {why}"),
            Blessing::StillFails { trial, mismatch } => {
                format!("{trial} still fails, and you must edit the case yourself: {mismatch}")
            }
        };
        self.failing += 1;
        one_line(&problem) + "\n"
    }

    pub(crate) fn summary(&self, is_dry: bool) -> String {
        let verb = if is_dry { "to record" } else { "recorded" };
        let advice = match self.recorded {
            0 => "",
            _ => {
                "\nCheck each recording against the spec, and delete the parts that the case is not about."
            }
        };
        let (recorded, failing) = (self.recorded, self.failing);
        format!("{recorded} {verb}, {failing} refused or still failing{advice}")
    }
}
