//! Turning a drawing into batches of patches for one tile.
//!
//! Pieces come one after another, and whether a line or a dot is drawn depends on those before it.
//! So one thread places them in the tile, and hands them on in runs, which the other threads cut
//! into patches meanwhile.

use std::sync::Arc;

use glam::{DAffine2, DVec2, dvec2};

use super::drawing::Drawing;
use super::film::{NEARNESS_BIT, SHADE_BIT};
use super::patches::{Line, MIN_LINE_LENGTH, PatchWriter, Placed, RasterPatch, SIDE, work_of};
use super::pieces::piece::{Form, Piece, Pieces};
use crate::film::tile::with_halo;
use crate::film::{Region, Tile};
use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::progress::{Progress, Stage};

/// A run ends once it may have this many patches, and a batch has up to this many runs.
const RUN_PATCHES: u64 = 1 << 11;
const RUNS: usize = 64;

/// The work of making a piece, whether it is drawn or not.
const PIECE_WORK: u64 = 8;

/// Some shapes that one thread cuts, each with its key.
#[derive(Default)]
struct Run {
    shapes: Vec<(Placed, u32)>,
    /// The patches and the work that the shapes' bounds allow for.
    max_patches: u64,
    max_work: u64,
    patches: Vec<RasterPatch>,
    /// The work that the patches stand for.
    work: u64,
}

impl Run {
    fn cut(&mut self, drawing: &Drawing, tile: &Tile) {
        self.patches.clear();
        let mut writer = PatchWriter { drawing, tile, patches: &mut self.patches };
        for (shape, key) in &self.shapes {
            writer.add(shape, *key);
        }
        let cells = self.patches.iter().map(|patch| u64::from(patch.columns() * patch.rows()));
        self.work = work_of(self.patches.len() as u64, cells.sum());
    }
}

pub struct PatchCutter {
    drawing: Arc<Drawing>,
    tile: Tile,
    placer: Placer,
    runs: Vec<Run>,
    patches: Vec<RasterPatch>,
}

impl PatchCutter {
    pub fn new(drawing: &Arc<Drawing>, tile: &Tile) -> Self {
        Self {
            drawing: drawing.clone(),
            tile: tile.clone(),
            placer: Placer::new(drawing, tile),
            runs: Vec::from_iter((0..RUNS).map(|_| Run::default())),
            patches: Vec::new(),
        }
    }

    /// Returns the next patches, and the work that they stand for, which is up to about `work`.
    pub fn batch(&mut self, work: u64) -> (&[RasterPatch], u64) {
        let Self { drawing, tile, placer, runs, patches } = self;
        let (drawing, tile) = (&**drawing, &*tile);
        let taken = placer.taken;
        let mut used = 0;
        rayon::in_place_scope(|scope| {
            let mut left = work.max(1);
            for run in runs.iter_mut() {
                if placer.is_done || left == 0 {
                    break;
                }
                placer.fill(run, left);
                left = left.saturating_sub(run.max_work);
                used += 1;
                scope.spawn(move |_| run.cut(drawing, tile));
            }
        });
        patches.clear();
        let mut work = PIECE_WORK * (placer.taken - taken);
        for run in &runs[..used] {
            patches.extend_from_slice(&run.patches);
            work += run.work;
        }
        (patches, work)
    }

    pub fn progress(&self) -> Progress {
        let total = self.drawing.count + 1;
        let done = if self.placer.is_done { total } else { self.placer.taken.min(total - 1) };
        Progress { stage: Stage::Drawing, done, total, unit: "pieces" }
    }
}

/// Takes a drawing's pieces in order, and keeps those that one tile needs.
struct Placer {
    drawing: Arc<Drawing>,
    pieces: Pieces,
    /// The map from the world to cells, counted from the image's top left.
    to_image: DAffine2,
    /// The tile's cells, with a margin for rounding.
    window: Bounds,
    /// The pieces that have been placed.
    taken: u64,
    is_done: bool,
    /// A short line that the next may extend, with its key.
    pending: Option<(Line, u32)>,
    /// The cells whose dots reach the tile, and those of them that already have one.
    dot_region: Region,
    dotted: Vec<u64>,
}

impl Placer {
    fn new(drawing: &Arc<Drawing>, tile: &Tile) -> Self {
        let rows =
            with_halo(tile.rows.clone(), drawing.supersample / 2, &(0..drawing.grid.cells.y));
        let dot_region = Region { width: tile.width, rows };
        let min = dvec2(0.0, tile.rows.start.into()) - 2.0;
        let max = dvec2(tile.width.into(), tile.rows.end.into()) + 2.0;
        Self {
            drawing: drawing.clone(),
            pieces: drawing.pieces(),
            to_image: drawing.grid.world_to_image(),
            window: Bounds { min, max },
            taken: 0,
            is_done: false,
            pending: None,
            dotted: vec![0; dot_region.cells().div_ceil(64)],
            dot_region,
        }
    }

