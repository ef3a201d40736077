//! Encoders that pull their rows. Each runs on a thread that the rows are pushed to.

use std::io;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use super::raster::Raster;
use super::writer::{Strip, Writer, wrong_strip};
use crate::film::{Encoding, Pixels};

pub struct Pulled {
    encoding: Encoding,
    strips: Option<SyncSender<Pixels>>,
    encoder: Option<JoinHandle<io::Result<()>>>,
}

impl Pulled {
    /// Starts `encode` on its thread. The strips end early if the render does.
    pub fn new(
        encoding: Encoding,
        encode: impl FnOnce(Receiver<Pixels>) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let (strips, receiver) = mpsc::sync_channel(1);
        let encoder = thread::spawn(move || encode(receiver));
        Self { encoding, strips: Some(strips), encoder: Some(encoder) }
    }

    /// Starts an encoder that takes the whole picture at once, with 8 bits a channel.
    pub fn whole(
        raster: &Raster,
        encode: impl FnOnce(&Raster, &[u8]) -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let raster = Raster { is_deep: false, ..raster.clone() };
        let length = raster.row_bytes() * raster.size[1] as usize;
        let mut whole = Vec::new();
        whole.try_reserve_exact(length).map_err(|_| {
            io::Error::other("this format needs the whole picture in memory, unlike .png and .tif")
        })?;
        Ok(Self::new(Encoding::Bytes, move |strips| {
            for strip in strips {
                whole.extend(raster.samples(strip, u16::to_ne_bytes)?);
            }
            if whole.len() == length { encode(&raster, &whole) } else { Err(cut_short()) }
        }))
    }

    fn join(&mut self) -> io::Result<()> {
        self.strips = None;
        let outcome = self.encoder.take().and_then(|encoder| encoder.join().ok());
        outcome.ok_or_else(|| io::Error::other("the encoder stopped"))?
    }
}

impl Writer for Pulled {
    fn encoding(&self) -> Option<Encoding> {
        Some(self.encoding)
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Pixels(pixels) = strip else { return Err(wrong_strip()) };
        match self.strips.as_ref().map(|strips| strips.send(pixels)) {
            Some(Ok(())) => Ok(()),
            // The encoder hangs up only when it has failed.
            _ => self.join(),
        }
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.join()
    }
}

pub fn cut_short() -> io::Error {
    io::Error::other("the rows ended before the picture did")
}
