//! Counting a text's tokens before it is parsed.
//!
//! A parser keeps a few hundred bytes for each token, so a text that is within the limit on bytes
//! could still take gigabytes. Counting takes no memory. The errors quote nothing, since no one
//! place is at fault.
//!
//! The formats that frond 0.2.0 read have no such limit, since whatever it opened must still open.

use crate::error::{Error, Place, Result};
use crate::limits;

/// Each is a token by itself.
const SIGNS: &str = "\n,;|&:=()[]{}<>";

/// Whether another program's text is within [`limits::TOKENS`].
pub fn are_within_limit(text: &str) -> bool {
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
    if are_within_limit(part.text()) {
        return Ok(());
    }
    let (origin, limit) = (&part.source.name, limits::TOKENS);
    Err(Error::input(format!("{origin} has more words, signs and lines than the limit of {limit}")))
}

/// Refuses a file whose braces could open more than [`limits::ENTRIES`].
pub fn check_braces(file: &Place) -> Result<()> {
    check_entries(file, file.text().matches('{').count())
}

pub fn check_entries(file: &Place, count: usize) -> Result<()> {
    if count <= limits::ENTRIES {
        return Ok(());
    }
    let (origin, limit) = (&file.source.name, limits::ENTRIES);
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
