//! A stage of the deterministic algorithm: the images of a shape under every composition of n maps
//! that the rules allow.
//!
//! Copies large enough to have an outline are found from the top down. The rest, which may be
//! astronomically many, are replaced by sample points: see `small_copies.rs`.

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::first_stage;
use super::piece::{Form, Piece, Pieces};
use super::shape::Shape;
use super::subdivide::unfold;
use crate::figures::affine::analysis::addresses::{Addresses, Branch};
use crate::figures::affine::analysis::hull::Hull;
use crate::figures::affine::tint::{self, Tint};
use crate::figures::construct::keys::stages::Stages;
use crate::film::Grid;
use crate::film::tone::TINTS;
use crate::math::affine::norm;
use crate::math::bounds::Bounds;

/// A copy smaller than this many cells across lights the cell that it lies in, as a hit would. Its
/// true coverage would fade to nothing as the stages go on.
const SMALL: f64 = 1.0;

#[derive(Debug)]
pub struct Stage {
    pub maps: Vec<DAffine2>,
    pub addresses: Addresses,
    pub count: u32,
    pub shape: Shape,
    pub tint: Tint,
    /// The hulls of each stage from 0, until they stop changing. A stage has one for each place of
    /// the addresses.
    hulls: Vec<Vec<Hull>>,
    /// The most that n maps can stretch, for each n up to the count.
    growth: Vec<f64>,
}

/// A composition of the first maps that some copies have in common.
#[derive(Clone, Copy, Debug)]
pub struct ComposedMap {
    pub map: DAffine2,
    pub length: u32,
    /// Where these maps lead among the addresses.
    pub place: usize,
    address: f32,
    decay: f32,
}

/// What is done with a composition on the way down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// None of its copies is in view.
    Cull,
    /// All its copies are small.
    Small,
    /// It is replaced by its children, which are one map longer.
    Descend,
    Keep,
}

impl Stage {
    pub fn new(stages: &Stages, count: u32, tint: Tint) -> Self {
        let maps = stages.system.maps.clone();
        let addresses = Addresses::new(maps.len(), stages.system.rules.as_deref());
        let shape = Shape::new(&first_stage::outlines(&stages.shape, &stages.system, &addresses));
        let mut hulls = vec![vec![Hull::around(&shape.rings.concat()); addresses.places()]];
        while hulls.len() <= count as usize {
            let next = next_hulls(&maps, &addresses, &hulls[hulls.len() - 1]);
            if are_alike(&next, &hulls[hulls.len() - 1]) {
                break;
            }
            hulls.push(next);
        }
        // Pairs matter where maps contract only together, as in the Cantor maze.
        let firsts = addresses.branches(Addresses::ROOT);
        let linear = |it: &Branch| maps[it.map].matrix2;
        let one = firsts.iter().map(|first| norm(&linear(first))).fold(0.0, f64::max);
        let pairs = firsts.iter().flat_map(|first| {
            let seconds = addresses.branches(first.place).iter();
            seconds.map(|second| norm(&(linear(first) * linear(second))))
        });
        let two = if maps.len() > 300 { one * one } else { pairs.fold(0.0, f64::max) };
        let growth =
            (0..=count as i32).map(|steps| two.powi(steps / 2) * one.powi(steps % 2)).collect();
        Self { maps, addresses, count, shape, tint, hulls, growth }
    }

    /// Returns bounds on the image of stage `number` under `map`.
    pub fn bounds(&self, number: u32, map: &DAffine2) -> Bounds {
        self.bounds_from(Addresses::ROOT, number, map)
    }

    /// Does the same for only the copies whose addresses go on from `place`.
    pub fn bounds_from(&self, place: usize, number: u32, map: &DAffine2) -> Bounds {
        self.hulls[(number as usize).min(self.hulls.len() - 1)][place].image_bounds(map)
    }

    /// Returns how many copies it has, which can be past any integer type.
    pub fn copies(&self) -> f64 {
        self.addresses.total(self.count, |_| 1.0)
    }

    pub fn growth(&self, steps: u32) -> f64 {
        self.growth[steps as usize]
    }

    /// Whether the image of the shape under `linear` is small, on cells of side `cell`.
    pub fn is_small(&self, linear: &DMat2, cell: f64) -> bool {
        norm(linear) * self.shape.size < SMALL * cell
    }

