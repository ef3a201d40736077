//! Shapes that are drawn over a picture, and the marks that they leave on its pixels.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use tiny_skia::{FillRule, Mask, Path, Transform};

/// Shapes are rasterised in squares of this side, on a grid of the whole picture, so that no tile
/// or strip changes them.
const PATCH: u32 = 256;

/// Filled shapes in pixel coordinates.
#[derive(Debug, Default)]
pub struct Overlay {
    /// The pixels in a row of the picture.
    pub width: u32,
    /// Each shape with its light, in the order that they are drawn.
    pub shapes: Vec<(Path, Vec4)>,
    /// So many of the first shapes replace what is under them, even if their light is transparent.
    pub rims: usize,
}

/// What all the shapes together do to one pixel. `shaders/film/finish.wgsl` reads these too.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Mark {
    /// The light that they add.
    pub light: Vec4,
    pub row: u32,
    pub column: u32,
    /// The share of the pixel's own light that they leave.
    pub kept: f32,
    padding: u32,
}

impl Mark {
    pub fn over(&self, below: Vec4) -> Vec4 {
        self.light + below * self.kept
    }

    /// Returns those of some sorted `marks` that are in a `row`.
    pub fn in_row(marks: &[Self], row: u32) -> &[Self] {
        let start = marks.partition_point(|mark| mark.row < row);
        &marks[start..marks.partition_point(|mark| mark.row <= row)]
    }
}

impl Overlay {
    /// Returns one mark for each pixel in some `rows` that a shape touches, in reading order.
    pub fn marks(&self, rows: &Range<u32>) -> Vec<Mark> {
        let mut marks = Vec::new();
        for (number, (path, light)) in self.shapes.iter().enumerate() {
            let opacity = if number < self.rims { 1.0 } else { light.w };
            self.each_covered(path, rows, |column, row, share| {
                let kept = 1.0 - opacity * share;
                marks.push(Mark { light: *light * share, row, column, kept, padding: 0 });
            });
        }
        // The sort is stable, so the marks on one pixel stay in the order of their shapes.
        marks.sort_by_key(|mark| (mark.row, mark.column));
        marks.dedup_by(|above, below| {
            let is_same_pixel = (above.row, above.column) == (below.row, below.column);
            if is_same_pixel {
                below.light = above.over(below.light);
                below.kept *= above.kept;
            }
            is_same_pixel
        });
        marks
    }

    /// Gives the column and the row of each pixel in `rows` that `path` covers, and the share.
    fn each_covered(&self, path: &Path, rows: &Range<u32>, mut give: impl FnMut(u32, u32, f32)) {
        let bounds = path.bounds();
        let columns = bounds.left() as u32..(bounds.right().ceil() as u32).min(self.width);
        let rows =
            (bounds.top() as u32).max(rows.start)..(bounds.bottom().ceil() as u32).min(rows.end);
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let Some(mut mask) = Mask::new(PATCH, PATCH) else { return };
        let patches =
            |range: &Range<u32>| (range.start / PATCH * PATCH..range.end).step_by(PATCH as usize);
        for top in patches(&rows) {
            for left in patches(&columns) {
                mask.clear();
                let place = Transform::from_translate(-(left as f32), -(top as f32));
                mask.fill_path(path, FillRule::Winding, true, place);
                for row in rows.start.max(top)..rows.end.min(top + PATCH) {
                    for column in columns.start.max(left)..columns.end.min(left + PATCH) {
                        let coverage = mask.data()[((row - top) * PATCH + column - left) as usize];
                        if coverage > 0 {
                            give(column, row, f32::from(coverage) / 255.0);
                        }
                    }
                }
            }
        }
    }
}
