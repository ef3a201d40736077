//! The three loops that a run goes through: choosing the maps, taking the steps, and aiming the
//! points at a zoom.
//!
//! A run's hits wait in a buffer, and are counted while the next run is walked. Counting waits on
//! memory and walking on arithmetic, so the CPU does both at once.

use fearless_simd::{Level, prelude::*};
use glam::BVec2;

use super::run::{Locator, Maps, RUN, Run, Walkers, prefixed, steps_of};
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::cpu::counters::Splatter;
use crate::figures::affine::cpu::search::Search;
use crate::figures::affine::cpu::shuffle::{Column, VECTORS, lanes};
use crate::figures::affine::plan::maps::{Aim, Map};
use crate::figures::affine::plan::walk::Walk;
use crate::math::stream::{AIM, mix_lanes};

/// A system's maps, laid out for vectors to pick from.
pub struct Tables {
    search: Option<Search>,
    /// They are ordered by the search's index if there is one, or else by slot.
    maps: Vec<Map>,
    depths: Option<Vec<Map>>,
    /// If the maps are few enough to pick by shuffles: a, b, c, d, e, f and the leading digit.
    columns: Option<Box<[Column; 7]>>,
    /// Whether the maps share a linear part.
    is_shared: bool,
    has_address: bool,
    /// The axes along which a walker moves to the middle of its cell.
    snapped: BVec2,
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

