//! OpenEXR: premultiplied linear light, in 32-bit floats.

use std::fs::File;
use std::io::{self, BufWriter};
use std::sync::mpsc::Receiver;

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{AttributeValue, ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use exr::prelude::{Compression, Text};
use glam::Vec4;

use super::pulled::Pulled;
use crate::document::scene::Scene;
use crate::film::{Encoding, Pixels};

/// The format wants the channels in alphabetical order, which is the reverse of a pixel's.
const CHANNELS: [&str; 4] = ["A", "B", "G", "R"];

/// This attribute holds the scene's digest.
const DIGEST: &str = "frondDigest";

pub fn writer(file: File, scene: &Scene) -> Pulled {
    let scene = scene.clone();
    Pulled::new(Encoding::Light, move |strips| {
        encode(file, &scene, strips).map_err(io::Error::other)
    })
}

fn encode(file: File, scene: &Scene, strips: Receiver<Pixels>) -> exr::error::UnitResult {
    let [width, height] = scene.size().map(|side| side as usize);
    let digest = scene.digest();
    let channels =
        CHANNELS.iter().map(|name| ChannelDescription::named(*name, SampleType::F32)).collect();
    let mut header = Header::new("frond".into(), (width, height), channels).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    header.own_attributes.other.insert(DIGEST.into(), AttributeValue::Text(digest.as_str().into()));
    header.own_attributes.horizontal_density = scene.dpi().map(|dpi| dpi as f32);
    let mut pixels = strips.into_iter().flat_map(|strip| match strip {
        Pixels::Light(pixels) => pixels,
        _ => Vec::new(),
    });
    exr::block::write(BufWriter::new(file), [header].into_iter().collect(), true, |meta, writer| {
        let mut compressor = writer.sequential_blocks_compressor(&meta);
        for (number, index) in meta.enumerate_ordered_header_block_indices() {
            let rows: Vec<Vec4> = pixels.by_ref().take(index.pixel_size.area()).collect();
            if rows.len() < index.pixel_size.area() {
                return Err(exr::error::Error::Aborted);
            }
            let mut outcome = Ok(());
            let block = UncompressedBlock::from_lines(&meta.headers[0].channels, index, |line| {
                let row = &rows[(line.location.position.y() - index.pixel_position.y()) * width..];
                let channel = CHANNELS.len() - 1 - line.location.channel;
                if let Err(error) = line.write_samples(|column| row[column][channel]) {
                    outcome = Err(error);
                }
            });
            outcome?;
            compressor.compress_block(number, block)?;
        }
        Ok(())
    })
}

/// Returns the digest in a file, if every block of it unpacks.
pub fn digest(file: File) -> Option<String> {
    let reader = exr::block::read(io::BufReader::new(file), true).ok()?;
    let attributes = &reader.headers().first()?.own_attributes.other;
    let AttributeValue::Text(digest) = attributes.get(&Text::from(DIGEST))? else { return None };
    let digest = digest.to_string();
    reader.all_chunks(true).ok()?.decompress_sequential(true, |_, _| Ok(())).ok().map(|()| digest)
}
