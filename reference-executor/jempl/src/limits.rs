//! The limits on size, depth and work. `docs/jempl.md` states these figures.

/// Bytes in a file of data, and in a value once its aliases or shared parts are written out.
pub(crate) const BYTES: usize = 256 << 20;

/// Bytes in a template or a file of partials. Its syntax tree can take 80 times as much.
pub(crate) const TEMPLATE_BYTES: usize = 32 << 20;

/// Values and keys in an input file. One that is two bytes long can take 100 in memory.
pub(crate) const FILE_VALUES: usize = 10_000_000;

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
