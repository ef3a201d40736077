//! A Field that may be larger than memory, laid out as the arrays of saved state are.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bytemuck::Pod;
use tempfile::SpooledTempFile;

use crate::error::{Error, Result};
use crate::field::{Channels, Field};
use crate::scene::style::ColorBy;
use crate::scene::{Figure, Scene};

/// A larger Field moves to a nameless file. This holds the hits of a 4K picture with their tints.
const MEMORY_BYTES: usize = 128 << 20;

/// Cells that are copied at once.
const CHUNK: usize = 1 << 16;

/// An array with a number for each cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub name: &'static str,
    /// numpy's name for the numbers' type.
    pub dtype: &'static str,
}

const HITS: Plane = Plane { name: "counts", dtype: "<u8" };
const TINTS: Plane = Plane { name: "tints", dtype: "<u8" };
const ESCAPES: Plane = Plane { name: "counts", dtype: "<i8" };
const FRACTIONS: Plane = Plane { name: "fractions", dtype: "<f4" };
const DISTANCES: Plane = Plane { name: "distances", dtype: "<f4" };
const COVERAGE: Plane = Plane { name: "counts", dtype: "<f4" };
const MASKS: Plane = Plane { name: "masks", dtype: "<u4" };
const KEYS: Plane = Plane { name: "keys", dtype: "<u4" };

impl Plane {
    /// Those that it takes to paint `scene`.
    pub fn all(scene: &Scene) -> Vec<Self> {
        match scene.figure {
            Figure::Orbit(_) if scene.style.by == ColorBy::Density => vec![HITS],
            Figure::Orbit(_) => vec![HITS, TINTS],
            Figure::Escape(_) if scene.style.has_shading => vec![ESCAPES, FRACTIONS, DISTANCES],
            Figure::Escape(_) => vec![ESCAPES, FRACTIONS],
            Figure::Construction(_) => vec![COVERAGE, MASKS, KEYS],
        }
    }

    pub fn bytes_per_cell(self) -> u64 {
        if self.dtype.ends_with('8') { 8 } else { 4 }
    }
}

/// Every cell begins as zero. No memory is taken until one is read or written.
#[derive(Debug)]
pub struct Store {
    pub planes: Vec<Plane>,
    pub width: u32,
    /// Rows of cells.
    pub rows: Range<u32>,
    folder: PathBuf,
    file: Mutex<Option<SpooledTempFile>>,
}

impl Store {
    /// For some rows of pixels. What memory cannot hold goes in `folder`.
    pub fn new(scene: &Scene, rows: &Range<u32>, folder: &Path) -> Self {
        let side = scene.sampling.supersample;
        Self {
            planes: Plane::all(scene),
            width: scene.sampling.cells()[0],
            rows: rows.start * side..rows.end * side,
            folder: folder.to_owned(),
            file: Mutex::new(None),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.planes.iter().map(|plane| self.plane_bytes(*plane)).sum()
    }

    pub fn plane_bytes(&self, plane: Plane) -> u64 {
        self.cells(&self.rows).end * plane.bytes_per_cell()
    }

    /// Adds the hits of `field` to those here. Other kinds of cell replace what was here.
    pub fn put(&self, field: &Field) -> Result<()> {
        let put = |plane: Plane, bytes: &[u8]| {
            self.put_bytes(plane, self.cells(&field.rows).start, bytes)
        };
        match &field.channels {
            Channels::Hits { hits, tints } => {
                put(HITS, bytemuck::cast_slice(hits))?;
                put(TINTS, bytemuck::cast_slice(tints))
            }
            Channels::Escapes { counts, fractions, distances } => {
                let wide: Vec<i64> = counts.iter().map(|count| i64::from(*count)).collect();
                put(ESCAPES, bytemuck::cast_slice(&wide))?;
                put(FRACTIONS, bytemuck::cast_slice(fractions))?;
                put(DISTANCES, bytemuck::cast_slice(distances))
            }
            Channels::Coverage { masks, keys } => {
                put(COVERAGE, bytemuck::cast_slice(&field.coverage().unwrap_or_default()))?;
                put(MASKS, bytemuck::cast_slice(masks))?;
                put(KEYS, bytemuck::cast_slice(keys))
            }
        }
    }

    /// [`Self::put`] for one plane, whose bytes `fill` supplies in order.
    pub fn put_plane(
        &self,
        plane: Plane,
        rows: &Range<u32>,
        fill: &mut dyn FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let (cells, mut buffer) = (self.cells(rows), vec![0u64; CHUNK]);
        cells.clone().step_by(CHUNK).try_for_each(|first| {
            let length = (cells.end - first).min(CHUNK as u64) * plane.bytes_per_cell();
            let bytes = &mut bytemuck::cast_slice_mut(&mut buffer)[..length as usize];
            fill(bytes)?;
            self.put_bytes(plane, first, bytes)
        })
    }

    fn put_bytes(&self, plane: Plane, first: u64, bytes: &[u8]) -> Result<()> {
        if !self.planes.contains(&plane) {
            return Ok(());
        }
        if ![HITS, TINTS].contains(&plane) {
            return self.at(plane, first, |file| file.write_all(bytes));
        }
        let more: &[u64] = bytemuck::cast_slice(bytes);
        let chunks = (first..).step_by(CHUNK).zip(more.chunks(CHUNK));
        chunks.filter(|(_, more)| more.iter().any(|count| *count != 0)).try_for_each(
            |(first, more)| {
                let mut sums: Vec<u64> = self.get(plane, first..first + more.len() as u64)?;
                // Only a forged file can hold counts that would wrap.
                sums.iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.saturating_add(*more));
                self.at(plane, first, |file| file.write_all(bytemuck::cast_slice(&sums)))
            },
        )
    }

