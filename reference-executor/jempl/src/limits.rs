//! What an input may ask for. `docs/jempl.md` states these figures.

/// Bytes in an input file, and in a value once its aliases or shared parts are written out.
pub(crate) const BYTES: usize = 256 << 20;

/// Levels of arrays and objects in an input file.
pub(crate) const FILE_DEPTH: usize = 100;

/// Levels of operators, parentheses and calls in one expression.
pub(crate) const EXPRESSION_DEPTH: usize = 256;

/// Partials open at one time.
pub(crate) const PARTIAL_DEPTH: usize = 64;

/// Levels of nodes open while rendering, through all partials; also levels in a rendered value.
pub(crate) const RENDER_DEPTH: usize = 1024;

/// Work in one render. A step is a node, a copied member, or [`BYTES_PER_STEP`] bytes of new text.
pub(crate) const STEPS: usize = 20_000_000;

pub(crate) const BYTES_PER_STEP: usize = 16;

/// Enough for the depths above in a debug build, whatever stack the caller has.
pub(crate) const STACK_BYTES: usize = 64 << 20;