    /// Moves each walker by its `chosen` map. It shuffles among `LENGTH` maps, or gathers if that
    /// is 0. It leaves the random streams where they are.
    #[inline(always)]
    fn apply<S: Simd, const LENGTH: usize, const SNAPS: bool>(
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

/// Puts the walkers' next `count` choices in `run`: indices if the tables have a search, or else
/// slots. It leaves their random streams where they are.
#[inline(never)]
pub fn choose<S: Simd>(
    walk: &Walk,
    tables: &Tables,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
) {
    walkers.x.token().vectorize(
        #[inline(always)]
        move || {
            let coupling = walk.chain.coupling();
            let count = count.min(RUN);
            if let Some(coupling) = coupling {
                play_rules(coupling, walkers, &mut run.draw, count);
            }
            match (&tables.search, coupling) {
                (Some(search), _) => {
                    let draws = coupling.map(|_| &run.draw[..]);
                    let indices = &mut run.chosen[..count.next_multiple_of(Search::BATCH)];
                    search.find::<S>([walkers.state, walkers.stride], draws, indices);
                }
                (None, Some(Coupling { automaton, .. })) => {
                    for (slot, draw) in run.chosen[..count].iter_mut().zip(&run.draw) {
                        *slot = automaton.slot(*draw);
                    }
                }
                (None, None) => walkers.slots(&walk.chain.chooser, &mut run.chosen, count),
            }
        },
    );
}

/// Plays the rules for the walkers' next `count` draws.
#[inline(always)]
fn play_rules<S: Simd>(
    Coupling { automaton, .. }: &Coupling,
    walkers: &mut Walkers<S>,
    draws: &mut [u32; RUN],
    count: usize,
) {
    walkers.slots(&automaton.intervals, draws, count);
    let draws = &mut draws[..count];
    let lanes = S::u32s::LEN;
    for (draw, before) in draws.iter_mut().zip(walkers.draw.as_slice()) {
        *draw = automaton.next(*before, *draw);
    }
    automaton.play_interleaved(lanes, draws);
    walkers.draw = S::u32s::from_slice(walkers.x.token(), &draws[count - lanes..]);
}

/// What becomes of the points.
pub enum Purpose<'a, S: Simd> {
    /// They only lead to a segment's start, and are dropped.
    LookBack,
    Plot {
        /// Takes the hits of the run before.
        splatter: Splatter<'a>,
        /// Without it, the points are left in the run, to be aimed.
        locator: Option<&'a Locator<S>>,
        /// If tints follow time: the index of each segment's first step, and the steps taken since.
        times: Option<(S::f32s, u32)>,
    },
}

/// Takes the `count` steps whose choices are in `run`.
#[inline(always)]
pub fn take_steps<S: Simd>(
    tables: &Tables,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
    purpose: Purpose<'_, S>,
) {
    // Each way to pick a map has a loop of its own.
    let length = if tables.columns.is_some() { tables.maps.len() } else { 0 };
    let lanes = S::f32s::LEN;
    let take = match length {
        // Snapping has its own loops, so that it costs the others nothing. Few systems need it.
        4 if tables.snapped.any() => steps::<S, 4, true>,
        5..=16 if tables.snapped.any() => steps::<S, 16, true>,
        _ if tables.snapped.any() => steps::<S, 0, true>,
        0 => steps::<S, 0, false>,
        4 => steps::<S, 4, false>,
        5..=8 if lanes <= 8 => steps::<S, 8, false>,
        5..=16 => steps::<S, 16, false>,
        17..=32 if const { VECTORS * S::f32s::LEN >= 32 } => steps::<S, 32, false>,
        _ if const { VECTORS * S::f32s::LEN >= 64 } => steps::<S, 64, false>,
        _ => steps::<S, 0, false>,
    };
    take(tables, walkers, run, count, purpose);
}

/// A counter is fetched this many hits before its own, which is about as long as memory takes.
const PREFETCH_DISTANCE: usize = 96;

/// The inner loop of the chaos game. If it were inlined, it would share its registers with every
/// call that its caller makes.
#[inline(never)]
fn steps<S: Simd, const LENGTH: usize, const SNAPS: bool>(
    tables: &Tables,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
    purpose: Purpose<'_, S>,
) {
    walkers.x.token().vectorize(
        #[inline(always)]
        move || {
            let mut now = *walkers;
            let Purpose::Plot { mut splatter, locator, times } = purpose else {
                for own in steps_of::<S>(count) {
                    tables.apply::<S, LENGTH, SNAPS>(&mut now, &run.chosen[own]);
                    now.state += now.stride;
                }
                *walkers = now;
                return;
            };
            let locator = locator.copied();
            for (step, own) in (0..).zip(steps_of::<S>(count)) {
                if splatter.prefetches {
                    let later = (own.start + PREFETCH_DISTANCE) % RUN;
                    splatter.prefetch(&run.cell[later..][..own.len()]);
                }
                splatter.add_vector(&run.cell[own.clone()], &run.tint[own.clone()]);
                tables.apply::<S, LENGTH, SNAPS>(&mut now, &run.chosen[own.clone()]);
                if let Some(locator) = &locator {
                    locator.cells(now.x, now.y).store_slice(&mut run.cell[own.clone()]);
                    if locator.is_tinted {
                        let value = match times {
                            Some((begins, taken)) => begins + (taken + step) as f32,
                            None => now.address,
                        };
                        locator.tints(value).store_slice(&mut run.tint[own]);
                    }
                } else {
                    now.x.store_slice(&mut run.x[own.clone()]);
                    now.y.store_slice(&mut run.y[own.clone()]);
                    now.address.store_slice(&mut run.address[own.clone()]);
                    mix_lanes(now.state ^ AIM).store_slice(&mut run.aim_bits[own]);
                }
                now.state += now.stride;
            }
            *walkers = now;
        },
    );
}

/// Turns the first `count` points of `run` into hits.
#[inline(never)]
pub fn aim_points<S: Simd>(
    simd: S,
    (walk, aim): (&Walk, &Aim),
    locator: &Locator<S>,
    run: &mut Run,
    count: usize,
) {
    simd.vectorize(
        #[inline(always)]
        move || {
            choose_targets(walk, aim, run, count);
            for own in steps_of::<S>(count) {
                let targets = Maps::gather(simd, &aim.targets, &run.chosen[own.clone()]);
                let (x, y) = targets.apply(
                    S::f32s::from_slice(simd, &run.x[own.clone()]),
                    S::f32s::from_slice(simd, &run.y[own.clone()]),
                );
                locator.cells(x, y).store_slice(&mut run.cell[own.clone()]);
                if locator.is_tinted {
                    let address = S::f32s::from_slice(simd, &run.address[own.clone()]);
                    let address = prefixed::<S>(targets.leading, targets.decay, address);
                    locator.tints(address).store_slice(&mut run.tint[own]);
                }
            }
        },
    );
}

#[inline(never)]
fn choose_targets(walk: &Walk, aim: &Aim, run: &mut Run, count: usize) {
    let slots = run.chosen[..count].iter_mut().zip(&run.aim_bits);
    if let Some(Coupling { automaton, .. }) = walk.chain.coupling() {
        for ((slot, random_bits), draw) in slots.zip(&run.draw) {
            *slot = aim.alias.choose_in(automaton.state(*draw), *random_bits) as u32;
        }
    } else {
        slots.for_each(|(slot, random_bits)| *slot = aim.alias.choose(*random_bits) as u32);
    }
}
