//! A Field that may be larger than memory, laid out as the arrays of saved state are.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use bytemuck::{Pod, cast_slice};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::film::{Cell, CellType, Field, Merge, Plane, Region, Values};
use crate::platform::SpooledTempFile;
use crate::platform::threads::locked;

/// A larger Field moves to a nameless file. This holds the hits of a 4K picture with their tints.
const MEMORY_BYTES: usize = 128 << 20;

/// Cells that are copied at once.
const CHUNK: usize = 1 << 16;

/// Every cell begins as zero. No memory is taken until one is read or written.
#[derive(Debug)]
pub struct Store {
    pub planes: Vec<Plane>,
    pub region: Region,
    /// Whether the cells are those of an automatic supersample.
    is_automatic: bool,
    folder: PathBuf,
    file: Mutex<Option<SpooledTempFile>>,
}

impl Store {
    /// Makes a store for some rows of pixels. What memory cannot hold goes in `folder`.
    pub fn new(scene: &Scene, rows: &Range<u32>, folder: &Path) -> Self {
        let sampling = &scene.settings.sampling;
        let rows = rows.start * sampling.supersample..rows.end * sampling.supersample;
        Self {
            planes: scene.film().planes().into(),
            region: Region { width: sampling.cells()[0], rows },
            is_automatic: sampling.is_automatic,
            folder: folder.to_owned(),
            file: Mutex::new(None),
        }
    }

    /// Returns the name of a plane's array in an `.npz`. The plain names are kept for the cells
    /// that the scene asks for.
    pub fn array_name(&self, plane: Plane) -> String {
        if self.is_automatic { format!("fine_{}", plane.name) } else { plane.name.to_owned() }
    }

    pub fn bytes(&self) -> u64 {
        self.planes.iter().map(|plane| self.plane_bytes(*plane)).sum()
    }

    pub fn plane_bytes(&self, plane: Plane) -> u64 {
        self.region.cells() as u64 * plane.cell.bytes()
    }

    /// Merges `field` into what is here, each plane by its own rule.
    pub fn put(&self, field: &Field) -> Result<()> {
        let first = self.region.span(&field.region.rows).start;
        field.planes.iter().try_for_each(|(plane, values)| match values {
            Values::Sum(cells) => self.merge(*plane, first, cast_slice(cells)),
            Values::Count(cells) => {
                let wide: Vec<i64> = cells.iter().map(|count| i64::from(*count)).collect();
                self.merge(*plane, first, cast_slice(&wide))
            }
            Values::LongCount(cells) => self.merge(*plane, first, cast_slice(cells)),
            Values::Real(cells) => self.merge(*plane, first, cast_slice(cells)),
            Values::Bits(cells) => self.merge(*plane, first, cast_slice(cells)),
        })
    }

    /// Does [`Self::put`] for one plane, whose bytes `fill` supplies in order.
    pub fn put_plane(
        &self,
        plane: Plane,
        rows: &Range<u32>,
        fill: &mut dyn FnMut(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let cells = self.region.span(rows);
        let mut buffer = vec![0u64; CHUNK];
        cells.clone().step_by(CHUNK).try_for_each(|first| {
            let length = (cells.end - first).min(CHUNK) * plane.cell.bytes() as usize;
            let bytes = &mut bytemuck::cast_slice_mut(&mut buffer)[..length];
            fill(bytes)?;
            self.merge(plane, first, bytes)
        })
    }

    fn merge(&self, plane: Plane, first: usize, bytes: &[u8]) -> Result<()> {
        match plane.merge {
            Merge::Replace => self.at(plane, first, |file| file.write_all(bytes)),
            Merge::Add => self.add(plane, first, cast_slice(bytes)),
        }
    }

    fn add(&self, plane: Plane, first: usize, more: &[u64]) -> Result<()> {
        let chunks = (first..).step_by(CHUNK).zip(more.chunks(CHUNK));
        for (first, more) in chunks.filter(|(_, more)| more.iter().any(|count| *count != 0)) {
            let mut sums: Vec<u64> = self.get(plane, first..first + more.len())?;
            // Only a forged file can hold counts that would wrap.
            sums.iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.saturating_add(*more));
            self.at(plane, first, |file| file.write_all(cast_slice(&sums)))?;
        }
        Ok(())
    }

    /// Reads some rows of cells.
    pub fn field(&self, rows: Range<u32>) -> Result<Field> {
        let cells = || self.region.span(&rows);
        // A shader holds a count plus one.
        let narrow = |count: i64| count.clamp(-1, i64::from(i32::MAX - 1)) as i32;
        let read = |plane: &Plane| {
            let values = match plane.cell {
                CellType::Sum => Values::Sum(self.get(*plane, cells())?),
                CellType::Count => {
                    Values::Count(self.get(*plane, cells())?.into_iter().map(narrow).collect())
                }
                CellType::LongCount => i64::wrap(self.get(*plane, cells())?),
                CellType::Real => Values::Real(self.get(*plane, cells())?),
                CellType::Bits => Values::Bits(self.get(*plane, cells())?),
            };
            Ok((*plane, values))
        };
        let planes = self.planes.iter().map(read).collect::<Result<_>>()?;
        Ok(Field { planes, ..Field::new(self.region.width, rows) })
    }

    /// Hands `take` the bytes of a plane in order.
    pub fn read_plane(
        &self,
        plane: Plane,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let end = self.region.cells();
        let mut buffer = vec![0; 8 * CHUNK];
        (0..end).step_by(CHUNK).try_for_each(|first| {
            let bytes = &mut buffer[..(end - first).min(CHUNK) * plane.cell.bytes() as usize];
            self.at(plane, first, |file| file.read_exact(bytes))?;
            take(bytes)
        })
    }

    fn get<T: Pod>(&self, plane: Plane, cells: Range<usize>) -> Result<Vec<T>> {
        let mut values = vec![T::zeroed(); cells.len()];
        self.at(plane, cells.start, |file| file.read_exact(bytemuck::cast_slice_mut(&mut values)))?;
        Ok(values)
    }

    /// Runs `act` with the file at one cell of a plane.
    fn at(
        &self,
        plane: Plane,
        cell: usize,
        act: impl FnOnce(&mut SpooledTempFile) -> io::Result<()>,
    ) -> Result<()> {
        let index = self.planes.iter().position(|kept| *kept == plane);
        let index = index
            .ok_or_else(|| Error::input(format!("this picture has no plane `{}`", plane.name)))?;
        let before: u64 = self.planes[..index].iter().map(|other| self.plane_bytes(*other)).sum();
        let offset = before + cell as u64 * plane.cell.bytes();
        let mut slot = locked(&self.file);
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
