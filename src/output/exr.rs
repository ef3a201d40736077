//! OpenEXR: premultiplied linear light, in 32-bit floats.

use std::fs::File;
use std::io::{self, BufWriter};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use exr::block::UncompressedBlock;
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use exr::prelude::Compression;
use glam::Vec4;

use super::{Strip, Writer, wrong_strip};
use crate::field::{Encoding, Pixels};
use crate::scene::Scene;

/// The format wants them in alphabetical order, which is the reverse of a pixel's.
const CHANNELS: [&str; 4] = ["A", "B", "G", "R"];

/// The encoder pulls its rows, so it runs on a thread that they are pushed to.
pub struct ExrWriter {
    strips: Option<SyncSender<Vec<Vec4>>>,
    encoder: Option<JoinHandle<exr::error::UnitResult>>,
}

impl ExrWriter {
    pub fn new(file: File, scene: &Scene) -> Self {
        let (strips, receiver) = mpsc::sync_channel(1);
        let size = scene.size().map(|side| side as usize);
        Self {
            strips: Some(strips),
            encoder: Some(thread::spawn(move || encode(file, size, receiver))),
        }
    }

    fn join(&mut self) -> io::Result<()> {
        self.strips = None;
        let outcome = self.encoder.take().and_then(|encoder| encoder.join().ok());
        outcome.ok_or_else(|| io::Error::other("the encoder stopped"))?.map_err(io::Error::other)
    }
}

impl Writer for ExrWriter {
    fn encoding(&self) -> Option<Encoding> {
        Some(Encoding::Light)
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Pixels(Pixels::Light(pixels)) = strip else { return Err(wrong_strip()) };
        // The encoder hangs up only when it has failed.
        self.strips
            .as_ref()
            .and_then(|strips| strips.send(pixels).ok())
            .map_or_else(|| self.join(), Ok)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.join()
    }
}

fn encode(
    file: File,
    [width, height]: [usize; 2],
    strips: Receiver<Vec<Vec4>>,
) -> exr::error::UnitResult {
    let channels =
        CHANNELS.iter().map(|name| ChannelDescription::named(*name, SampleType::F32)).collect();
    let mut header = Header::new("frond".into(), (width, height), channels).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    let mut pixels = strips.into_iter().flatten();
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