    /// Fills `run` with the next shapes, until they may come to this much `work`.
    fn fill(&mut self, run: &mut Run, work: u64) {
        run.shapes.clear();
        run.max_patches = 0;
        run.max_work = 0;
        while !self.is_done && run.max_work < work && run.max_patches < RUN_PATCHES {
            match self.pieces.next() {
                Some(piece) => self.place(&piece, run),
                None => {
                    self.flush(run);
                    self.is_done = true;
                }
            }
            self.taken += 1;
            run.max_work += PIECE_WORK;
        }
    }

    fn place(&mut self, piece: &Piece, run: &mut Run) {
        let nearness =
            piece.nearness.map_or(0, |nearness| 64 + (nearness.clamp(0.0, 1.0) * 4031.0) as u32);
        let key = nearness << NEARNESS_BIT
            | ((piece.shade.sqrt() * 255.0) as u32) << SHADE_BIT
            | self.drawing.tint_of(piece, self.taken);
        let to_image = self.to_image;
        let place = |point: DVec2| to_image.transform_point2(point);
        match piece.form {
            Form::Line { ends, widths } => {
                let widths = widths
                    .map(|width| (width / self.drawing.grid.cell).max(self.drawing.line_width));
                self.extend(Line { ends: ends.map(place), widths }, key, run);
            }
            Form::Polygon(corners) => {
                let corners = corners.map(place);
                self.keep(Placed::Polygon(corners), key, Bounds::around(corners), run);
            }
            Form::Copy(map) => self.copy(to_image * map, key, run),
            Form::Dot(point) => self.dot(place(point), key, run),
        }
    }

    /// Adds a shape that lies within `bounds` to `run`, unless those miss the tile.
    fn keep(&self, shape: Placed, key: u32, bounds: Bounds, run: &mut Run) {
        let size = bounds.max.min(self.window.max) - bounds.min.max(self.window.min);
        if size.min_element() < 0.0 {
            return;
        }
        let cells = size.as_u64vec2() + 2;
        let patches = (cells / u64::from(SIDE) + 1).element_product();
        run.max_patches += patches;
        run.max_work += work_of(patches, cells.element_product());
        run.shapes.push((shape, key));
    }

    fn extend(&mut self, line: Line, key: u32, run: &mut Run) {
        let shortest = MIN_LINE_LENGTH * f64::from(self.drawing.supersample);
        match &mut self.pending {
            Some((short, _)) if can_absorb(short, &line, shortest) => short.ends[1] = line.ends[1],
            _ => {
                self.flush(run);
                self.pending = Some((line, key));
            }
        }
    }

    fn flush(&mut self, run: &mut Run) {
        if let Some((line, key)) = self.pending.take() {
            let Bounds { min, max } = Bounds::around(line.ends);
            let cap = line.widths[0].max(line.widths[1]);
            self.keep(Placed::Line(line), key, Bounds { min: min - cap, max: max + cap }, run);
        }
    }

    fn copy(&self, map: DAffine2, key: u32, run: &mut Run) {
        let Some(stage) = self.drawing.stage() else { return };
        let stretch = affine::norm(&map.matrix2);
        let center = map.transform_point2(stage.shape.bounds.center());
        // A flat copy is drawn as a line along its own box, whose corners reach past the shape's.
        let reach = 0.75 * stretch * stage.shape.size + self.drawing.line_width;
        self.keep(Placed::Copy(map), key, Bounds { min: center - reach, max: center + reach }, run);
        let corners = stage.shape.outline(stretch).corners.len() as u64;
        run.max_patches += corners;
        run.max_work += work_of(corners, 0);
    }

    /// Keeps a dot at the cell of `point`, unless that cell has one.
    fn dot(&mut self, point: DVec2, key: u32, run: &mut Run) {
        let cell = point.as_uvec2();
        let Region { width, rows } = &self.dot_region;
        if !(point.min_element() >= 0.0 && cell.x < *width && rows.contains(&cell.y)) {
            return;
        }
        let index = (cell.y - rows.start) as usize * *width as usize + cell.x as usize;
        if self.dotted[index / 64] >> (index % 64) & 1 != 0 {
            return;
        }
        self.dotted[index / 64] |= 1 << (index % 64);
        let half = f64::from(self.drawing.supersample) / 2.0;
        self.keep(Placed::Dot(cell), key, Bounds { min: point - half, max: point + half }, run);
    }
}

/// Whether `next` goes on from `line`, and stays so near its start that one line shows both. Both of
/// its ends must: a long line that doubles back also ends near the start.
fn can_absorb(line: &Line, next: &Line, shortest: f64) -> bool {
    let is_near = |end: &DVec2| line.ends[0].distance_squared(*end) < shortest.powi(2);
    line.ends[1] == next.ends[0]
        && next.ends.iter().all(is_near)
        && next.widths[0] <= line.widths[0] + shortest
}
