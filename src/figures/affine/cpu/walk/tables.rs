//! A system's maps, laid out for vectors to pick from.

use fearless_simd::{Level, prelude::*};
use glam::BVec2;

use super::gather::Maps;
use super::run::{Walkers, prefixed};
use crate::figures::affine::cpu::search::Search;
use crate::figures::affine::cpu::shuffle::{Column, VECTORS, lanes};
use crate::figures::affine::plan::map::Map;
use crate::figures::affine::plan::walk::Walk;

pub struct Tables {
    pub search: Option<Search>,
    /// By the search's index if there is one, or else by slot.
    maps: Vec<Map>,
    depths: Option<Vec<Map>>,
    /// Where shuffles can pick a map: a, b, c, d, e, f and the leading digit.
    columns: Option<Box<[Column; 7]>>,
    is_shared: bool,
    has_address: bool,
    /// The axes along which a walker moves to the middle of its cell.
    pub snapped: BVec2,
}

impl Tables {
    pub fn new(walk: &Walk, level: Level) -> Self {
        let lanes = lanes(level);
        let search = Search::new(walk.chain.chooser.lasts(), lanes);
        let arranged = |maps: &Vec<Map>| match &search {
            Some(search) => {
                search.slots().map(|slot| *maps.get(slot).unwrap_or(&maps[0])).collect()
            }
            None => maps.clone(),
        };
        let maps = arranged(&walk.maps);
        let depths = walk.depths.as_ref().map(arranged);
        let column = |column: usize| {
            Column::new(maps.len(), |index| bytemuck::cast::<Map, [f32; 8]>(maps[index])[column])
        };
        let are_few = maps.len() <= VECTORS * lanes && depths.is_none();
        Self {
            columns: are_few.then(|| Box::new(std::array::from_fn(column))),
            search,
            maps,
            depths,
            is_shared: walk.chain.shared_linear().is_some(),
            has_address: walk.tint.digits().1 > 0,
            snapped: walk.edges.snapped,
        }
    }

    /// The `LENGTH` to [`apply`](Self::apply) them with.
    pub fn shuffled_length(&self) -> usize {
        if self.columns.is_some() { self.maps.len() } else { 0 }
    }

    /// Moves each walker by its `chosen` map. It leaves their random streams where they are.
    #[inline(always)]
    pub fn apply<S: Simd, const LENGTH: usize, const SNAPS: bool>(
        &self,
        walkers: &mut Walkers<S>,
        chosen: &[u32],
    ) {
        if LENGTH == 0 {
            self.gather(walkers, chosen);
        } else if let Some(columns) = &self.columns {
            self.shuffle::<S, LENGTH>(columns, walkers, chosen);
        }
        if SNAPS && self.snapped.x {
            walkers.x = walkers.x.floor() + 0.5;
        }
        if SNAPS && self.snapped.y {
            walkers.y = walkers.y.floor() + 0.5;
        }
    }

    #[inline(always)]
    fn shuffle<S: Simd, const LENGTH: usize>(
        &self,
        [a, b, c, d, e, f, leading]: &[Column; 7],
        walkers: &mut Walkers<S>,
        chosen: &[u32],
    ) {
        let x = walkers.x;
        let y = walkers.y;
        let first = &self.maps[0];
        let chosen: S::i32s = S::u32s::from_slice(x.token(), chosen).bitcast();
        (walkers.x, walkers.y) = if self.is_shared {
            let [a, b, c, d] = first.linear;
            (x * a + y * b, x * c + y * d)
        } else {
            (
                a.look_up::<S>(LENGTH, chosen) * x + b.look_up::<S>(LENGTH, chosen) * y,
                c.look_up::<S>(LENGTH, chosen) * x + d.look_up::<S>(LENGTH, chosen) * y,
            )
        };
        walkers.x += e.look_up::<S>(LENGTH, chosen);
        walkers.y += f.look_up::<S>(LENGTH, chosen);
        if self.has_address {
            let decay = S::f32s::splat(x.token(), first.decay);
            walkers.address =
                prefixed::<S>(leading.look_up::<S>(LENGTH, chosen), decay, walkers.address);
        }
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, walkers: &mut Walkers<S>, chosen: &[u32]) {
        let Walkers { x, y, depth, .. } = *walkers;
        let maps = Maps::gather(x.token(), &self.maps, chosen);
        (walkers.x, walkers.y) = maps.apply(x, y);
        if self.has_address {
            walkers.address = prefixed::<S>(maps.leading, maps.decay, walkers.address);
        }
        if let Some(depths) = &self.depths {
            let Maps { linear: [a, b, c, d], offset: [e, f], .. } =
                Maps::gather(x.token(), depths, chosen);
            walkers.x += e * depth;
            walkers.y += f * depth;
            walkers.depth = a * x + b * y + c * depth + d;
        }
    }
}
