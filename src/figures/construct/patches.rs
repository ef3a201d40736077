//! Cutting shapes into patches: small squares of cells, each with the edges that cross it.
//!
//! Edges are worked out in f64 relative to the patch, so nothing needs clipping at any zoom, and no
//! patch is more work than another.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine2, DVec2, UVec2, uvec2};

use super::drawing::Drawing;
use crate::film::Tile;
use crate::film::tile::chunks;
use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::math::outline::{sides, signed_area};

/// A patch's side. A piece is cut the same way in every tile, so that tiles change no rounding.
pub const SIDE: u32 = 16;

/// Edges move out by this much of a cell, so that no sample slips between two polygons.
const OVERLAP: f64 = 1.0 / 4096.0;

/// Lines that join up are drawn as one until that is this many pixels long.
pub const MIN_LINE_LENGTH: f64 = 0.3;

/// An edge that leaves every sample inside.
const OPEN: [f32; 3] = [0.0, 0.0, 1e9];

/// What both rasterisers take: a small square of cells, with the edges of a piece that cross it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct RasterPatch {
    /// A sample (x, y) from the patch's corner is inside while a x + b y + c is not negative for
    /// any of the four. For a disc, the first holds its centre and its radius instead.
    pub a: [f32; 4],
    pub b: [f32; 4],
    pub c: [f32; 4],
    /// The patch's first cell in the tile.
    pub cell: u32,
    /// Packs its columns, its rows times 2^8, and 2^16 if it is a disc.
    pub size: u32,
    /// The rows of the patch above the tile, which are left out.
    pub skipped: u32,
    pub key: u32,
}

impl RasterPatch {
    pub fn columns(&self) -> u32 {
        self.size & 0xff
    }

    pub fn rows(&self) -> u32 {
        self.size >> 8 & 0xff
    }

    pub fn is_disc(&self) -> bool {
        self.size >> 16 != 0
    }
}

/// Returns the work that so many patches stand for, with so many cells among them.
pub fn work_of(patches: u64, cells: u64) -> u64 {
    16 * patches + 8 * cells
}

#[derive(Clone, Copy)]
pub struct Line {
    pub ends: [DVec2; 2],
    pub widths: [f64; 2],
}

/// A piece's form in cells, counted from the image's top left.
#[derive(Clone, Copy)]
pub enum Placed {
    Line(Line),
    Polygon([DVec2; 4]),
    Copy(DAffine2),
    Dot(UVec2),
}

/// Adds to the patches of one tile.
pub struct PatchWriter<'a> {
    pub drawing: &'a Drawing,
    pub tile: &'a Tile,
    pub patches: &'a mut Vec<RasterPatch>,
}

