//! Moving numbers between lanes, in the ways that each set of instructions does quickly.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, Avx512, f32x8, f32x16, i32x8, i32x16, kernel};
use fearless_simd::{Level, dispatch, prelude::*};

/// The lanes of the widest vector.
pub const MAX_LANES: usize = 16;

/// The most vectors that [`Column::look_up`] picks from.
pub const VECTORS: usize = 4;

/// Returns the lanes of a vector of f32.
pub fn lanes(level: Level) -> usize {
    fn of<S: Simd>(_: S) -> usize {
        S::f32s::LEN
    }
    dispatch!(level, simd => of(simd))
}

/// A table that is short enough for shuffles. A shorter one repeats until this is full.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Column<const ROOM: usize = { VECTORS * MAX_LANES }>([f32; ROOM]);

impl<const ROOM: usize> Column<ROOM> {
    /// Makes a table whose `length` is a power of two.
    pub fn new(length: usize, entry: impl Fn(usize) -> f32) -> Self {
        Self(std::array::from_fn(|index| entry(index & (length - 1))))
    }

    /// Returns each lane's entry, where the table has `length` of them.
    #[inline(always)]
    pub fn look_up<S: Simd>(&self, length: usize, indices: S::i32s) -> S::f32s {
        let lanes = S::f32s::LEN;
        if length <= lanes {
            return of_one::<S>(&self.0, length, indices);
        }
        let first = of_two::<S>(&self.0, indices);
        if length <= 2 * lanes {
            return first;
        }
        let is_later = indices.simd_gt(2 * lanes as i32 - 1);
        is_later.select(of_two::<S>(&self.0[2 * lanes..], indices), first)
    }
}

/// Picks from the first two vectors of `table`, by the low bits of `indices`.
#[inline(always)]
fn of_two<S: Simd>(table: &[f32], indices: S::i32s) -> S::f32s {
    let lanes = S::f32s::LEN;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = indices.token().level().as_avx512().filter(|_| lanes == 16) {
        let chosen = permute_32(avx512, table, indices.as_slice());
        return S::f32s::from_slice(indices.token(), chosen.as_slice());
    }
    let is_first = (indices & lanes as i32).simd_eq(0);
    let second = of_one::<S>(&table[lanes..], lanes, indices);
    is_first.select(of_one::<S>(table, lanes, indices), second)
}

/// Picks from the first vector of `table`, of which only `length` lanes differ.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn of_one<S: Simd>(table: &[f32], length: usize, indices: S::i32s) -> S::f32s {
    let simd = indices.token();
    let lanes = S::f32s::LEN;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512().filter(|_| lanes == 16) {
        return S::f32s::from_slice(simd, permute_16(avx512, table, indices.as_slice()).as_slice());
    } else if let Some(avx2) = simd.level().as_avx2().filter(|_| lanes == 8) {
        let chosen = permute_8(avx2, table, length, indices.as_slice());
        return S::f32s::from_slice(simd, chosen.as_slice());
    }
    let bytes = (indices & (lanes as i32 - 1)) * 0x0404_0404 + 0x0302_0100;
    S::f32s::from_slice(simd, &table[..lanes]).swizzle_dyn(bytes.to_bytes())
}

/// Interleaves `a` and `b` within each block of four lanes: their first halves, and then their
/// second halves.
#[inline(always)]
pub fn zip_within_blocks<S: Simd>(a: S::f32s, b: S::f32s) -> (S::f32s, S::f32s) {
    #[cfg(target_arch = "x86_64")]
    {
        let simd = a.token();
        let lanes = S::f32s::LEN;
        if let Some(avx512) = simd.level().as_avx512().filter(|_| lanes == 16) {
            let (low, high) = zip_16(avx512, a.as_slice(), b.as_slice());
            return (S::f32s::from_slice(simd, &*low), S::f32s::from_slice(simd, &*high));
        } else if let Some(avx2) = simd.level().as_avx2().filter(|_| lanes == 8) {
            let (low, high) = zip_8(avx2, a.as_slice(), b.as_slice());
            return (S::f32s::from_slice(simd, &*low), S::f32s::from_slice(simd, &*high));
        }
    }
    a.interleave(b)
}

#[cfg(target_arch = "x86_64")]
kernel!(
    #[inline(always)]
    fn permute_8(avx2: Avx2, table: &[f32], length: usize, indices: &[i32]) -> f32x8<Avx2> {
        let table = f32x8::from_slice(avx2, &table[..8]).into();
        let indices = i32x8::from_slice(avx2, indices).into();
        // Staying within blocks of four takes half the time on AMD's CPUs.
        if length <= 4 {
            _mm256_permutevar_ps(table, indices).simd_into(avx2)
        } else {
            _mm256_permutevar8x32_ps(table, indices).simd_into(avx2)
        }
    }
);

#[cfg(target_arch = "x86_64")]
kernel!(
    #[inline(always)]
    fn permute_16(avx512: Avx512, table: &[f32], indices: &[i32]) -> f32x16<Avx512> {
        let table = f32x16::from_slice(avx512, &table[..16]).into();
        _mm512_permutexvar_ps(i32x16::from_slice(avx512, indices).into(), table).simd_into(avx512)
    }
);

#[cfg(target_arch = "x86_64")]
kernel!(
    #[inline(always)]
    fn permute_32(avx512: Avx512, table: &[f32], indices: &[i32]) -> f32x16<Avx512> {
        let first = f32x16::from_slice(avx512, &table[..16]).into();
        let second = f32x16::from_slice(avx512, &table[16..32]).into();
        let indices = i32x16::from_slice(avx512, indices).into();
        _mm512_permutex2var_ps(first, indices, second).simd_into(avx512)
    }
);

#[cfg(target_arch = "x86_64")]
kernel!(
    #[inline(always)]
    fn zip_8(avx2: Avx2, a: &[f32], b: &[f32]) -> (f32x8<Avx2>, f32x8<Avx2>) {
        let a = f32x8::from_slice(avx2, a).into();
        let b = f32x8::from_slice(avx2, b).into();
        (_mm256_unpacklo_ps(a, b).simd_into(avx2), _mm256_unpackhi_ps(a, b).simd_into(avx2))
    }
);

#[cfg(target_arch = "x86_64")]
kernel!(
    #[inline(always)]
    fn zip_16(avx512: Avx512, a: &[f32], b: &[f32]) -> (f32x16<Avx512>, f32x16<Avx512>) {
        let a = f32x16::from_slice(avx512, a).into();
        let b = f32x16::from_slice(avx512, b).into();
        (_mm512_unpacklo_ps(a, b).simd_into(avx512), _mm512_unpackhi_ps(a, b).simd_into(avx512))
    }
);
