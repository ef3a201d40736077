//! The scene inside a PNG that frond wrote.

use std::io::BufRead;

use png::{Decoded, StreamingDecoder, chunk};

use crate::error::{Error, Result};
use crate::limits;
use crate::text::unreadable;

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The keyword of the iTXt chunk that holds the scene.
pub const SCENE_KEYWORD: &str = "frond:scene";

/// The keyword's end, two bytes for the compression, and the ends of two empty names.
const HEADER_BYTES: usize = SCENE_KEYWORD.len() + 5;

/// Never unpacks the pixels. It stops at the scene, unless every chunk is to be checked.
pub fn scene_text(origin: &str, mut stream: impl BufRead, checks_all: bool) -> Result<String> {
    let (mut decoder, mut scene) = (StreamingDecoder::new(), None);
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
            Decoded::ChunkBegin(length, chunk::iTXt)
                if length as usize > limits::TEXT_BYTES + HEADER_BYTES =>
            {
                return Err(unreadable(origin, &format!("its text is {limit}")));
            }
            Decoded::ChunkComplete(chunk::IEND) => break,
            _ => {}
        }
    }
    let mut scene = scene.ok_or_else(|| {
        Error::input(format!("{origin} has no scene inside"))
            .help("only a PNG that frond wrote has one, and image editors often drop it")
    })?;
    // The decoder's error does not tell the two apart.
    scene
        .decompress_text_with_limit(limits::TEXT_BYTES)
        .map_err(|_| unreadable(origin, &format!("its scene is damaged, or {limit}")))?;
    scene.get_text().map_err(|cause| unreadable(origin, &cause))
}
