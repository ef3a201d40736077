//! Where in a cell its sample lies. It depends on nothing but the cell's place in the picture.

use glam::{UVec2, Vec2};

use crate::math::stream::{GOLDEN, mix};

/// From the centre of the cell at `place` in a `pixel` that is `side` cells wide, in cells.
///
/// The samples of a column each take their own slice of its width, and those of a row their own
/// slice of its height. An upright or level edge then gets side^2 even steps of grey.
pub fn offset(pixel: UVec2, place: UVec2, side: u32) -> Vec2 {
    let seed = mix(mix(pixel.y.wrapping_add(GOLDEN)).wrapping_add(pixel.x));
    let draw = |number: u32| mix(seed.wrapping_add(number.wrapping_mul(GOLDEN))) >> 16;
    let along = |axis: u32, own: u32, other: u32| {
        let line = (axis * side + own) * (side + 1);
        let slice = (other + draw(line)) % side;
        (slice as f32 + draw(line + 1 + other) as f32 / 65536.0) / side as f32 - 0.5
    };
    Vec2::new(along(0, place.x, place.y), along(1, place.y, place.x))
}

#[cfg(test)]
mod tests {
    use glam::uvec2;

    use super::*;

    #[test]
    fn the_samples_of_a_pixel_each_have_a_fine_column_and_row_of_their_own() {
        for side in 2..=8 {
            let samples = |pixel: UVec2| -> Vec<Vec2> {
                let places = (0..side * side).map(|cell| uvec2(cell % side, cell / side));
                places.map(|place| place.as_vec2() + 0.5 + offset(pixel, place, side)).collect()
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
