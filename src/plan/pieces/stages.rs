//! A stage of the deterministic algorithm: the images of a shape under every word of n maps.
//!
//! Copies large enough to have an outline are found from the top down. The rest, which may be
//! astronomically many, are stood for by [`Dust`].

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};

use super::dust::Dust;
use super::shape::Shape;
use super::{Form, Piece, Pieces, unfold};
use crate::analysis::hull::Hull;
use crate::math::affine::norm;
use crate::math::bounds::Bounds;
use crate::plan::grid::Grid;
use crate::plan::tint::{self, Tint};
use crate::scene::construction::stages::Stages;

/// A copy smaller than this many cells across lights the cell that it lies in, as a hit would. Its
/// true coverage would fade to nothing as the stages go on.
pub const SMALL: f64 = 1.0;

#[derive(Debug)]
pub struct Stage {
    pub maps: Vec<DAffine2>,
    pub count: u32,
    pub shape: Shape,
    pub tint: Tint,
    /// Around each stage from 0, until they stop changing.
    hulls: Vec<Hull>,
    /// The most that n maps can stretch, for each n up to the count.
    growth: Vec<f64>,
}

/// The first maps of some copies.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub map: DAffine2,
    pub length: u32,
    address: f32,
    decay: f32,
}

/// What becomes of a word on the way down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Unseen,
    /// All its copies are small.
    Small,
    Lengthen,
    Keep,
}

impl Stage {
    pub fn new(stages: &Stages, count: u32, tint: Tint) -> Self {
        let (maps, shape) = (stages.system.maps.clone(), Shape::new(&stages.shape));
        let mut hulls = vec![Hull::around(&shape.rings.concat())];
        while hulls.len() <= count as usize {
            let next = hulls[hulls.len() - 1].mapped(&maps);
            if next.is_like(&hulls[hulls.len() - 1]) {
                break;
            }
            hulls.push(next);
        }
        // Pairs matter where maps contract only together, as in the Cantor maze.
        let one = maps.iter().map(|map| norm(&map.matrix2)).fold(0.0, f64::max);
        let pairs = maps
            .iter()
            .flat_map(|first| maps.iter().map(|second| norm(&(first.matrix2 * second.matrix2))));
        let two = if maps.len() > 300 { one * one } else { pairs.fold(0.0, f64::max) };
        let growth =
            (0..=count as i32).map(|steps| two.powi(steps / 2) * one.powi(steps % 2)).collect();
        Self { maps, count, shape, tint, hulls, growth }
    }

    /// Bounds on the image of stage `number` under `map`.
    pub fn bounds(&self, number: u32, map: &DAffine2) -> Bounds {
        self.hulls[(number as usize).min(self.hulls.len() - 1)].image_bounds(map)
    }

    pub fn growth(&self, steps: u32) -> f64 {
        self.growth[steps as usize]
    }

    /// Whether the image of the shape under `linear` is small, on cells of side `cell`.
    pub fn is_small(&self, linear: &DMat2, cell: f64) -> bool {
        norm(linear) * self.shape.size < SMALL * cell
    }

    /// Every word met on the way down, with what `judge` made of it.
    pub fn descend<Judge: Fn(&Self, &Word) -> Verdict>(
        self: &Arc<Self>,
        judge: Judge,
    ) -> impl Iterator<Item = (Word, Verdict)> + use<Judge> {
        let stage = self.clone();
        let root = Word { map: DAffine2::IDENTITY, length: 0, address: 0.0, decay: 1.0 };
        unfold(vec![root], move |word, children| {
            let verdict = judge(&stage, &word);
            if verdict == Verdict::Lengthen {
                let decay = word.decay * stage.tint.decay();
                children.extend(stage.maps.iter().enumerate().map(|(number, map)| Word {
                    map: word.map * *map,
                    length: word.length + 1,
                    address: tint::prefixed(
                        word.address,
                        word.decay,
                        stage.tint.leading_digit(number),
                    ),
                    decay,
                }));
            }
            Some((word, verdict))
        })
    }

    /// Whether any of a word's copies may be in view.
    pub fn is_seen(&self, word: &Word, grid: &Grid) -> bool {
        let (image, window) = (
            self.bounds(self.count - word.length, &(grid.world_to_cells() * word.map)),
            grid.window(),
        );
        // A flat copy is drawn as a line, whose width may reach into view.
        (image.min - 8.0).cmple(window.max).all() && (image.max + 8.0).cmpge(window.min).all()
    }

    /// Keeps the copies in view that are not small.
    pub fn large_copies(
        self: &Arc<Self>,
        grid: &Grid,
    ) -> impl Iterator<Item = (Word, Verdict)> + use<> {
        let grid = grid.clone();
        self.descend(move |stage, word| match stage.count - word.length {
            _ if !stage.is_seen(word, &grid) => Verdict::Unseen,
            rest if stage.is_small(&(word.map.matrix2 * stage.growth(rest)), grid.cell) => {
                Verdict::Small
            }
            0 => Verdict::Keep,
            _ => Verdict::Lengthen,
        })
    }

    /// The piece for a copy, or for a point of `word`'s copies whose own address is `rest`.
    pub fn piece(&self, form: Form, word: &Word, rest: f32) -> Piece {
        let address = tint::prefixed(word.address, word.decay, rest);
        Piece {
            color: (address + 0.5) * self.tint.scale(0) / tint::TINTS as f32,
            ..Piece::new(form, self.count)
        }
    }

    fn kept<Words: Iterator<Item = (Word, Verdict)>>(
        self: &Arc<Self>,
        words: Words,
    ) -> impl Iterator<Item = Piece> + use<Words> {
        let stage = self.clone();
        words
            .filter(|(_, verdict)| *verdict == Verdict::Keep)
            .map(move |(word, _)| stage.piece(Form::Copy(word.map), &word, 0.0))
    }

    /// Every copy, however small.
    pub fn all_pieces(self: &Arc<Self>) -> Pieces {
        let words = self.descend(|stage, word| {
            if word.length == stage.count { Verdict::Keep } else { Verdict::Lengthen }
        });
        Box::new(self.kept(words))
    }

    /// What a picture needs.
    pub fn pieces(self: &Arc<Self>, grid: &Grid, dust: &Dust) -> Pieces {
        Box::new(self.kept(self.large_copies(grid)).chain(dust.pieces(self, grid)))
    }

    /// What the picture should show, after `turn`: this stage, and the attractor that it nears.
    pub fn frame(&self, turn: DMat2) -> Bounds {
        let turn = DAffine2::from_mat2(turn);
        let mut hull = self.hulls[self.hulls.len() - 1].clone();
        let own = self.bounds(self.count, &turn);
        for _ in 0..(40_000 / self.maps.len()).min(200) {
            let next = hull.mapped(&self.maps);
            if next.is_like(&hull) {
                let both = own.union(next.image_bounds(&turn));
                let size = |bounds: &Bounds| bounds.half_size().max(DVec2::ZERO).max_element();
                return if size(&both) < 12.0 * size(&own) { both } else { own };
            }
            hull = next;
        }
        own
    }
}
