//! A map for each lane, from a table of any length.

use fearless_simd::{f32x4, prelude::*};

use crate::figures::affine::cpu::shuffle::zip_within_blocks;
use crate::figures::affine::plan::map::Map;

/// A [`Map`] in each lane.
pub struct Maps<S: Simd> {
    pub linear: [S::f32s; 4],
    pub offset: [S::f32s; 2],
    pub leading: S::f32s,
    pub decay: S::f32s,
}

impl<S: Simd> Maps<S> {
    /// Loading the maps whole and transposing them beats fetching each coefficient alone.
    #[inline(always)]
    pub fn gather(simd: S, maps: &[Map], slots: &[u32]) -> Self {
        let halves: &[[[f32; 4]; 2]] = bytemuck::cast_slice(maps);
        let [e, f, leading, decay] = transposed(simd, halves, slots, 1);
        Self { linear: transposed(simd, halves, slots, 0), offset: [e, f], leading, decay }
    }

    #[inline(always)]
    pub fn apply(&self, x: S::f32s, y: S::f32s) -> (S::f32s, S::f32s) {
        let [a, b, c, d] = self.linear;
        let [e, f] = self.offset;
        (a * x + b * y + e, c * x + d * y + f)
    }
}

#[inline(always)]
fn transposed<S: Simd>(
    simd: S,
    maps: &[[[f32; 4]; 2]],
    slots: &[u32],
    half: usize,
) -> [S::f32s; 4] {
    let even = zip_within_blocks::<S>(
        blocks(simd, maps, slots, half),
        blocks(simd, maps, &slots[2..], half),
    );
    let odd = zip_within_blocks::<S>(
        blocks(simd, maps, &slots[1..], half),
        blocks(simd, maps, &slots[3..], half),
    );
    let low = zip_within_blocks::<S>(even.0, odd.0);
    let high = zip_within_blocks::<S>(even.1, odd.1);
    [low.0, low.1, high.0, high.1]
}

/// One half of the map of every fourth slot.
#[inline(always)]
fn blocks<S: Simd>(simd: S, maps: &[[[f32; 4]; 2]], slots: &[u32], half: usize) -> S::f32s {
    let block = |block: usize| &maps[slots[4 * block] as usize][half];
    if S::f32s::LEN == 4 {
        return S::f32s::from_slice(simd, block(0));
    }
    let first =
        f32x4::load_array_ref(simd, block(0)).combine(f32x4::load_array_ref(simd, block(1)));
    if S::f32s::LEN == 8 {
        return S::f32s::from_slice(simd, &*first);
    }
    let second =
        f32x4::load_array_ref(simd, block(2)).combine(f32x4::load_array_ref(simd, block(3)));
    S::f32s::from_slice(simd, &*first.combine(second))
}
