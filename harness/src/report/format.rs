//! Every format that a run can be reported in.

use super::{json, junit, markdown, tap, text};
use crate::error::{Result, SetupError};
use crate::verdict::Report;

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Format {
    /// Plain text, for reading in a terminal
    Text,
    /// Test Anything Protocol (TAP) version 13, with one line for each trial
    Tap,
    /// JUnit XML, which most CI systems can display
    Junit,
    /// A complete record of the run in JSON, which the `report` command can read
    Json,
    /// A Markdown summary for a pull request or a CI job
    Markdown,
    /// A single HTML page, which can show several executors side by side
    #[cfg(feature = "cli")]
    Html,
    /// An SVG badge that shows the verdict
    #[cfg(feature = "cli")]
    Badge,
}

impl Format {
    /// Takes one report for each executor.
    pub(crate) fn render(self, reports: &[Report]) -> Result<String> {
        let only = || match reports {
            [report] => Ok(report),
            _ => Err(SetupError::new(
                "this format can show only one executor's run; use markdown, html or badge to compare several",
            )),
        };
        match self {
            Self::Text => {
                let styled = text::render(only()?, &text::Options::default());
                Ok(super::style::plain(&styled))
            }
            Self::Tap => only().map(tap::render),
            Self::Junit => junit::render(only()?),
            Self::Json => json::render(only()?),
            Self::Markdown => Ok(markdown::render(reports)),
            #[cfg(feature = "cli")]
            Self::Html => Ok(super::html::render(reports)),
            #[cfg(feature = "cli")]
            Self::Badge => Ok(super::badge::render(reports)),
        }
    }
}
