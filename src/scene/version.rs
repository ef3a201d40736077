//! The versions of the scene format. `document/migration.rs` brings an earlier one up to date.

/// The one that frond writes.
pub const VERSION: u64 = 2;

/// Whether frond wrote `text` as a scene of version 1.
pub fn is_version_1(text: &str) -> bool {
    text.starts_with("version = 1\n")
}