    /// Yields every composition on the way down, with the action that `decide` chose for it.
    pub fn descend<Decide: Fn(&Self, &ComposedMap) -> Action>(
        self: &Arc<Self>,
        decide: Decide,
    ) -> impl Iterator<Item = (ComposedMap, Action)> + use<Decide> {
        let stage = self.clone();
        let root = ComposedMap {
            map: DAffine2::IDENTITY,
            length: 0,
            place: Addresses::ROOT,
            address: 0.0,
            decay: 1.0,
        };
        unfold(vec![root], move |composed, children| {
            let action = decide(&stage, &composed);
            if action == Action::Descend {
                let decay = composed.decay * stage.tint.decay();
                children.extend(stage.addresses.branches(composed.place).iter().map(|branch| {
                    let digit = stage.tint.leading_digit(branch.map);
                    let address = tint::prefixed(composed.address, composed.decay, digit);
                    let map = composed.map * stage.maps[branch.map];
                    ComposedMap {
                        map,
                        place: branch.place,
                        length: composed.length + 1,
                        address,
                        decay,
                    }
                }));
            }
            Some((composed, action))
        })
    }

    /// Whether any of a composed map's copies may be in view.
    pub fn is_seen(&self, composed: &ComposedMap, grid: &Grid) -> bool {
        let to_cells = grid.world_to_cells() * composed.map;
        let image = self.bounds_from(composed.place, self.count - composed.length, &to_cells);
        let window = grid.window();
        // A flat copy is drawn as a line, whose width may reach into view.
        (image.min - 8.0).cmple(window.max).all() && (image.max + 8.0).cmpge(window.min).all()
    }

    /// Keeps the copies in view that are not small.
    pub fn large_copies(
        self: &Arc<Self>,
        grid: &Grid,
    ) -> impl Iterator<Item = (ComposedMap, Action)> + use<> {
        let grid = grid.clone();
        self.descend(move |stage, composed| match stage.count - composed.length {
            _ if !stage.is_seen(composed, &grid) => Action::Cull,
            rest if stage.is_small(&(composed.map.matrix2 * stage.growth(rest)), grid.cell) => {
                Action::Small
            }
            0 => Action::Keep,
            _ => Action::Descend,
        })
    }

    /// Returns the piece for a copy, or for a point of one whose remaining address is `rest`.
    pub fn piece(&self, form: Form, composed: &ComposedMap, rest: f32) -> Piece {
        let address = tint::prefixed(composed.address, composed.decay, rest);
        let color = (address + 0.5) * self.tint.scale(0) / TINTS as f32;
        Piece { color, ..Piece::new(form, self.count) }
    }

    /// Yields a piece for each of the `compositions` that is kept.
    pub fn kept<Compositions: Iterator<Item = (ComposedMap, Action)>>(
        self: &Arc<Self>,
        compositions: Compositions,
    ) -> impl Iterator<Item = Piece> + use<Compositions> {
        let stage = self.clone();
        let kept = compositions.filter(|(_, action)| *action == Action::Keep);
        kept.map(move |(composed, _)| stage.piece(Form::Copy(composed.map), &composed, 0.0))
    }

    /// Yields every copy, however small.
    pub fn all_pieces(self: &Arc<Self>) -> Pieces {
        Box::new(self.kept(self.descend(|stage, composed| {
            if composed.length == stage.count { Action::Keep } else { Action::Descend }
        })))
    }

    /// Returns the bounds to show, after `turn`: this stage, and the attractor that it nears.
    pub fn frame(&self, turn: DMat2) -> Bounds {
        let turn = DAffine2::from_mat2(turn);
        let mut hulls = self.hulls[self.hulls.len() - 1].clone();
        let own = self.bounds(self.count, &turn);
        for _ in 0..(40_000 / self.addresses.all_branches()).min(200) {
            let next = next_hulls(&self.maps, &self.addresses, &hulls);
            if are_alike(&next, &hulls) {
                let both = own.union(next[Addresses::ROOT].image_bounds(&turn));
                let size = |bounds: &Bounds| bounds.half_size().max(DVec2::ZERO).max_element();
                return if size(&both) < 12.0 * size(&own) { both } else { own };
            }
            hulls = next;
        }
        own
    }
}

/// Returns the hulls of the stage after the one with these `hulls`.
fn next_hulls(maps: &[DAffine2], addresses: &Addresses, hulls: &[Hull]) -> Vec<Hull> {
    let image = |branch: &Branch| (&hulls[branch.place], &maps[branch.map]);
    let images = |place: usize| Vec::from_iter(addresses.branches(place).iter().map(image));
    (0..hulls.len()).map(|place| Hull::around_images(&images(place))).collect()
}

fn are_alike(hulls: &[Hull], others: &[Hull]) -> bool {
    hulls.iter().zip(others).all(|(hull, other)| hull.is_like(other))
}
