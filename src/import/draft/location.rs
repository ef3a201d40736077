//! A place in the set of f(z) + c, as a built-in formula where one fits and else as a typed one.

use glam::DVec2;

use super::viewport::{Viewport, pair};
use super::{Draft, Feature, turn};
use crate::error::{Place, Result};
use crate::import::decimal::Decimal;
use crate::math::power_map::{FOLDS, Fold, PowerMap};
use crate::scene::Node;

/// A typed formula's z must stay below this, for its count to have a fraction.
const MAX_Z: f64 = 1e18;

pub struct Location {
    /// This is f, as a formula in `z` to which ` + c` can be appended.
    pub formula: String,
    /// A Julia set's c.
    pub julia: Option<[Decimal; 2]>,
    /// The first z, unless it is a Julia set.
    pub seed: DVec2,
    /// An orbit escapes at this radius. From 2 up, it changes only the colours.
    pub radius: f64,
    pub iterations: Decimal,
    pub viewport: Viewport,
    /// This is to blame if no built-in formula fits.
    pub cause: Option<Feature>,
}

impl Location {
    /// Makes a location in the Mandelbrot set.
    pub fn new(viewport: Viewport, iterations: Decimal) -> Self {
        let formula = "z^2".to_owned();
        let seed = DVec2::ZERO;
        Self { formula, julia: None, seed, radius: 2.0, iterations, viewport, cause: None }
    }

    /// Writes the figure and the view. Returns what must be added to frond's smooth count, so that
    /// it is n where |z_n| equals the location's radius. Its floor is then one less than the count
    /// at that radius.
    pub fn write(self, draft: &mut Draft) -> Result<f64> {
        let Self { formula, julia, seed, radius, iterations, mut viewport, cause } = self;
        let degree = turn::degree(&formula);
        let shift =
            |drawn: f64| degree.map_or(0.0, |degree| (radius.ln() / drawn.ln()).log(degree)) - 1.0;
        let is_plain = radius >= 2.0 && (julia.is_some() || seed == DVec2::ZERO);
        let built_in = if is_plain { turn::built_in(&formula) } else { None };
        if let Some((map, turn)) = built_in
            && !viewport.prefers_typed()
        {
            turn.undo(&mut viewport);
            draft.built_in(map, julia, iterations);
            viewport.write_built_in(draft);
            return Ok(shift(2.0));
        }
        let drawn = radius.min(MAX_Z.powf(1.0 / degree.unwrap_or(2.0)));
        let first = match julia {
            Some(_) => "pixel".to_owned(),
            None => format!("c = pixel\n{}", pair(seed)),
        };
        let place = cause.as_ref().map_or_else(Place::unknown, |cause| cause.place.clone());
        let step = Node::from(format!("{formula} + c")).at(&place);
        draft.typed(Node::from(viewport.warp() + &first).at(&place), step, julia, iterations);
        draft.set("bailout", Node::float(drawn).at(&place));
        viewport.write_typed(draft, if built_in.is_some() { None } else { cause.as_ref() })?;
        Ok(shift(drawn))
    }
}

impl Draft {
    /// Writes `[escape]` for a folded map, or else `[julia]` if there is a `c`, or else
    /// `[mandelbrot]`.
    pub fn built_in(&mut self, map: PowerMap, c: Option<[Decimal; 2]>, iterations: Decimal) {
        let (table, key) = match (map.fold, &c) {
            (Fold::None, Some(_)) => ("julia", "julia.iterations"),
            (Fold::None, None) => ("mandelbrot", "mandelbrot.iterations"),
            _ => ("escape", "escape.iterations"),
        };
        let formula = (map.fold != Fold::None).then_some(FOLDS[map.fold as usize].0);
        self.table(table).maybe("formula", formula);
        self.maybe("power", (map.power != 2).then_some(map.power));
        self.maybe("c", c);
        self.iterations(key, iterations);
    }

    /// Begins `[escape]` for a formula in frond's own language.
    pub fn typed(&mut self, start: Node, formula: Node, c: Option<[Decimal; 2]>, limit: Decimal) {
        self.table("escape").set("formula", formula).set("start", start);
        self.maybe("c", c);
        self.iterations("escape.iterations", limit);
    }
}
