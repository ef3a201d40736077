//! Where the samples of a chosen pixel lie. `shaders/escape/pattern.wgsl` is the twin.

use glam::{UVec2, Vec2, Vec3, uvec2};

use crate::limits;
use crate::math::stream::{GOLDEN, mix};
use crate::scene::Sampling;

#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// A pixel is this many cells wide.
    pub side: u32,
    pub is_jittered: bool,
    /// Whether a pixel's last cell lies on its centre, and so needs no sample of its own.
    pub is_centered: bool,
}

/// Returns how many cells up and to the left of its own square each cell is sampled. The default
/// picture has two cells along a pixel, so this puts the second on the pixel's centre.
pub fn lag(sampling: &Sampling) -> f64 {
    if sampling.is_automatic { 0.5 } else { 0.0 }
}

impl Pattern {
    /// Returns how many samples a chosen pixel gets. They are those of its first cells, in rows.
    pub fn samples(self) -> u32 {
        self.side.pow(2) - u32::from(self.is_centered)
    }

    /// Returns the Lagrange weights that a `cell` of a pixel gives to the centres of the pixel
    /// before, its own pixel, and the one after.
    pub fn weights(self, cell: u32) -> Vec3 {
        let middle = if self.is_centered { 0.0 } else { 0.5 };
        let x = (cell as f32 + middle) / self.side as f32 - 0.5;
        Vec3::new(x * (x - 1.0) / 2.0, 1.0 - x * x, x * (x + 1.0) / 2.0)
    }

    /// Adds a pixel's samples to `points`, as columns and rows of the picture's cells. They depend
    /// on nothing but the pixel.
    ///
    /// With jitter, the samples of a column each take their own slice of its width, and those of a
    /// row their own slice of its height. An upright or level edge then gets side^2 even steps of
    /// grey.
    pub fn add_points(self, pixel: UVec2, points: &mut Vec<Vec2>) {
        let side = self.side;
        let end = points.len() + self.samples() as usize;
        let seed = mix(mix(pixel.y.wrapping_add(GOLDEN)).wrapping_add(pixel.x));
        let draw = |number: u32| mix(seed.wrapping_add(number.wrapping_mul(GOLDEN))) >> 16;
        // The lines are the pixel's columns, and then its rows.
        let mut first_slices = [0; 2 * limits::SUPERSAMPLE as usize];
        if self.is_jittered {
            for (line, slice) in (0..2 * side).zip(&mut first_slices) {
                *slice = draw(line * (side + 1)) % side;
            }
        }
        let along = |line: u32, other: u32| {
            let slice = first_slices[line as usize] + other;
            let slice = if slice < side { slice } else { slice - side };
            let within = draw(line * (side + 1) + 1 + other) as f32 / 65536.0;
            (slice as f32 + within) / side as f32 - 0.5
        };
        for y in 0..side {
            for x in 0..side {
                let mut point = (pixel * side + uvec2(x, y)).as_vec2();
                if self.is_jittered {
                    point += Vec2::new(along(x, y), along(side + y, x));
                }
                points.push(point);
            }
        }
        points.truncate(end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_of_a_pixel_each_have_a_fine_column_and_row_of_their_own() {
        for side in 2..=8 {
            let samples = |pixel: UVec2| -> Vec<Vec2> {
                let pattern = Pattern { side, is_jittered: true, is_centered: false };
                let mut points = Vec::new();
                pattern.add_points(pixel, &mut points);
                points.iter().map(|point| *point + 0.5 - (pixel * side).as_vec2()).collect()
            };
            for axis in 0..2 {
                let fine = |sample: &Vec2| (sample[axis] * side as f32) as u32;
                let mut taken: Vec<u32> = samples(uvec2(7, 3)).iter().map(fine).collect();
                taken.sort_unstable();
                assert_eq!(taken, Vec::from_iter(0..side * side));
            }
            assert_ne!(samples(uvec2(7, 3)), samples(uvec2(3, 7)));
        }
    }
}
