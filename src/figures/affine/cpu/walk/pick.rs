//! Choosing each lane's map, and applying it.

use fearless_simd::{f32x4, i32x4, prelude::*};

use super::gather::gather;
use super::run::{RUN, Run, WIDEST, Walkers, mix};
use super::throw::throw;
use crate::figures::affine::plan::map::Map;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint;
use crate::math::choice::signed;

/// One shuffle picks among this many maps. Past four such groups, lanes look maps up in a table.
const GROUP: usize = 4;

/// The maps, laid out for shuffles: a, b, c, d, e, f and the leading digit, each by slot.
pub struct Picker<'a> {
    walk: &'a Walk,
    columns: [[f32; 4 * GROUP]; 7],
    /// Each slot's highest random number as [`signed`] gives it, by its place in its group, then by group.
    lasts: [[i32; 4]; GROUP],
    is_shared: bool,
}

impl<'a> Picker<'a> {
    pub fn new(walk: &'a Walk) -> Self {
        let row = |map: &Map| {
            [
                map.linear[0],
                map.linear[1],
                map.linear[2],
                map.linear[3],
                map.offset[0],
                map.offset[1],
                map.leading,
            ]
        };
        let column = |column: usize| {
            std::array::from_fn(|slot| walk.maps.get(slot).map_or(0.0, |map| row(map)[column]))
        };
        let last =
            |slot: usize| walk.chain.chooser.lasts().get(slot).copied().map_or(i32::MAX, signed);
        let lasts =
            std::array::from_fn(|place| std::array::from_fn(|group| last(group * GROUP + place)));
        let is_shared = walk.maps.len() <= 4 * GROUP && walk.chain.shared_linear().is_some();
        Self { walk, columns: std::array::from_fn(column), lasts, is_shared }
    }

    /// Steps the walkers until they have put `count` points in `run`.
    #[inline(always)]
    pub fn advance<S: Simd>(&self, simd: S, walkers: &mut Walkers<S>, run: &mut Run, count: usize) {
        if let Some(coupling) = self.walk.chain.coupling() {
            throw(&coupling.automaton, walkers, run, count);
        }
        match self.walk.maps.len().div_ceil(GROUP) {
            _ if self.walk.depths.is_some() => self.look_up(simd, walkers, run, count),
            1 => self.shuffle::<S, 1>(simd, walkers, run, count),
            2 => self.shuffle::<S, 2>(simd, walkers, run, count),
            3 => self.shuffle::<S, 3>(simd, walkers, run, count),
            4 => self.shuffle::<S, 4>(simd, walkers, run, count),
            _ => self.look_up(simd, walkers, run, count),
        }
    }

    #[inline(always)]
    fn shuffle<S: Simd, const GROUPS: usize>(
        &self,
        simd: S,
        walkers: &mut Walkers<S>,
        run: &mut Run,
        count: usize,
    ) {
        let lanes = S::f32s::LEN;
        let (has_address, is_aimed) = (self.walk.tint.digits().1 > 0, self.walk.aim.is_some());
        let (shared, decay) = (self.walk.maps[0].linear, self.walk.maps[0].decay);
        let (mut now, is_ruled) = (*walkers, self.walk.chain.coupling().is_some());
        for at in (0..count.min(RUN) / lanes).map(|step| step * lanes) {
            let random_bits = if is_ruled {
                S::u32s::from_slice(simd, &run.draw[at..at + lanes])
            } else {
                mix::<S>(now.state)
            };
            let random_bits = random_bits.bitcast::<S::i32s>() ^ signed(0);
            let choice = Choice::<S, GROUPS>::new(simd, self, random_bits);
            let (x, y) = (now.x, now.y);
            (now.x, now.y) = if self.is_shared {
                (x * shared[0] + y * shared[1], x * shared[2] + y * shared[3])
            } else {
                (choice.of(0) * x + choice.of(1) * y, choice.of(2) * x + choice.of(3) * y)
            };
            now.x += choice.of(4);
            now.y += choice.of(5);
            now.x.store_slice(&mut run.x[at..at + lanes]);
            now.y.store_slice(&mut run.y[at..at + lanes]);
            if has_address {
                now.address = choice.of(6) + ((now.address + 0.5) * decay).floor();
                now.address.store_slice(&mut run.address[at..at + lanes]);
            }
            if is_aimed {
                now.state.store_slice(&mut run.state[at..at + lanes]);
            }
            now.state += now.stride;
        }
        *walkers = now;
    }

