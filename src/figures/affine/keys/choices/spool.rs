//! Bases in a temporary file, four to a byte, so that a genome of any length takes no memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use sha2::{Digest, Sha256};

use super::bases::UNKNOWN;
use crate::error::{Error, Result};
use crate::platform::threads::locked;
use crate::platform::{self, File};

/// The limit is past the longest known genome. So many bases take 50 GB.
pub const MAX_BASES: u64 = 200_000_000_000;

#[derive(Debug)]
pub struct Spool {
    /// It has no name, so it goes when it is closed.
    file: Mutex<File>,
    /// The number of each of A, C, G and T.
    pub counts: [u64; 4],
    /// The number of bases that were none of these.
    pub skipped: u64,
    /// The SHA-256 of the file, in hexadecimal. Stored scenes depend on it.
    pub digest: String,
}

pub struct SpoolWriter {
    file: File,
    /// The maps of the bases that are not written yet.
    waiting: Vec<u8>,
    /// How often each byte has been written.
    bytes: [u64; 256],
    skipped: u64,
    hash: Sha256,
}

fn failed(cause: io::Error) -> Error {
    Error::output(&platform::scratch_folder(), cause)
        .help("TMPDIR chooses the folder that holds a genome")
}

fn map_in(byte: u8, place: usize) -> u8 {
    byte >> (2 * place) & 3
}

impl SpoolWriter {
    pub fn new() -> Result<Self> {
        let file = platform::scratch_file().map_err(failed)?;
        Ok(Self { file, waiting: Vec::new(), bytes: [0; 256], skipped: 0, hash: Sha256::new() })
    }

    /// Appends `bases`, which are A, C, G, T or [`UNKNOWN`].
    pub fn write(&mut self, bases: &[u8]) -> Result<()> {
        // Bits 1 and 2 of the letters A, C, G and T are 0, 1, 3 and 2.
        let map = |base: &u8| (base >> 1 ^ base >> 2) & 3;
        if bases.contains(&UNKNOWN) {
            let before = self.waiting.len();
            self.waiting.extend(bases.iter().filter(|base| **base != UNKNOWN).map(map));
            self.skipped += (bases.len() + before - self.waiting.len()) as u64;
        } else {
            self.waiting.extend(bases.iter().map(map));
        }
        let pack = |maps: &[u8; 4]| maps[0] | maps[1] << 2 | maps[2] << 4 | maps[3] << 6;
        let packed = Vec::from_iter(self.waiting.as_chunks().0.iter().map(pack));
        self.waiting.drain(..4 * packed.len());
        for byte in &packed {
            self.bytes[usize::from(*byte)] += 1;
        }
        if 4 * self.bytes.iter().sum::<u64>() + self.skipped > MAX_BASES {
            let message = format!("this sequence is past the limit of {MAX_BASES} bases");
            return Err(Error::input(message));
        }
        self.hash.update(&packed);
        self.file.write_all(&packed).map_err(failed)
    }

    pub fn finish(mut self) -> Result<Spool> {
        // The last byte is padded with the base A, which is then taken off the count.
        let padding = self.waiting.len().next_multiple_of(4) - self.waiting.len();
        self.write(&b"AAA"[..padding])?;
        let mut counts = [0; 4];
        for (byte, count) in (0..=u8::MAX).zip(self.bytes) {
            for place in 0..4 {
                counts[usize::from(map_in(byte, place))] += count;
            }
        }
        counts[0] -= padding as u64;
        let digest = self.hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Spool { file: Mutex::new(self.file), counts, skipped: self.skipped, digest })
    }
}

impl Spool {
    pub fn len(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// Fills `maps` from the base with the index `first` on. There must be so many.
    pub fn read(&self, first: u64, maps: &mut [u16]) {
        let skipped = (first % 4) as usize;
        let mut packed = vec![0; (skipped + maps.len()).div_ceil(4)];
        {
            let mut file = locked(&self.file);
            let read =
                file.seek(SeekFrom::Start(first / 4)).and_then(|_| file.read_exact(&mut packed));
            read.expect("no other program can reach a file that has no name");
        }
        for (index, map) in (skipped..).zip(maps) {
            *map = map_in(packed[index / 4], index % 4).into();
        }
    }
}