impl PatchWriter<'_> {
    pub fn add(&mut self, shape: &Placed, key: u32) {
        match shape {
            Placed::Line(line) => self.line(*line, key),
            Placed::Polygon(corners) => self.polygon(corners, key),
            Placed::Copy(map) => self.copy(*map, key),
            Placed::Dot(cell) => self.dot(*cell, key),
        }
    }

    /// Returns the cells along a pixel.
    fn supersample(&self) -> f64 {
        self.drawing.supersample.into()
    }

    fn line(&mut self, Line { ends: [from, to], widths }: Line, key: u32) {
        let along = (to - from).normalize_or(DVec2::X) / 2.0;
        // A thin line's square cap looks like a round one, which costs two more patches.
        let is_thin = widths[0] <= 2.0 * self.supersample();
        let across = widths.map(|width| along.perp() * width);
        if is_thin {
            let ends = [from - along * widths[0] * 0.7, to + along * widths[1] * 0.7];
            return self.band(ends, across, key);
        }
        self.band([from, to], across, key);
        for (end, width) in [from, to].into_iter().zip(widths) {
            let bounds = Bounds { min: end - width / 2.0, max: end + width / 2.0 };
            self.cut(bounds, true, key, |corner| {
                Some([(end - corner).extend(width / 2.0).as_vec3().into(), OPEN, OPEN, OPEN])
            });
        }
    }

    /// Adds the quadrilateral that reaches so far to each side of a line's two ends.
    fn band(&mut self, [from, to]: [DVec2; 2], [first, second]: [DVec2; 2], key: u32) {
        self.polygon(&[from - first, to - second, to + second, from + first], key);
    }

    /// Adds a copy of a stage's shape. One with no breadth to speak of, such as the fern's stem, is
    /// drawn as a line too.
    fn copy(&mut self, map: DAffine2, key: u32) {
        let drawing = self.drawing;
        let Some(stage) = drawing.stage() else { return };
        let outline = stage.shape.outline(affine::norm(&map.matrix2));
        for triangle in &outline.triangles {
            self.polygon(&triangle.map(|corner| map.transform_point2(corner)), key);
        }
        let corners = || outline.corners.iter().map(|corner| map.transform_point2(*corner));
        let half = DVec2::splat(drawing.line_width / 2.0);
        if outline.triangles.is_empty() {
            for (from, to) in corners().zip(corners().skip(1)) {
                // A map may squash a side to a point, which only a line's caps can show.
                if from.distance(to) < MIN_LINE_LENGTH * self.supersample() {
                    self.line(Line { ends: [from, to], widths: [drawing.line_width; 2] }, key);
                } else {
                    self.band([from, to], [(to - from).normalize().perp() * half; 2], key);
                }
            }
            return;
        }
        let along = affine::long_axis(&map.matrix2);
        let turned = |corner: DVec2| DVec2::new(along.dot(corner), along.perp_dot(corner));
        let extent = Bounds::around(corners().map(turned));
        let size = extent.max - extent.min;
        if size.y < 0.5 * self.supersample() && size.x > 2.0 * size.y {
            let ends = [extent.min.x, extent.max.x]
                .map(|x| along.rotate(DVec2::new(x, extent.center().y)));
            self.band(ends, [along.perp() * half; 2], key);
        }
    }

    /// Adds a square of one pixel around a cell.
    fn dot(&mut self, cell: UVec2, key: u32) {
        if self.drawing.supersample == 1 {
            return self.push([OPEN; 4], cell, UVec2::ONE, false, key);
        }
        let center = cell.as_dvec2() + 0.5;
        let half = self.supersample() / 2.0;
        self.band([center - DVec2::X * half, center + DVec2::X * half], [DVec2::Y * half; 2], key);
    }

    /// Adds a convex polygon of three or four corners, which may run either way round.
    fn polygon(&mut self, corners: &[DVec2], key: u32) {
        let area = signed_area(corners);
        if !area.is_normal() {
            return;
        }
        let mut edges = [None; 4];
        for (edge, (from, to)) in edges.iter_mut().zip(sides(corners)) {
            *edge =
                ((to - from).perp() * area.signum()).try_normalize().map(|inward| (inward, from));
        }
        self.cut(Bounds::around(corners.iter().copied()), false, key, |corner| {
            let mut local = [OPEN; 4];
            for (local, (inward, from)) in local.iter_mut().zip(edges.iter().flatten()) {
                let depth = inward.dot(corner - *from) + OVERLAP;
                if depth + inward.max(DVec2::ZERO).element_sum() * f64::from(SIDE) < 0.0 {
                    return None;
                }
                *local = inward.extend(depth.min(1e9)).as_vec3().into();
            }
            Some(local)
        });
    }

    /// Adds each patch within `bounds` that `edges_at` gives edges for, from its corner.
    fn cut(
        &mut self,
        bounds: Bounds,
        is_disc: bool,
        key: u32,
        edges_at: impl Fn(DVec2) -> Option<[[f32; 3]; 4]>,
    ) {
        let first = bounds.min.as_uvec2();
        let end = (bounds.max + 1.0).as_uvec2().min(uvec2(self.tile.width, self.tile.rows.end));
        let top = first.y + self.tile.rows.start.saturating_sub(first.y) / SIDE * SIDE;
        if end.y <= self.tile.rows.start {
            return;
        }
        for rows in chunks(top..end.y, SIDE) {
            for columns in chunks(first.x..end.x, SIDE) {
                let corner = uvec2(columns.start, rows.start);
                if let Some(edges) = edges_at(corner.as_dvec2()) {
                    let size = uvec2(columns.len() as u32, rows.len() as u32);
                    self.push(edges, corner, size, is_disc, key);
                }
            }
        }
    }

    fn push(&mut self, edges: [[f32; 3]; 4], corner: UVec2, size: UVec2, is_disc: bool, key: u32) {
        let [a, b, c] = [0, 1, 2].map(|part| edges.map(|edge| edge[part]));
        let skipped = self.tile.rows.start.saturating_sub(corner.y);
        let cell = (corner.y + skipped - self.tile.rows.start) * self.tile.width + corner.x;
        let packed = size.x | (size.y - skipped) << 8 | u32::from(is_disc) << 16;
        self.patches.push(RasterPatch { a, b, c, cell, size: packed, skipped, key });
    }
}
