//! Plain text: decoding it from bytes, holding it to the limits on its size, and escaping it.

use std::io::Read;

use encoding_rs::UTF_8;

use crate::error::{Error, Place, Result};
use crate::limits;

/// Reads UTF-8, or what a byte-order mark names, and gives `\n` line ends. Any other byte becomes
/// U+FFFD, so that a file in an old code page loses only the letters of its names and comments.
pub fn read(origin: &str, stream: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    let mut limited = stream.take(limits::TEXT_BYTES as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(|cause| unreadable(origin, &cause))?;
    if bytes.len() > limits::TEXT_BYTES {
        let limit = limits::TEXT_BYTES >> 20;
        return Err(Error::input(format!("{origin} is larger than the limit of {limit} MiB")));
    }
    let (text, ..) = UTF_8.decode(&bytes);
    if text.contains('\0') {
        return Err(unreadable(origin, &"it is neither text nor a PNG").help("save text as UTF-8"));
    }
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_end().trim_end_matches('\u{1a}');
    Ok(unfenced(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") + "\n"))
}

/// Empties the lines of a Markdown fence around the whole text, which keeps the others' numbers.
fn unfenced(text: String) -> String {
    if !text.trim_start().starts_with("```") {
        return text;
    }
    text.lines()
        .flat_map(|line| [if line.trim_start().starts_with("```") { "" } else { line }, "\n"])
        .collect()
}

pub fn unreadable(origin: &str, cause: &dyn std::fmt::Display) -> Error {
    Error::input(format!("cannot read {origin}: {cause}"))
}

/// Escapes `text` for the content of an XML element. XML has no way to write most control
/// characters, so they become spaces.
pub fn escaped(text: &str) -> String {
    let is_illegal = |letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter);
    let text = text.replace(is_illegal, " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Each of these signs counts as a token by itself.
const SIGNS: &str = "\n,;|&:=()[]{}<>";

/// Returns whether another program's text is within [`limits::TOKENS`]. A parser keeps a few
/// hundred bytes for each token, so a text that is within the limit on bytes could still take
/// gigabytes. Counting takes no memory.
pub fn has_few_tokens(text: &str) -> bool {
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
pub fn check_tokens(part: &Place) -> Result<()> {
    if has_few_tokens(part.text()) { Ok(()) } else { Err(too_many_tokens(&part.source.name)) }
}

/// The error quotes nothing, since no one place is at fault.
pub fn too_many_tokens(origin: &str) -> Error {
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

/// Cuts `text` at each of `separators` that is outside round brackets.
pub fn split_outside_brackets<'a>(
    text: &'a str,
    separators: &'a [char],
) -> impl Iterator<Item = &'a str> {
    let mut open = 0;
    text.split(move |letter: char| {
        open += i32::from(letter == '(') - i32::from(letter == ')');
        open == 0 && separators.contains(&letter)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_exact() {
        let words = "0.5 -1e3,".repeat(limits::TOKENS / 4) + &"\n".repeat(limits::TOKENS / 4);
        assert!(has_few_tokens(&words) && !has_few_tokens(&(words + "a")));
    }
}
