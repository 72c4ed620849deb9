//! A hash function that is the same in every release, unlike the standard library's. Shards and
//! stored reports rely on that.

/// FNV-1a, then mixed so that like inputs spread.
pub(crate) fn hash(bytes: impl AsRef<[u8]>) -> u64 {
    let hash = bytes
        .as_ref()
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A hash of a name and its contents.
pub(crate) fn named(name: &str, contents: u64) -> u64 {
    hash([name.as_bytes(), &contents.to_le_bytes()].concat())
}

/// Combines a set of hashes into one, regardless of their order.
pub(crate) fn of_set(hashes: impl IntoIterator<Item = u64>) -> u64 {
    hashes.into_iter().fold(0, u64::wrapping_add)
}
