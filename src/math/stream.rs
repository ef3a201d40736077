//! The random stream: one 32-bit random number for each step of an orbit, available in any order.
//!
//! Stored scenes depend on every bit of this. `docs/formats.md` specifies it, and
//! `shaders/common/stream.wgsl` is the twin.

use fearless_simd::prelude::*;

/// This many steps share one [`Counter`].
pub const BLOCK: u64 = 1024;

/// The multipliers of [`mix`], from Chris Wellons's search for 32-bit hashes of low bias.
pub const MIX: [u32; 2] = [0x7feb_352d, 0x846c_a68b];

/// These bits are flipped in a counter's state to give a step's second random number, which aims a
/// zoomed sample.
pub const AIM: u32 = GOLDEN;

/// 2^32 over the golden ratio. Its multiples are spread evenly.
pub const GOLDEN: u32 = 0x9e37_79b9;

/// An arithmetic sequence whose terms, once mixed, are a block's random numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    pub state: u32,
    pub stride: u32,
}

impl Counter {
    /// Returns the counter at step `index + 1`. It holds until the end of that block.
    pub fn at(seed: u64, index: u64) -> Self {
        let [state, stride] = threefry(halves(seed), halves(index / BLOCK));
        Self { state, stride: stride | 1 }.skip((index % BLOCK) as u32)
    }

    #[inline(always)]
    pub fn skip(self, steps: u32) -> Self {
        Self { state: self.state.wrapping_add(steps.wrapping_mul(self.stride)), ..self }
    }

    #[inline(always)]
    pub fn random_bits(self) -> u32 {
        mix(self.state)
    }

    #[inline(always)]
    pub fn aim_bits(self) -> u32 {
        mix(self.state ^ AIM)
    }
}

/// Returns the low and the high 32 bits.
pub fn halves(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

/// Hashes `state`. It is a bijection whose high bits, which decide a choice, depend on every bit.
#[inline(always)]
pub fn mix(state: u32) -> u32 {
    let stirred = (state ^ (state >> 16)).wrapping_mul(MIX[0]);
    (stirred ^ (stirred >> 15)).wrapping_mul(MIX[1])
}

/// Applies [`mix`] to each lane.
#[inline(always)]
pub fn mix_lanes<S: Simd, V: SimdInt<S, Element = u32>>(state: V) -> V {
    let stirred = (state ^ (state >> 16)) * MIX[0];
    (stirred ^ (stirred >> 15)) * MIX[1]
}

/// Returns what is added to a state for one of a formula's draws.
pub fn draw_offset(index: u32) -> u32 {
    (index + 1).wrapping_mul(GOLDEN)
}

/// Returns one of a formula's draws from [0, 1). It has 24 bits, so that f32 holds it exactly.
pub fn draw(state: u32, index: u32) -> f64 {
    f64::from(mix(state.wrapping_add(draw_offset(index))) >> 8) / f64::from(1 << 24)
}

/// Threefry-2x32 with 20 rounds (Salmon and others, 2011). It needs no wide multiply, which WGSL
/// lacks.
fn threefry(key: [u32; 2], counter: [u32; 2]) -> [u32; 2] {
    const TURNS: [[u32; 4]; 2] = [[13, 15, 26, 6], [17, 29, 16, 24]];
    let keys = [key[0], key[1], key[0] ^ key[1] ^ 0x1bd1_1bda];
    let mut a = counter[0].wrapping_add(keys[0]);
    let mut b = counter[1].wrapping_add(keys[1]);
    for group in 1..=5 {
        for turn in TURNS[(group - 1) % 2] {
            a = a.wrapping_add(b);
            b = b.rotate_left(turn) ^ a;
        }
        a = a.wrapping_add(keys[group % 3]);
        b = b.wrapping_add(keys[(group + 1) % 3]).wrapping_add(group as u32);
    }
    [a, b]
}

/// Returns the counters of the steps that follow step `done`.
pub fn counters(seed: u64, done: u64) -> impl Iterator<Item = Counter> {
    let mut counter = Counter::default();
    (done..).map(move |index| {
        let is_fresh = index == done || index % BLOCK == 0;
        counter = if is_fresh { Counter::at(seed, index) } else { counter.skip(1) };
        counter
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threefry_gives_the_published_answers() {
        assert_eq!(threefry([0, 0], [0, 0]), [0x6b20_0159, 0x99ba_4efe]);
        assert_eq!(threefry([!0, !0], [!0, !0]), [0x1cb9_96fc, 0xbb00_2be7]);
        let answer = threefry([0x1319_8a2e, 0x0370_7344], [0x243f_6a88, 0x85a3_08d3]);
        assert_eq!(answer, [0xc492_3a9c, 0x483d_f7a0]);
    }
}
