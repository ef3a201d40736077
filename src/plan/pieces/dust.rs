//! The small copies of a stage, as points.
//!
//! One point of the shape is sent through all the maps, stage after stage, and only one point is
//! kept in each box of a fine grid. Every point kept lies truly in the stage, and each stage costs
//! the same. A view finer than that grid is filled with the points' images under short words.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Mat2};

use super::stages::{Stage, Verdict, Word};
use super::{Form, Piece};
use crate::error::Result;
use crate::math::affine::norm;
use crate::math::bounds::Bounds;
use crate::plan::grid::Grid;
use crate::plan::tint;
use crate::progress::{Observer, Progress};

/// The cells that one image of the points may span, and the boxes in each of those cells. The
/// later choices are for copies that overlap so much that short words are too many.
const CHOICES: [(f64, f64); 3] = [(256.0, 3.0), (1200.0, 2.0), (3000.0, 1.5)];

/// Points that may be kept, and points that may be mapped.
const MOST_KEPT: usize = 1 << 24;
const MOST_WORK: u64 = 3_000_000_000;

#[derive(Clone, Copy, Debug)]
struct Speck {
    point: DVec2,
    /// Of the copy that it lies in, which tells whether that is small.
    linear: Mat2,
    address: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Dust {
    /// Each word, with the points of the stage that it is applied to.
    words: Arc<Vec<(Word, Arc<Vec<Speck>>)>>,
}

impl Dust {
    /// `None` if there is too much of it.
    pub fn new(
        stage: &Arc<Stage>,
        grid: &Grid,
        observer: &mut Observer<'_>,
    ) -> Result<Option<Self>> {
        let budget = (MOST_WORK as f64).max(500.0 * grid.cells.as_dvec2().element_product());
        let Some((words, boxes)) = CHOICES.into_iter().find_map(|(span, per_cell)| {
            let boxes = span * per_cell;
            Some((short_words(stage, grid, span, (budget / (boxes * boxes)) as usize)?, boxes))
        }) else {
            return Ok(None);
        };

        let extent = |number: u32| stage.bounds(number, &DAffine2::IDENTITY);
        let all = (0..=stage.count).map(extent).fold(Bounds::EMPTY, Bounds::union);
        let has_converged = |number: &u32| {
            stage.growth(*number) * all.half_size().length() * boxes
                < 0.2 * extent(*number).half_size().max_element()
        };
        let last = (0..stage.count).find(has_converged).unwrap_or(stage.count);
        let number_for = |word: &Word| (stage.count - word.length).min(last);
        let mut sets: BTreeMap<u32, Arc<Vec<Speck>>> =
            words.iter().map(|word| (number_for(word), Arc::default())).collect();

        let deepest = sets.keys().next_back().copied().unwrap_or(0);
        let mut specks = Arc::new(vec![Speck {
            point: stage.shape.inside,
            linear: Mat2::IDENTITY,
            address: 0.0,
        }]);
        let (mut kept, mut work) = (0, 0);
        for number in 0..=deepest {
            Progress::planning(number.into(), deepest.into()).tell(observer)?;
            if number > 0 {
                work += specks.len() as u64 * stage.maps.len() as u64;
                if work > MOST_WORK {
                    return Ok(None);
                }
                specks = Arc::new(next_stage(stage, &specks, extent(number), boxes));
            }
            if let Some(set) = sets.get_mut(&number) {
                (*set, kept) = (specks.clone(), kept + specks.len());
            }
            if kept > MOST_KEPT {
                return Ok(None);
            }
        }
        Ok(Some(Self {
            words: Arc::new(
                words.iter().map(|word| (*word, sets[&number_for(word)].clone())).collect(),
            ),
        }))
    }

    /// The most pieces that [`Self::pieces`] gives.
    pub fn len(&self) -> u64 {
        self.words.iter().map(|(_, specks)| specks.len() as u64).sum()
    }

    pub fn pieces(&self, stage: &Arc<Stage>, grid: &Grid) -> impl Iterator<Item = Piece> + use<> {
        let (words, stage, cell) = (self.words.clone(), stage.clone(), grid.cell);
        (0..words.len()).flat_map(move |index| {
            let ((word, specks), stage) = (words[index].clone(), stage.clone());
            let are_all_small =
                stage.is_small(&(word.map.matrix2 * stage.growth(stage.count - word.length)), cell);
            (0..specks.len()).filter_map(move |index| {
                let Speck { point, linear, address } = specks[index];
                let is_small =
                    are_all_small || stage.is_small(&(word.map.matrix2 * linear.as_dmat2()), cell);
                is_small.then(|| {
                    stage.piece(Form::Dot(word.map.transform_point2(point)), &word, address)
                })
            })
        })
    }
}

/// The words in view whose images span at most `span` cells, unless they are more than `most`.
fn short_words(stage: &Arc<Stage>, grid: &Grid, span: f64, most: usize) -> Option<Vec<Word>> {
    let grid = grid.clone();
    let words = stage.descend(move |stage, word| {
        let rest = stage.count - word.length;
        let extent = 2.0 * stage.bounds(rest, &DAffine2::IDENTITY).half_size().max_element();
        match rest == 0 || norm(&word.map.matrix2) * extent <= span * grid.cell {
            _ if !stage.is_seen(word, &grid) => Verdict::Unseen,
            true => Verdict::Keep,
            false => Verdict::Lengthen,
        }
    });
    let most = most.max(4 * stage.maps.len());
    let mut kept = Vec::new();
    for (visited, (word, verdict)) in words.enumerate() {
        kept.extend((verdict == Verdict::Keep).then_some(word));
        if kept.len() > most || visited > MOST_KEPT {
            return None;
        }
    }
    Some(kept)
}

fn next_stage(stage: &Stage, specks: &[Speck], bounds: Bounds, boxes: f64) -> Vec<Speck> {
    let side = boxes as usize + 1;
    let scale = boxes / (bounds.max - bounds.min).max_element().max(f64::MIN_POSITIVE * boxes);
    let (mut is_taken, mut next) = (vec![false; side * side], Vec::with_capacity(specks.len()));
    for (number, map) in stage.maps.iter().enumerate() {
        let (linear, leading, decay) =
            (map.matrix2.as_mat2(), stage.tint.leading_digit(number), stage.tint.decay());
        for speck in specks {
            let point = map.transform_point2(speck.point);
            let [x, y] = ((point - bounds.min) * scale)
                .to_array()
                .map(|place| (place as u32 as usize).min(side - 1));
            if !std::mem::replace(&mut is_taken[y * side + x], true) {
                next.push(Speck {
                    point,
                    linear: linear * speck.linear,
                    address: tint::prefixed(leading, decay, speck.address),
                });
            }
        }
    }
    next
}
