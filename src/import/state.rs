//! Saved state, from the `.npz` that holds it.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::film::Plane;
use crate::scene::tree::is_version_1;
use crate::state::part::Part;
use crate::state::record::{NOTES_ENTRY, RECORD_ENTRY, Record, SCENE_ENTRY, VERSION};
use crate::state::saved::Share;
use crate::state::store::Store;
use crate::text::unreadable;
use crate::{limits, text};

pub const SIGNATURE: &[u8] = b"PK\x03\x04";

/// This is far more than any plan notes.
const MAX_NOTES_BYTES: u64 = 64 << 20;

type Archive = ZipArchive<BufReader<File>>;

/// A file of saved state, without its arrays, which are read when they are wanted.
#[derive(Clone, Debug)]
pub struct Saved {
    pub path: PathBuf,
    pub scene: Scene,
    pub share: Share,
    pub record: Record,
    /// What planning left for a later run.
    pub notes: Vec<u8>,
    /// Whether its scene was written as version 1.
    pub is_version_1: bool,
}

impl Saved {
    pub fn open(path: &Path) -> Result<Self> {
        let origin = path.display().to_string();
        let mut archive = archive(path)?;
        let mut entry = |name: &str| {
            let entry = archive.by_name(name).map_err(|_| {
                unreadable(&origin, &format!("it has no {name}, so frond did not write it"))
            })?;
            text::read(&origin, entry)
        };
        let record: serde_json::Value =
            serde_json::from_str(&entry(RECORD_ENTRY)?).map_err(|cause| damaged(path, cause))?;
        // A later version may have any other shape, so it is refused first.
        if let Some(version) = record["version"].as_u64().filter(|version| *version > VERSION) {
            let message = format!(
                "{origin} is saved state of version {version}; this frond reads up to {VERSION}"
            );
            return Err(Error::input(message).help("upgrade frond"));
        }
        let record: Record =
            serde_json::from_value(record).map_err(|cause| damaged(path, cause))?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let text = entry(SCENE_ENTRY)?;
        let scene = Scene::parse(&name, &origin, &text)?;
        let part = Part::new(record.part[0], record.part[1])
            .map_err(|_| damaged(path, "it names no part"))?;
        let share = Share::of(&scene, part);
        let bottom = record.bands.iter().try_fold(share.rows.start, |top, band| {
            let step = band.mark.step;
            let scan_state = band.mark.scan_state.map_or(0, |scan_state| scan_state.step);
            let is_sound = band.rows.start == top
                && band.rows.end >= top
                && (share.steps.start..=share.steps.end).contains(&step)
                && scan_state <= step;
            is_sound.then_some(band.rows.end)
        });
        if bottom != Some(share.rows.end) || record.overflow == Some(0) {
            return Err(damaged(path, "its record of progress does not fit its scene"));
        }
        let mut notes = Vec::new();
        if let Ok(entry) = archive.by_name(NOTES_ENTRY) {
            let read = entry.take(MAX_NOTES_BYTES).read_to_end(&mut notes);
            read.map_err(|cause| damaged(path, cause))?;
        }
        let is_version_1 = is_version_1(&text);
        Ok(Self { path: path.to_owned(), scene, share, record, notes, is_version_1 })
    }

    /// Returns a warning if new work that is added to this may not be of the same picture.
    pub fn mixing_warning(&self) -> Option<String> {
        let description = self.scene.figure.description();
        let settings = &self.scene.settings;
        // Such a construction reckoned its smallest pieces in cells.
        let was_unfiltered = description.depth_key.is_some()
            && settings.sampling.supersample > 1
            && !settings.gives("render.filter");
        (self.is_version_1 && (description.has_formulas || was_unfiltered)).then(|| {
            format!(
                "frond 0.3.0 drew {}, and this release the rest; if CHANGELOG.md lists the picture as corrected, draw it all again",
                self.path.display()
            )
        })
    }

    /// Returns whether it was saved before its first plan was finished, so that its scene is not
    /// settled.
    pub fn is_unplanned(&self) -> bool {
        !self.notes.is_empty() && self.record.levels.is_none()
    }

