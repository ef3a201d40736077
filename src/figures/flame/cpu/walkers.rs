//! Walkers, laid out for vectors.

use fearless_simd::{f32x16, prelude::*, u8x64, u16x8};

use crate::figures::flame::plan::rules::{FARTHEST, INPUTS};
use crate::formula::tape::LANES;

/// The most walkers in a pool. More would fill the vectors better, but leave the cache.
pub const WALKERS: usize = 2048;

/// With room for a last vector that is only partly in use.
pub const ROOM: usize = WALKERS + 64 + LANES;

/// For each byte, the places of its set bits.
static SET_BITS: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0usize;
    while index < 256 * 8 {
        let byte = index / 8;
        let bit = index % 8;
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u16;
        index += 1;
    }
    table
};

#[derive(Clone)]
#[repr(C, align(64))]
pub struct Walkers {
    /// x, y, the colour and z.
    pub point: [[f32; ROOM]; INPUTS],
    pub key: [u32; ROOM],
    /// That of the last step's hit.
    pub strength: [f32; ROOM],
    /// With xaos, the row of choices for the next step, and the one that the last step used.
    pub row: [u16; ROOM],
    pub last_row: [u16; ROOM],
    /// The xform of the next step.
    pub choice: [u8; ROOM],
    pub count: usize,
}

impl Walkers {
    pub fn empty() -> Box<Self> {
        Box::new(Self {
            point: [[0.0; ROOM]; INPUTS],
            key: [0; ROOM],
            strength: [0.0; ROOM],
            row: [0; ROOM],
            last_row: [0; ROOM],
            choice: [0; ROOM],
            count: 0,
        })
    }

    pub fn place(&mut self, index: usize, point: [f32; INPUTS]) {
        self.point.iter_mut().zip(point).for_each(|(parts, part)| parts[index] = part);
    }

    pub fn push(&mut self, point: [f32; INPUTS], key: u32, row: u16, choice: usize) {
        self.place(self.count, point);
        self.key[self.count] = key;
        self.row[self.count] = row;
        self.choice[self.count] = choice as u8;
        self.count += 1;
    }

    /// The last takes its place.
    pub fn remove(&mut self, index: usize) {
        self.count -= 1;
        let last = self.count;
        self.point.iter_mut().for_each(|parts| parts[index] = parts[last]);
        self.key[index] = self.key[last];
        self.strength[index] = self.strength[last];
        self.row[index] = self.row[last];
        self.last_row[index] = self.last_row[last];
        self.choice[index] = self.choice[last];
    }

    /// A bit for each of the vector's walkers whose point is bad.
    #[inline(always)]
    pub fn bad_lanes<S: Simd>(&self, simd: S, first: usize, has_depth: bool) -> u64 {
        let load = |part: usize| &self.point[part][first..first + LANES];
        let mut is_good = f32x16::from_slice(simd, load(0)).abs().simd_le(FARTHEST)
            & f32x16::from_slice(simd, load(1)).abs().simd_le(FARTHEST);
        if has_depth {
            is_good &= f32x16::from_slice(simd, load(3)).abs().simd_le(FARTHEST);
        }
        !is_good.to_bitmask() & ((1 << LANES.min(self.count - first)) - 1)
    }

    /// Lists the walkers that chose an xform, and returns how many they are.
    #[inline(always)]
    pub fn list<S: Simd>(&self, simd: S, xform: usize, members: &mut [u16; ROOM]) -> usize {
        let mut count = 0;
        for (first, choices) in (0..self.count).step_by(64).zip(self.choice.as_chunks::<64>().0) {
            let chose = u8x64::load_array_ref(simd, choices).simd_eq(xform as u8).to_bitmask();
            let chose = chose & u64::MAX >> (first + 64).saturating_sub(self.count);
            // Eight places are written each time, and the next time overwrites those not in use.
            let free = &mut members[count.min(WALKERS)..][..64 + 8];
            let mut places = u16x8::splat(simd, first as u16);
            for (index, byte) in chose.to_le_bytes().into_iter().enumerate() {
                let before = (chose & ((1 << (8 * index)) - 1)).count_ones() as usize;
                (u16x8::load_array_ref(simd, &SET_BITS[byte as usize]) + places)
                    .store_slice(&mut free[before..][..8]);
                places += 8;
            }
            count += chose.count_ones() as usize;
        }
        count
    }
}
