//! Ultra Fractal's syntax, `name { section: key=value }`, and the gradients that are written in it.
//!
//! A file is first cut into blocks, so that a fault in one entry spoils no other. A block's
//! sections are read when it is asked for, after it has been unpacked if it is compressed. A
//! gradient is a section that puts colours at places on a ring. Apophysis writes the same ones.

use std::collections::BTreeMap;
use std::str::FromStr;

use colorgrad::Color;
use glam::Vec3;

use crate::error::{Error, Place, Result};
use crate::{limits, text};

/// A gradient's ring has this many places.
pub const RING: i32 = 400;

/// A compressed entry begins with a checksum, which zlib's own makes needless.
const CHECKSUM_BYTES: usize = 4;

const BASE64: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// One named entry of a file. Its `body` lies between its braces.
pub struct Block {
    pub name: String,
    pub head: Place,
    pub body: Place,
    pub is_closed: bool,
}

pub struct Section {
    /// It is in lower case, and has no colon.
    pub name: String,
    pub place: Place,
    pub settings: Vec<Setting>,
}

/// One key of another program's file, with its value.
pub struct Setting {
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

/// Returns one block or more. Comments, and the formulas that a file may carry along, are left out.
pub fn blocks(file: &Place) -> Result<Vec<Block>> {
    text::check_braces(file)?;
    let mut blocks: Vec<Block> = Vec::new();
    let mut name: Option<Place> = None;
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
        let error = file.start().error("this file has no entry");
        return Err(error.help("Ultra Fractal writes an entry as name { section: key=value ... }"));
    }
    Ok(blocks)
}

/// Reads the sections of a block's body, which may be compressed. Keys are put in lower case.
pub fn sections(body: &Place) -> Result<Vec<Section>> {
    let is_compressed = words(body.text()).next().is_some_and(|word| word.starts_with("::"));
    let body = &if is_compressed { unpacked(body)? } else { body.clone() };
    text::check_tokens(body)?;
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

/// Cuts `text` into words. A word runs on inside quotes, and past a backslash that ends its line. A
/// brace is a word.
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

/// Unpacks a compressed body. After `::` comes a zlib stream in base 64, with the low bits of each
/// byte first.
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

/// Reads the gradient called `entry` from a `.ugr` or a `.gradient`, or else the first.
pub fn read_gradient(
    file: &Place,
    entry: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Color>> {
    let blocks = blocks(file)?;
    let origin = &file.source.name;
    let names: Vec<&str> = blocks.iter().map(|block| block.name.as_str()).collect();
    let is_wanted = |block: &&Block| {
        entry.is_none_or(|entry| block.name.to_lowercase() == entry.trim().to_lowercase())
    };
    let block = blocks.iter().find(is_wanted).ok_or_else(|| {
        let entry = entry.unwrap_or_default();
        Error::input(format!("{origin} has no gradient `{entry}`")).suggest(entry, &names)
    })?;
    if entry.is_none() && blocks.len() > 1 {
        warnings.push(format!(
            "taking `{}`, the first of {} gradients in {origin}; `frond list` names them all, and {origin}#NAME chooses one",
            block.name,
            blocks.len()
        ));
    }
    if !block.is_closed {
        return Err(block.head.error(format!("`{}` has no closing `}}`", block.name)));
    }
    entry_gradient(&block.head, &block.body)
}

pub fn entry_gradient(head: &Place, body: &Place) -> Result<Vec<Color>> {
    let sections = sections(body)?;
    let gradient = sections.iter().find(|section| section.name == "gradient");
    gradient_ring(gradient.ok_or_else(|| head.error("this entry has no `gradient:`"))?)
}

/// Returns a colour for each index. The indices in a file already include its `rotation`.
pub fn gradient_ring(gradient: &Section) -> Result<Vec<Color>> {
    let mut stops = BTreeMap::new();
    let mut index = None;
    for setting in &gradient.settings {
        match setting.key.as_str() {
            "index" if index.is_some() => {
                return Err(setting.place.error("the `index` before this one has no `color`"));
            }
            "index" => index = Some(setting.parse::<i32>()?.rem_euclid(RING)),
            "color" => {
                let index = index.take();
                let index = index.ok_or_else(|| setting.place.error("this has no `index`"))?;
                let [red, green, blue, _] = setting.parse::<u32>()?.to_le_bytes().map(f32::from);
                stops.insert(index, Vec3::new(red, green, blue) / 255.0);
            }
            _ => {}
        }
    }
    if stops.is_empty() || index.is_some() {
        return Err(gradient.place.error("a gradient needs pairs of `index` and `color`"));
    }
    let stops: Vec<(i32, Vec3)> = stops.into_iter().collect();
    let is_smooth = gradient.get("smooth").is_some_and(|smooth| smooth.is("yes"));
    let color = |index: i32| {
        let [red, green, blue] = between(&stops, index, is_smooth).to_array();
        Color::new(red, green, blue, 1.0)
    };
    Ok((0..RING).map(color).collect())
}

/// Interpolates the `stops` at `index`. A smooth gradient follows a cubic that never overshoots.
fn between(stops: &[(i32, Vec3)], index: i32, is_smooth: bool) -> Vec3 {
    let count = stops.len() as i32;
    let next = stops.partition_point(|stop| stop.0 <= index) as i32;
    let [before, from, to, after] = [-2, -1, 0, 1].map(|offset| {
        let (index, color) = stops[(next + offset).rem_euclid(count) as usize];
        ((index + (next + offset).div_euclid(count) * RING) as f32, color)
    });
    let length = to.0 - from.0;
    let rise = to.1 - from.1;
    let share = (index as f32 - from.0) / length;
    let straight = from.1 + rise * share;
    if !is_smooth {
        return straight;
    }
    let bend = |one: (f32, Vec3), other: (f32, Vec3)| {
        let beyond = (other.1 - one.1) / (other.0 - one.0) * length;
        let mean = 2.0 * beyond * rise / (beyond + rise);
        Vec3::select((beyond * rise).cmpgt(Vec3::ZERO), mean, Vec3::ZERO) - rise
    };
    straight
        + share * (1.0 - share) * ((1.0 - share) * bend(before, from) - share * bend(to, after))
}
