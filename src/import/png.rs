//! The scene inside a PNG that frond wrote.

use std::io::BufRead;

use png::{Decoded, StreamingDecoder};

use crate::error::{Error, Result};
use crate::limits;
use crate::text::unreadable;

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The keyword of the iTXt chunk that holds the scene.
pub const SCENE_KEYWORD: &str = "frond:scene";

/// Never unpacks the pixels. It stops at the scene, unless every chunk is to be checked.
pub fn scene_text(origin: &str, mut stream: impl BufRead, checks_all: bool) -> Result<String> {
    let mut decoder = StreamingDecoder::new();
    loop {
        let bytes = stream.fill_buf().map_err(|cause| unreadable(origin, &cause))?;
        if bytes.is_empty() {
            return Err(unreadable(origin, &"the PNG is cut short"));
        }
        let (used, event) =
            decoder.update(bytes, None).map_err(|cause| unreadable(origin, &cause))?;
        stream.consume(used);
        let is_at_end = matches!(event, Decoded::ChunkComplete(png::chunk::IEND));
        if checks_all && !is_at_end {
            continue;
        }
        let mut texts = decoder.info().into_iter().flat_map(|info| &info.utf8_text);
        if let Some(chunk) = texts.find(|chunk| chunk.keyword == SCENE_KEYWORD) {
            let mut chunk = chunk.clone();
            let text = chunk
                .decompress_text_with_limit(limits::TEXT_BYTES)
                .and_then(|()| chunk.get_text());
            return text.map_err(|cause| unreadable(origin, &cause));
        }
        if is_at_end {
            let error = Error::input(format!("{origin} has no scene inside"));
            return Err(
                error.help("only a PNG that frond wrote has one, and image editors often drop it")
            );
        }
    }
}
