//! A render that can be put down and taken up again: a part, a checkpoint or a finished Field.

use std::ops::Range;
use std::path::Path;

use super::part::Part;
use super::record::{Band, Record, VERSION};
use super::store::Store;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::engine::Mark;
use crate::film::Split;
use crate::film::tile::chunks;

#[derive(Debug)]
pub struct State {
    /// Its automatic values are settled.
    pub scene: Scene,
    pub share: Share,
    pub record: Record,
    pub store: Store,
    /// What planning left for a later run. Only unfinished state keeps it.
    pub notes: Vec<u8>,
}

/// The work of one part.
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub part: Part,
    pub steps: Range<u64>,
    /// Rows of pixels.
    pub rows: Range<u32>,
}

impl Share {
    pub fn of(scene: &Scene, part: Part) -> Self {
        let height = scene.size()[1];
        match scene.film().split() {
            Split::Samples => Self { part, steps: part.of(scene.samples()), rows: 0..height },
            Split::Rows => {
                let rows = part.of(height.into());
                Self { part, steps: 0..1, rows: rows.start as u32..rows.end as u32 }
            }
        }
    }

    /// Returns the steps done in `bands`, and in all, each times its rows.
    pub fn work(&self, bands: &[Band]) -> [u128; 2] {
        let area =
            |rows: &Range<u32>, step: u64| rows.len() as u128 * u128::from(step - self.steps.start);
        [
            bands.iter().map(|band| area(&band.rows, band.mark.step)).sum(),
            area(&self.rows, self.steps.end),
        ]
    }
}

impl State {
    /// Returns the planes with one cell for each pixel, if an automatic supersample has made its own
    /// finer, and they follow from those. What memory cannot hold goes in `folder`.
    pub fn reduced(&self, folder: &Path) -> Result<Option<Store>> {
        /// About this many pixels are reduced at once.
        const STRIP_PIXELS: u32 = 1 << 19;
        let Self { scene, share, store, .. } = self;
        let side = scene.settings.sampling.refinement();
        if side == 1 || !scene.is_reducible() {
            return Ok(None);
        }
        let pixels = Store::new(&scene.for_counts()?, &share.rows, folder);
        for rows in chunks(share.rows.clone(), STRIP_PIXELS / scene.size()[0]) {
            let fine = store.field(rows.start * side..rows.end * side)?;
            pixels.put(&scene.figure.per_pixel(&fine, side))?;
        }
        Ok(Some(pixels))
    }

    /// Makes state with nothing drawn. `folder` takes what memory cannot.
    pub fn empty(scene: &Scene, asked: &Scene, part: Part, folder: &Path) -> Self {
        let share = Share::of(scene, part);
        let record = Record {
            version: VERSION,
            part: [part.number(), part.count()],
            bands: vec![Band {
                rows: share.rows.clone(),
                mark: Mark { step: share.steps.start, scan_state: None },
            }],
            levels: None,
            sampling_signature: 0,
            overflow: None,
            warnings: Vec::new(),
            warning_kinds: Vec::new(),
            asked: asked.to_toml(),
        };
        let store = Store::new(scene, &share.rows, folder);
        Self { scene: scene.clone(), share, record, store, notes: Vec::new() }
    }

    /// Returns the topmost rows that have work left.
    pub fn unfinished(&self) -> Option<Band> {
        let is_open = |band: &&Band| !band.rows.is_empty() && band.mark.step < self.share.steps.end;
        self.record.bands.iter().find(is_open).cloned()
    }

    /// Notes that `rows` have come as far as `mark`.
    pub fn advance(&mut self, rows: Range<u32>, mark: Mark) {
        let bands = std::mem::take(&mut self.record.bands);
        let within = |limits: Range<u32>| {
            bands.iter().map(move |band| Band {
                rows: band.rows.start.max(limits.start)..band.rows.end.min(limits.end),
                mark: band.mark,
            })
        };
        let all = within(0..rows.start)
            .chain([Band { rows: rows.clone(), mark }])
            .chain(within(rows.end..u32::MAX));
        for band in all.filter(|band| !band.rows.is_empty()) {
            match self.record.bands.last_mut() {
                Some(last) if last.mark == band.mark => last.rows.end = band.rows.end,
                _ => self.record.bands.push(band),
            }
        }
    }
}