    #[inline(always)]
    fn look_up<S: Simd>(&self, simd: S, walkers: &mut Walkers<S>, run: &mut Run, count: usize) {
        let lanes = S::f32s::LEN;
        for at in (0..count).step_by(lanes) {
            walkers.state.store_slice(&mut run.state[at..at + lanes]);
            mix::<S>(walkers.state).store_slice(&mut run.cell[at..at + lanes]);
            walkers.state += walkers.stride;
        }
        // The cells and tints are not worked out yet, so their buffers are free.
        let (maps, slots) = (&self.walk.maps, &mut run.tint[..count]);
        if let Some(coupling) = self.walk.chain.coupling() {
            for (slot, draw) in slots.iter_mut().zip(&run.draw) {
                *slot = coupling.automaton.slot(*draw);
            }
        } else {
            self.walk.chain.chooser.slots(&run.cell[..count], slots);
        }
        let mut now = [walkers.x, walkers.y, walkers.depth].map(|lanes| {
            let mut fours = [[0.0; 4]; WIDEST / 4];
            lanes.store_slice(&mut fours.as_flattened_mut()[..S::f32s::LEN]);
            fours.map(|four| f32x4::load_array(simd, four))
        });
        for at in (0..count.min(RUN) / lanes).map(|step| step * lanes) {
            for (four, chosen) in slots[at..at + lanes].as_chunks::<4>().0.iter().enumerate() {
                let ([a, b, c, d, e, f], x, y) =
                    (gather(simd, maps, chosen), now[0][four], now[1][four]);
                (now[0][four], now[1][four]) = (a * x + b * y + e, c * x + d * y + f);
                if let Some(depths) = &self.walk.depths {
                    let ([a, b, c, d, e, f], depth) = (gather(simd, depths, chosen), now[2][four]);
                    now[0][four] += e * depth;
                    now[1][four] += f * depth;
                    now[2][four] = a * x + b * y + c * depth + d;
                }
                now[0][four].store_slice(&mut run.x[at + 4 * four..][..4]);
                now[1][four].store_slice(&mut run.y[at + 4 * four..][..4]);
            }
        }
        [walkers.x, walkers.y, walkers.depth] =
            now.map(|fours| S::f32s::from_fn(simd, |lane| fours[lane / 4][lane % 4]));
        if self.walk.tint.digits().1 > 0 {
            let address = walkers.address.as_mut_slice();
            for (point, slot) in slots.iter().enumerate() {
                let (map, address) = (&maps[*slot as usize], &mut address[point % lanes]);
                *address = tint::prefixed(map.leading, map.decay, *address);
                run.address[point] = *address;
            }
        }
    }
}

/// Each lane's chosen map.
struct Choice<'a, S: Simd, const GROUPS: usize> {
    picker: &'a Picker<'a>,
    random_bits: S::i32s,
    /// The bytes of the chosen f32 within its group.
    bytes: S::i32s,
}

impl<'a, S: Simd, const GROUPS: usize> Choice<'a, S, GROUPS> {
    /// Finding the group first leaves only its own boundaries to compare with.
    #[inline(always)]
    fn new(simd: S, picker: &'a Picker<'a>, random_bits: S::i32s) -> Self {
        let [first, next, same] =
            [0x0302_0100, 0x0404_0404, 0].map(|bytes| S::i32s::splat(simd, bytes));
        let (mut group, mut bytes) = (first, first);
        for last in &picker.lasts[GROUP - 1][..GROUPS - 1] {
            group += random_bits.simd_gt(*last).select(next, same);
        }
        for lasts in &picker.lasts[..GROUP - 1] {
            let table = S::i32s::block_splat(i32x4::from_slice(simd, lasts));
            let last = table.swizzle_dyn_within_blocks(group.to_bytes());
            bytes += random_bits.simd_gt(last).select(next, same);
        }
        Self { picker, random_bits, bytes }
    }

    #[inline(always)]
    fn of(&self, column: usize) -> S::f32s {
        let mut chosen = self.within(column, 0);
        for group in 1..GROUPS {
            let is_later = self.random_bits.simd_gt(self.picker.lasts[GROUP - 1][group - 1]);
            chosen = is_later.select(self.within(column, group), chosen);
        }
        chosen
    }

    #[inline(always)]
    fn within(&self, column: usize, group: usize) -> S::f32s {
        let four = &self.picker.columns[column][group * GROUP..][..GROUP];
        let table = S::f32s::block_splat(f32x4::from_slice(self.random_bits.token(), four));
        table.swizzle_dyn_within_blocks(self.bytes.to_bytes())
    }
}
