//! Counting a text's tokens before it is parsed.
//!
//! A parser keeps a few hundred bytes for each token, so a text that is within the limit on bytes
//! could still take gigabytes. Counting takes no memory. The errors quote nothing, since no one
//! place is at fault.

use crate::error::{Error, Place, Result};
use crate::limits;

/// Each is a token by itself, in other programs' files and in TOML.
const SIGNS: &str = "\n,;|&:=()[]{}<>";
const TOML_SIGNS: &[u8] = b"\r\n.=,[]{}";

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
    Err(past_limit(&part.source.name, limits::TOKENS))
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

/// Refuses TOML that is past [`limits::TOML_TOKENS`]. A string or a comment is one token.
pub fn check_toml(origin: &str, text: &str) -> Result<()> {
    let (mut rest, mut count, mut last) = (text.as_bytes(), 0, b' ');
    while let Some(&first) = rest.first() {
        rest = &rest[toml_token_length(rest)..];
        // A stored scene gives each item of a long list a line, and must still open.
        let is_free = matches!((last, first), (_, b' ' | b'\t') | (b',', b'\n'));
        (count, last) = (count + usize::from(!is_free), first);
        if count > limits::TOML_TOKENS {
            return Err(past_limit(origin, limits::TOML_TOKENS));
        }
    }
    Ok(())
}

fn past_limit(origin: &str, limit: usize) -> Error {
    Error::input(format!("{origin} has more words, signs and lines than the limit of {limit}"))
}

/// At least 1, for a `text` that is not empty. It cuts where the `toml` crate does, even in a text
/// that is no TOML.
fn toml_token_length(text: &[u8]) -> usize {
    let until = |ends: fn(&u8) -> bool| text.iter().position(ends).unwrap_or(text.len());
    match text[0] {
        b'"' | b'\'' => toml_string_length(text),
        b'#' => until(|byte| b"\r\n".contains(byte)),
        b' ' | b'\t' => until(|byte| !b" \t".contains(byte)),
        _ => until(|byte| TOML_SIGNS.contains(byte) || b" \t#".contains(byte)).max(1),
    }
}

fn toml_string_length(text: &[u8]) -> usize {
    let quote = text[0];
    let is_multiline = text.starts_with(&[quote; 3]);
    let delimiter = &text[..if is_multiline { 3 } else { 1 }];
    let mut at = delimiter.len();
    loop {
        match &text[at..] {
            [] => return at,
            [b'\n', ..] if !is_multiline => return at,
            [b'\\', b'\\' | b'"', ..] if quote == b'"' => at += 2,
            rest if rest[0] == quote && rest.starts_with(delimiter) => {
                // A string of several lines may end in two quotes of its own.
                let quotes = rest.iter().take(if is_multiline { 5 } else { 1 });
                return at + quotes.take_while(|byte| **byte == quote).count();
            }
            _ => at += 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_toml_token_ends_where_its_syntax_says() {
        for (token, after) in [
            ("-12", ".5"),
            ("it's", " a'"),
            (",", ","),
            (" \t", "a"),
            ("# a, 'b", "\n'"),
            (r#""1,\"2\\""#, r#","3""#),
            (r"'1,\'", ",'2'"),
            ("\"\"", ",\""),
            ("'open, ", "\n'"),
            ("'''a\n'b'''''", "',1"),
            ("\"\"\"open\n,\\", ""),
        ] {
            let text = format!("{token}{after}");
            assert_eq!(toml_token_length(text.as_bytes()), token.len(), "{text}");
        }
    }

    #[test]
    fn the_limits_are_exact() {
        let words = "0.5 -1e3,".repeat(limits::TOKENS / 4) + &"\n".repeat(limits::TOKENS / 4);
        assert!(are_within_limit(&words) && !are_within_limit(&(words + "a")));
        let items = "  'a, b',\n".repeat(limits::TOML_TOKENS / 2);
        assert!(check_toml("", &items).is_ok() && check_toml("", &(items + "]")).is_err());
    }
}
