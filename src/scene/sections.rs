//! Ultra Fractal's syntax, which its gradients and locations share: `name { section: key=value }`.

use std::str::FromStr;

use super::tokens;
use crate::error::{Place, Result};
use crate::{limits, text};

/// A compressed entry begins with a checksum, which zlib's own makes needless.
const CHECKSUM_BYTES: usize = 4;

const BASE64: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub struct Block {
    pub name: String,
    pub head: Place,
    pub body: Place,
    pub is_closed: bool,
}

pub struct Section {
    /// In lower case, and without its colon.
    pub name: String,
    pub place: Place,
    pub settings: Vec<Setting>,
}

pub struct Setting {
    /// In lower case.
    pub key: String,
    pub value: String,
    pub place: Place,
}

impl Section {
    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.settings.iter().rfind(|setting| setting.key == key)
    }
}

impl Setting {
    pub fn is(&self, value: &str) -> bool {
        self.value.eq_ignore_ascii_case(value)
    }

    pub fn parse<T: FromStr>(&self) -> Result<T> {
        let fault = |_| self.place.error(format!("`{}` is not a usable number", self.key));
        self.value.parse().map_err(fault)
    }
}

/// At least one. Comments, and the formulas that a file may carry along, are left out.
pub fn blocks(file: &Place) -> Result<Vec<Block>> {
    tokens::check_braces(file)?;
    let (mut blocks, mut name): (Vec<Block>, Option<Place>) = (Vec::new(), None);
    for word in words(file.text()) {
        let place = file.of(word);
        match (word, blocks.last_mut().filter(|block| !block.is_closed)) {
            ("}", Some(open)) => {
                open.body = file.with_span(open.body.span.start..place.span.start);
                open.is_closed = true;
                name = None;
            }
            ("{", _) => {
                let head = name.take().unwrap_or_else(|| place.clone());
                let name = head.text().trim_matches(['{', '"']).to_owned();
                let body = file.with_span(place.span.end..place.span.end);
                blocks.push(Block { name, head, body, is_closed: false });
            }
            // A name is all that stands on its line.
            _ => {
                let is_on_line = |name: &Place| {
                    !file.source.text[name.span.end..place.span.start].contains('\n')
                };
                let start =
                    name.filter(is_on_line).map_or(place.span.start, |name| name.span.start);
                name = Some(file.with_span(start..place.span.end));
            }
        }
    }
    blocks.retain(|block| {
        let name = block.name.to_lowercase();
        name != "comment"
            && ![".ufm:", ".ucl:", ".uxf:", ".ulb:"].iter().any(|at| name.contains(at))
    });
    if blocks.is_empty() {
        let error = file.with_span(0..0).error("this file has no entry");
        return Err(error.help("Ultra Fractal writes an entry as name { section: key=value ... }"));
    }
    Ok(blocks)
}

/// The sections of a block's body, which may be compressed.
pub fn read(body: &Place) -> Result<Vec<Section>> {
    let is_compressed = words(body.text()).next().is_some_and(|word| word.starts_with("::"));
    let body = &if is_compressed { unpacked(body)? } else { body.clone() };
    tokens::check(body)?;
    let mut sections: Vec<Section> = Vec::new();
    for word in words(body.text()) {
        let place = body.of(word);
        let joined: String = word.lines().map(|line| line.trim().trim_end_matches('\\')).collect();
        match (joined.split_once('='), joined.strip_suffix(':'), sections.last_mut()) {
            (Some((key, value)), _, Some(section)) => section.settings.push(Setting {
                key: key.to_lowercase(),
                value: value.trim_matches('"').to_owned(),
                place,
            }),
            (None, Some(name), _) => {
                sections.push(Section { name: name.to_lowercase(), place, settings: Vec::new() });
            }
            _ => {
                let error = place.error("this is neither a section nor a setting in one");
                return Err(
                    error.help("write key=value with no spaces, and end a wrapped line with \\")
                );
            }
        }
    }
    Ok(sections)
}

/// A word runs on inside quotes, and past a backslash that ends its line. A brace is a word.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim_start();
    std::iter::from_fn(move || {
        while rest.starts_with(';') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let mut is_quoted = false;
        let mut is_wrapped = false;
        let ends = |&(at, letter): &(usize, char)| {
            is_quoted ^= letter == '"';
            is_wrapped = is_wrapped && letter.is_whitespace()
                || letter == '\\'
                    && rest[at + 1..].trim_start_matches([' ', '\t']).starts_with('\n');
            let is_gap = letter.is_whitespace() || "{};".contains(letter);
            !is_wrapped && (letter == '\n' || is_gap && !is_quoted)
        };
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at.max(1));
        let (word, after) = rest.split_at(length);
        rest = after.trim_start();
        Some(word).filter(|word| !word.is_empty())
    })
}

/// After `::` comes a zlib stream in base 64, with the low bits of each byte first.
fn unpacked(body: &Place) -> Result<Place> {
    let digits = words(body.text()).flat_map(str::chars).filter_map(|digit| BASE64.find(digit));
    let mut bytes = Vec::new();
    let mut bits = 0;
    let mut held = 0;
    for digit in digits {
        bits |= digit << held;
        held += 6;
        if held >= 8 {
            bytes.push(bits as u8);
            bits >>= 8;
            held -= 8;
        }
    }
    let mut stream =
        flate2::read::ZlibDecoder::new(bytes.get(CHECKSUM_BYTES..).unwrap_or_default());
    let origin = format!("{}, unpacked", body.source.name);
    let text = text::read(&origin, &mut stream).map_err(|error| {
        if stream.total_out() > limits::TEXT_BYTES as u64 {
            return error;
        }
        body.of(words(body.text()).next().unwrap_or_default())
            .error("this compressed entry is damaged or cut short")
            .help("copy it again, or have Ultra Fractal save it without compression")
    })?;
    Ok(Place::whole(&origin, &text))
}
