//! Shows two states of a passage as `git diff --word-diff` does.

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// How many unchanged words stay on each side of a change.
const CONTEXT_WORDS: usize = 12;

/// Every change is shown in full. Only long unchanged stretches are shortened.
pub(crate) fn word_diff(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|it| it.replace('`', ""));
    let [old, new] = [&old, &new].map(|it| it.split_whitespace().collect::<Vec<_>>());
    let marked = |words: &[&str], open: &str, close: &str| match words {
        [] => String::new(),
        _ => format!("{open}{}{close}", words.join(" ")),
    };
    let mut pieces = Vec::new();
    for step in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, gone, come) = step.as_tag_tuple();
        let (gone, come) = (&old[gone], &new[come]);
        pieces.push(match tag {
            DiffTag::Equal if come.len() > 2 * CONTEXT_WORDS + 1 => {
                let (start, end) = (&come[..CONTEXT_WORDS], &come[come.len() - CONTEXT_WORDS..]);
                format!("{} … {}", start.join(" "), end.join(" "))
            }
            DiffTag::Equal => come.join(" "),
            _ => marked(gone, "[-", "-]") + &marked(come, "{+", "+}"),
        });
    }
    pieces.join(" ")
}
