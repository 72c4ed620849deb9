//! Stops a render that goes too deep, takes too long or grows too large.

use crate::error::{Error, Result};
use crate::limits;
use crate::value::Value;

#[derive(Default)]
pub(super) struct Budget {
    depth: usize,
    steps: usize,
}

impl Budget {
    pub(super) fn enter(&mut self) -> Result<()> {
        self.depth += 1;
        check(self.depth, limits::RENDER_DEPTH, "levels of nesting")?;
        self.spend(1)
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        check(self.steps, limits::STEPS, "steps")
    }

    pub(super) fn spend_on_text(&mut self, bytes: usize) -> Result<()> {
        self.spend(bytes / limits::BYTES_PER_STEP)
    }
}

pub(super) fn check_extent(value: &Value) -> Result<()> {
    let extent = value.extent();
    check(extent.depth, limits::RENDER_DEPTH, "levels of nesting")?;
    check(extent.bytes, limits::BYTES, "bytes")
}

fn check(used: usize, limit: usize, unit: &str) -> Result<()> {
    if used > limit {
        return Err(Error::Render(format!(
            "rendering goes past the limit of {limit} {unit}"
        )));
    }
    Ok(())
}
