//! Every format that a run can be reported in.

use super::{json, junit, markdown, tap, text};
use crate::error::{Result, SetupError};
use crate::verdict::Report;

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Format {
    /// For reading in a terminal
    Text,
    /// TAP version 13, with one line for each trial
    Tap,
    /// JUnit XML
    Junit,
    /// The whole record of the run, which the `report` command reads
    Json,
    /// A summary for a pull request or a CI job
    Markdown,
    /// One static page that compares executors
    #[cfg(feature = "cli")]
    Html,
    /// An SVG badge
    #[cfg(feature = "cli")]
    Badge,
}

impl Format {
    /// Takes one report for each executor.
    pub(crate) fn render(self, reports: &[Report]) -> Result<String> {
        let only = || match reports {
            [report] => Ok(report),
            _ => Err(SetupError::new(
                "this format holds one executor's run; use markdown, html or badge to compare several",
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