    /// Returns whether it holds part of an orbit that had to be scanned.
    pub fn is_scanned(&self) -> bool {
        self.record.bands.iter().any(|band| band.mark.scan_state.is_some())
    }

    /// Returns the work done, out of 1.
    pub fn progress(&self) -> f64 {
        let [done, total] = self.share.work(&self.record.bands);
        if done == total { 1.0 } else { (done as f64 / total as f64).min(0.999) }
    }

    /// Puts the arrays that `store` keeps into it.
    pub fn add_to(&self, store: &Store) -> Result<()> {
        let rows = self.layout().region.rows;
        self.read_planes(&store.planes, &mut |plane, stream| {
            store.put_plane(plane, &rows, &mut |bytes| {
                stream.read_exact(bytes).map_err(|cause| damaged(&self.path, cause))
            })
        })
    }

    /// Reads every array against its checksum.
    pub fn verify(&self) -> Result<()> {
        let layout = self.layout();
        self.read_planes(&layout.planes, &mut |plane, stream| {
            let copied =
                std::io::copy(&mut stream.take(layout.plane_bytes(plane)), &mut std::io::sink());
            copied.map(drop).map_err(|cause| damaged(&self.path, cause))
        })
    }

    fn layout(&self) -> Store {
        Store::new(&self.scene, &self.share.rows, Path::new(""))
    }

    fn read_planes(
        &self,
        planes: &[Plane],
        take: &mut dyn FnMut(Plane, &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let path = &self.path;
        let layout = self.layout();
        let mut archive = archive(&self.path)?;
        for plane in planes {
            let name = layout.array_name(*plane);
            let mut stream = archive
                .by_name(&format!("{name}.npy"))
                .map_err(|_| damaged(path, format!("it has no array `{name}`")))?;
            let header = read_header(&mut stream).map_err(|cause| damaged(path, cause))?;
            let is_as_expected = header.shape()
                == [layout.region.rows.len() as u64, layout.region.width.into()]
                && header.order() == npyz::Order::C
                && header.dtype().descr().trim_matches('\'') == plane.cell.dtype();
            if !is_as_expected {
                return Err(damaged(path, format!("its array `{name}` does not fit its scene")));
            }
            take(*plane, &mut stream)?;
            // The checksum is compared when a read meets the end.
            if stream.read(&mut [0]).map_err(|cause| damaged(path, cause))? > 0 {
                return Err(damaged(path, format!("its array `{name}` is too long")));
            }
        }
        Ok(())
    }
}

/// `npyz` allocates whatever length a header declares, which after version 1 may be 4 GB.
fn read_header(stream: &mut impl Read) -> std::io::Result<npyz::NpyHeader> {
    let mut start = Vec::new();
    stream.take(12).read_to_end(&mut start)?;
    if let [0x93, b'N', b'U', b'M', b'P', b'Y', 2..=u8::MAX, _, a, b, c, d] = start[..]
        && u32::from_le_bytes([a, b, c, d]) > limits::NPY_HEADER_BYTES
    {
        let limit = limits::NPY_HEADER_BYTES;
        return Err(std::io::Error::other(format!("a header is past the limit of {limit} bytes")));
    }
    npyz::NpyHeader::from_reader(start.as_slice().chain(stream))
}

fn archive(path: &Path) -> Result<Archive> {
    let origin = path.display().to_string();
    let mut file = File::open(path).map_err(|cause| unreadable(&origin, &cause))?;
    let mut head = Vec::new();
    (&mut file).take(4).read_to_end(&mut head).map_err(|cause| unreadable(&origin, &cause))?;
    if !SIGNATURE.starts_with(&head) {
        return Err(unreadable(&origin, &"it is not saved state")
            .help("`frond render --part K/N` writes parts, as .npz"));
    }
    ZipArchive::new(BufReader::new(file)).map_err(|_| damaged(path, "it is truncated"))
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("{} is damaged: {cause}", path.display()))
        .help("copy it again, or delete it and render it again")
}
