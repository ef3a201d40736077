//! Files that numpy can open: a Field's counts as an `.npy`, and saved state as an `.npz`.

use std::io::{self, BufWriter, Write};

use bytemuck::cast_slice;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::staged::Staged;
use super::writer::{Stream, Strip, Watched, Writer, wrong_strip};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::film::{Encoding, Values};
use crate::state::record::{NOTES_ENTRY, RECORD_ENTRY, SCENE_ENTRY};
use crate::state::saved::State;
use crate::state::store::Store;

/// Writes the Field's counts as an `.npy`.
pub struct NpyWriter(Box<dyn Stream>);

impl NpyWriter {
    pub fn new(mut file: impl Stream, scene: &Scene) -> io::Result<Self> {
        let [width, height] = scene.settings.sampling.asked_cells();
        file.write_all(&npy_header(scene.film().counts().cell.dtype(), height as usize, width))?;
        Ok(Self(Box::new(file)))
    }
}

impl Writer for NpyWriter {
    fn encoding(&self) -> Option<Encoding> {
        None
    }

    fn write(&mut self, strip: Strip) -> io::Result<()> {
        let Strip::Cells(field) = strip else { return Err(wrong_strip()) };
        match field.counts().ok_or_else(wrong_strip)? {
            Values::Sum(cells) => self.0.write_all(cast_slice(cells)),
            Values::Count(cells) => {
                let wide = Vec::from_iter(cells.iter().map(|count| i64::from(*count)));
                self.0.write_all(cast_slice(&wide))
            }
            Values::LongCount(cells) => self.0.write_all(cast_slice(cells)),
            Values::Real(cells) => self.0.write_all(cast_slice(cells)),
            Values::Bits(cells) => self.0.write_all(cast_slice(cells)),
        }
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

/// Writes saved state, and any `counts` that users should find in place of its finer cells.
pub fn write_npz(staged: &Staged, state: &State, counts: Option<&Store>) -> Result<()> {
    let watched = Watched::new(staged.check(staged.file())?);
    let mut archive = ZipWriter::new(BufWriter::with_capacity(1 << 20, watched.clone()));
    // Most of a Field is zeros, which the fastest level packs nearly as well as any.
    let options = SimpleFileOptions::DEFAULT
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1));
    let begin =
        |archive: &mut ZipWriter<BufWriter<Watched>>, name: &str, bytes: u64, head: &[u8]| {
            let begun = archive.start_file(name, options.large_file(bytes > 1 << 31));
            staged.check(begun.map_err(io::Error::from).and_then(|()| archive.write_all(head)))
        };
    let record = staged.check(serde_json::to_vec_pretty(&state.record).map_err(io::Error::from))?;
    begin(&mut archive, RECORD_ENTRY, 0, &record)?;
    begin(&mut archive, SCENE_ENTRY, 0, state.scene.to_toml().as_bytes())?;
    if !state.notes.is_empty() && state.unfinished().is_some() {
        begin(&mut archive, NOTES_ENTRY, 0, &state.notes)?;
    }
    let stores = counts.into_iter().chain([&state.store]);
    for (store, plane) in stores.flat_map(|store| std::iter::repeat(store).zip(&store.planes)) {
        let head = npy_header(plane.cell.dtype(), store.region.rows.len(), store.region.width);
        begin(
            &mut archive,
            &format!("{}.npy", store.array_name(*plane)),
            store.plane_bytes(*plane),
            &head,
        )?;
        store.read_plane(*plane, &mut |bytes| {
            staged.check(archive.write_all(bytes).and_then(|()| watched.check()))
        })?;
    }
    staged.check(archive.finish().map_err(io::Error::from).and_then(|mut file| file.flush()))?;
    staged.check(watched.check())
}

/// Makes the header of an array. `npyz` would write the array itself only number by number, which
/// takes longer than packing it does.
fn npy_header(dtype: &str, height: usize, width: u32) -> Vec<u8> {
    let shape =
        format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    // 118 bytes of text bring the header to 128.
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{shape:117}\n").as_bytes()].concat()
}
