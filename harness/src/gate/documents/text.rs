//! Reads the spec's text into passages, and passages into the words that carry their meaning.

pub(super) mod code_blocks;
pub(super) mod english;
pub(super) mod markdown;
pub(super) mod passage;
pub(super) mod productions;
pub(super) mod rewording;
pub(super) mod word_diff;
pub(super) mod words;
