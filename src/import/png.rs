//! The scene inside a PNG that frond wrote, and the flame inside one of flam3's or Fractorium's.

use std::io::BufRead;

use png::{Decoded, StreamingDecoder, chunk};

use crate::error::{Error, Result};
use crate::limits;
use crate::text::{self, unreadable};

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The keyword of the iTXt chunk that holds the scene.
pub const SCENE_KEYWORD: &str = "frond:scene";

/// The chunk's text follows its keyword, that one's end, two bytes for the compression, and the
/// ends of two empty names.
const HEADER_BYTES: usize = SCENE_KEYWORD.len() + 5;

/// The keywords of the zTXt chunks in which flam3 and Fractorium keep a flame's XML.
const FLAME_KEYWORDS: [&str; 2] = ["flam3_genome", "ember_genome"];

pub enum Content {
    Scene(String),
    Flame(String),
}

/// Reads the scene of a PNG that frond wrote.
pub fn scene_text(origin: &str, stream: impl BufRead, checks_all: bool) -> Result<String> {
    match content(origin, stream, checks_all)? {
        Content::Scene(text) => Ok(text),
        Content::Flame(_) => Err(no_scene(origin)),
    }
}

fn no_scene(origin: &str) -> Error {
    Error::input(format!("{origin} has no scene inside")).help(
        "only a PNG that frond, flam3 or Fractorium wrote has one, and image editors often drop it",
    )
}

/// Reads a PNG's scene or flame, and never unpacks its pixels. It stops at a scene, unless every
/// chunk is to be checked.
pub fn content(origin: &str, mut stream: impl BufRead, checks_all: bool) -> Result<Content> {
    let mut decoder = StreamingDecoder::new();
    let mut scene = None;
    // A colour profile would be unpacked, to any size.
    decoder.set_ignore_iccp_chunk(true);
    let limit = format!("larger than the limit of {} MiB", limits::TEXT_BYTES >> 20);
    while scene.is_none() || checks_all {
        let bytes = stream.fill_buf().map_err(|cause| unreadable(origin, &cause))?;
        if bytes.is_empty() {
            return Err(unreadable(origin, &"the PNG is cut short"));
        }
        let (used, event) =
            decoder.update(bytes, None).map_err(|cause| unreadable(origin, &cause))?;
        stream.consume(used);
        let newest = decoder.info().and_then(|info| info.utf8_text.last());
        scene = scene.or_else(|| newest.filter(|text| text.keyword == SCENE_KEYWORD).cloned());
        match event {
            Decoded::ChunkBegin(length, chunk::iTXt | chunk::zTXt | chunk::tEXt)
                if length as usize > limits::TEXT_BYTES + HEADER_BYTES =>
            {
                return Err(unreadable(origin, &format!("its text is {limit}")));
            }
            Decoded::ChunkComplete(chunk::IEND) => break,
            _ => {}
        }
    }
    // The decoder's error does not tell the two apart.
    let damaged = |_| unreadable(origin, &format!("its scene is damaged, or {limit}"));
    if let Some(mut scene) = scene {
        scene.decompress_text_with_limit(limits::TEXT_BYTES).map_err(damaged)?;
        return scene.get_text().map(Content::Scene).map_err(damaged);
    }
    let is_flame = |keyword: &str| FLAME_KEYWORDS.contains(&keyword);
    let info = decoder.info().ok_or_else(|| no_scene(origin))?;
    let latin1 = match info.compressed_latin1_text.iter().find(|text| is_flame(&text.keyword)) {
        Some(packed) => {
            let mut packed = packed.clone();
            packed.decompress_text_with_limit(limits::TEXT_BYTES).map_err(damaged)?;
            packed.get_text().map_err(damaged)?
        }
        // An image editor may have unpacked it.
        None => {
            let plain = info.uncompressed_latin1_text.iter().find(|text| is_flame(&text.keyword));
            plain.ok_or_else(|| no_scene(origin))?.text.clone()
        }
    };
    // The chunk is said to be Latin-1, but those programs copy a file's bytes into it as they are.
    let bytes: Vec<u8> = latin1.chars().map(|letter| letter as u8).collect();
    text::read(origin, &bytes[..]).map(Content::Flame)
}