    /// Some rows of cells.
    pub fn field(&self, rows: Range<u32>) -> Result<Field> {
        let cells = || self.cells(&rows);
        let channels = match self.planes[0] {
            HITS => {
                Channels::Hits { hits: self.get(HITS, cells())?, tints: self.get(TINTS, cells())? }
            }
            ESCAPES => Channels::Escapes {
                counts: self
                    .get::<i64>(ESCAPES, cells())?
                    .into_iter()
                    .map(|count| count.clamp(-1, i64::from(i32::MAX - 1)) as i32)
                    .collect(),
                fractions: self.get(FRACTIONS, cells())?,
                distances: self.get(DISTANCES, cells())?,
            },
            _ => Channels::Coverage {
                masks: self.get(MASKS, cells())?,
                keys: self.get(KEYS, cells())?,
            },
        };
        Ok(Field { width: self.width, rows, channels })
    }

    /// Hands `take` the bytes of a plane in order.
    pub fn read_plane(
        &self,
        plane: Plane,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (end, mut buffer) = (self.cells(&self.rows).end, vec![0; 8 * CHUNK]);
        (0..end).step_by(CHUNK).try_for_each(|first| {
            let bytes =
                &mut buffer[..((end - first).min(CHUNK as u64) * plane.bytes_per_cell()) as usize];
            self.at(plane, first, |file| file.read_exact(bytes))?;
            take(bytes)
        })
    }

    /// Nothing, for a plane that is not kept.
    fn get<T: Pod>(&self, plane: Plane, cells: Range<u64>) -> Result<Vec<T>> {
        if !self.planes.contains(&plane) {
            return Ok(Vec::new());
        }
        let mut values = vec![T::zeroed(); (cells.end - cells.start) as usize];
        self.at(plane, cells.start, |file| file.read_exact(bytemuck::cast_slice_mut(&mut values)))?;
        Ok(values)
    }

    fn cells(&self, rows: &Range<u32>) -> Range<u64> {
        let first = |row: u32| u64::from(row - self.rows.start) * u64::from(self.width);
        first(rows.start)..first(rows.end)
    }

    fn at(
        &self,
        plane: Plane,
        cell: u64,
        act: impl FnOnce(&mut SpooledTempFile) -> io::Result<()>,
    ) -> Result<()> {
        let before = self.planes.iter().take_while(|other| **other != plane);
        let offset = before.map(|other| self.plane_bytes(*other)).sum::<u64>()
            + cell * plane.bytes_per_cell();
        let mut slot = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let open = || {
            let mut file = SpooledTempFile::new_in(MEMORY_BYTES, &self.folder);
            file.set_len(self.bytes()).map(|()| file)
        };
        let outcome = slot.take().map_or_else(open, Ok).and_then(|file| {
            let file = slot.insert(file);
            file.seek(SeekFrom::Start(offset)).and_then(|_| act(file))
        });
        outcome.map_err(|cause| Error::output(&self.folder.join("(working space)"), cause))
    }
}
