//! The kinds of movie file, and how to tell that one is whole.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// ffmpeg puts a WebM's tags within this many bytes of its start.
const WEBM_HEAD: u64 = 1 << 16;

const GIF_TRAILER: u8 = 0x3b;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Mp4,
    Webm,
    Gif,
}

impl Container {
    pub fn named_by(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let mut all = [Self::Mp4, Self::Webm, Self::Gif].into_iter();
        all.find(|container| extension.eq_ignore_ascii_case(container.name()))
    }

    /// Returns its extension, which is also what ffmpeg calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::Webm => "webm",
            Self::Gif => "gif",
        }
    }

    /// Adds `comment` to a finished file, where ffmpeg would not.
    pub fn sign(self, mut file: File, comment: &str) -> io::Result<()> {
        if self == Self::Gif {
            file.seek(SeekFrom::End(-1))?;
            file.write_all(&gif_ending(comment))?;
        }
        Ok(())
    }

    /// Returns whether `file` is whole, and has `comment`.
    pub fn holds(self, mut file: &File, comment: &str) -> io::Result<bool> {
        let metadata = match self {
            Self::Mp4 => mp4_index(file)?,
            Self::Webm => webm_head(file)?,
            Self::Gif => {
                let ending = gif_ending(comment);
                let mut tail = Vec::new();
                file.seek(SeekFrom::End(-(ending.len() as i64)))?;
                file.read_to_end(&mut tail)?;
                return Ok(tail == ending);
            }
        };
        Ok(metadata.windows(comment.len()).any(|text| text == comment.as_bytes()))
    }
}

/// Returns a comment of one block, which has at most 255 bytes, and then the trailer.
fn gif_ending(comment: &str) -> Vec<u8> {
    [&[0x21, 0xfe, comment.len() as u8], comment.as_bytes(), &[0, GIF_TRAILER]].concat()
}

/// Returns the start of a file, if its header and its one segment end exactly where it does.
fn webm_head(mut file: &File) -> io::Result<Vec<u8>> {
    let mut end = 0;
    let mut head = Vec::new();
    for _element in ["header", "segment"] {
        // Four bytes name it. The leading zeros of its size say how many bytes that has.
        let mut start = [0; 12];
        file.seek(SeekFrom::Start(end))?;
        file.read_exact(&mut start)?;
        let [_, _, _, _, size @ ..] = start;
        let width = (size[0].leading_zeros() + 1).min(8);
        end += 4 + u64::from(width) + (u64::from_be_bytes(size) << width >> (64 - 7 * width));
    }
    if end == file.metadata()?.len() {
        file.rewind()?;
        file.take(WEBM_HEAD).read_to_end(&mut head)?;
    }
    Ok(head)
}

/// Returns the `moov` box, which holds the metadata, if the file's boxes end exactly where it does.
fn mp4_index(mut file: &File) -> io::Result<Vec<u8>> {
    let length = file.metadata()?.len();
    let mut start = 0;
    let mut index = Vec::new();
    let mut has_video = false;
    while start < length {
        let mut head = [[0; 4]; 2];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(head.as_flattened_mut())?;
        let mut size = u64::from(u32::from_be_bytes(head[0]));
        if size == 1 {
            let mut wide = [0; 8];
            file.read_exact(&mut wide)?;
            size = u64::from_be_bytes(wide);
        }
        if size < 8 || size > length - start {
            return Err(io::ErrorKind::InvalidData.into());
        }
        if &head[1] == b"moov" {
            file.take(size - 8).read_to_end(&mut index)?;
        }
        has_video |= &head[1] == b"mdat";
        start += size;
    }
    Ok(if has_video { index } else { Vec::new() })
}
