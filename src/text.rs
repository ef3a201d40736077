//! The one place where bytes become text, and where text becomes XML.

use std::io::Read;

use encoding_rs::UTF_8;

use crate::error::{Error, Result};
use crate::limits;

/// Reads UTF-8, or what a byte-order mark names, and gives `\n` line ends. Any other byte becomes U+FFFD,
/// so that a file in an old code page loses only the letters of its names and comments.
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

/// `text` as the content of an XML element. XML has no way to write most control characters, so
/// they become spaces.
pub fn escaped(text: &str) -> String {
    let text = text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
