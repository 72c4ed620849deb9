//! The conformance cases for Lace and Jempl, embedded. The cases are model-written, from each
//! language's specification.

static LACE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/lace"));
static JEMPL: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/jempl"));

/// The path and contents of every file of a suite, `"lace"` or `"jempl"`.
pub fn files(suite: &str) -> Option<impl Iterator<Item = (&'static str, &'static [u8])> + use<>> {
    let mut packed = match suite {
        "lace" => LACE,
        "jempl" => JEMPL,
        _ => return None,
    };
    // build.rs describes the format.
    let mut next_field = move || {
        let (length, rest) = packed.split_first_chunk()?;
        let field;
        (field, packed) = rest.split_at(u32::from_le_bytes(*length) as usize);
        Some(field)
    };
    Some(std::iter::from_fn(move || {
        Some((str::from_utf8(next_field()?).ok()?, next_field()?))
    }))
}
