//! Counting a text's tokens before it is parsed.
//!
//! A parser keeps a few hundred bytes for each token, so a text that is within the limit on bytes
//! could still take gigabytes. Counting takes no memory. The errors quote nothing, since no one
//! place is at fault.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use super::version::is_version_1;
use crate::error::{Error, Place, Result};
use crate::limits;

/// Each is a token by itself.
const SIGNS: &str = "\n,;|&:=()[]{}<>";

/// Whether another program's text is within [`limits::TOKENS`].
pub fn are_within_limit(text: &str) -> bool {
    if text.len() <= limits::TOKENS {
        return true;
    }
    let mut is_in_word = false;
    let begins_token = |letter: &char| {
        let is_sign = SIGNS.contains(*letter);
        let was_in_word = std::mem::replace(&mut is_in_word, !is_sign && !letter.is_whitespace());
        is_sign || is_in_word && !was_in_word
    };
    text.chars().filter(begins_token).nth(limits::TOKENS).is_none()
}

/// Refuses another program's file, or one entry of it, that is past [`limits::TOKENS`].
pub fn check(part: &Place) -> Result<()> {
    if are_within_limit(part.text()) { Ok(()) } else { Err(too_many(&part.source.name)) }
}

/// The same for TOML, in which a string is one token however long it is.
pub fn check_toml(origin: &str, text: &str) -> Result<()> {
    // Version 1 had no such limit, and what was stored then must open.
    if text.len() <= limits::TOKENS || is_version_1(text) {
        return Ok(());
    }
    let is_counted = |kind: &TokenKind| !matches!(kind, TokenKind::Whitespace | TokenKind::Eof);
    let mut kinds = Source::new(text).lex().map(|token| token.kind()).filter(is_counted);
    kinds.nth(limits::TOKENS).map_or(Ok(()), |_| Err(too_many(origin)))
}

fn too_many(origin: &str) -> Error {
    let limit = limits::TOKENS;
    Error::input(format!("{origin} has more words, signs and lines than the limit of {limit}"))
}

/// Refuses a file whose braces could open more than [`limits::ENTRIES`].
pub fn check_braces(file: &Place) -> Result<()> {
    check_entries(file, file.text().matches('{').count())
}

pub fn check_entries(file: &Place, count: usize) -> Result<()> {
    if count <= limits::ENTRIES {
        return Ok(());
    }
    let origin = &file.source.name;
    let limit = limits::ENTRIES;
    Err(Error::input(format!("{origin} has more entries than the limit of {limit}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_exact() {
        let words = "0.5 -1e3,".repeat(limits::TOKENS / 4) + &"\n".repeat(limits::TOKENS / 4);
        assert!(are_within_limit(&words) && !are_within_limit(&(words + "a")));
    }
}
