//! The scene keys of `[mandelbrot]`, `[julia]` and `[escape]`.

use std::sync::Arc;

use super::coloring::{By, Coloring};
use super::film::{Planes, SHORT_LIMIT};
use super::recurrence::Recurrence;
use super::typed;
use crate::error::Result;
use crate::figures::family::Reading;
use crate::limits;
use crate::math::big;
use crate::math::expr::Value;
use crate::math::power_map::{FOLDS, Fold, PowerMap};
use crate::scene::parameter::Section;
use crate::scene::{Form, Parameter, Reader, Scale, Settings, View};

pub static MANDELBROT: Section = Section {
    name: "mandelbrot",
    summary: "The [Mandelbrot set](escape-time.md): each point is c in z -> z² + c, from z = 0.",
    parameters: &[POWER, ITERATIONS, REFERENCE, DIVE],
};

pub static JULIA: Section = Section {
    name: "julia",
    summary: "A [Julia set](escape-time.md): each point is the first z in z -> z² + c.",
    parameters: &[
        Parameter::new("c", "A point, such as `\"-0.12 + 0.75i\"`").slider(
            "c",
            -2.0..=1.0,
            Scale::Complex(-1.5..=1.5),
        ),
        POWER,
        ITERATIONS,
        REFERENCE,
        DIVE,
    ],
};

pub static ESCAPE: Section = Section {
    name: "escape",
    summary: "Escape times of [another formula](escape-time.md#built-in-formulas), built in or typed.",
    parameters: &[
        Parameter::new(
            "formula",
            "`burning-ship`, `tricorn`, `celtic`, or the next z, as in `\"z^3 + c*sin(z)\"`",
        ).holding(Form::Formula).resetting(&["newton"]),
        Parameter::new(
            "newton",
            "In place of a formula, a function of z whose roots Newton's method seeks, as in `\"z^3 - 1\"`",
        ).holding(Form::Formula).resetting(&["formula", "bailout"]),
        Parameter::new("c", "Makes it a Julia set with this c. Each point is then the first z")
            .or_else("Each point is c"),
        Parameter::new("power", "Of a built-in formula").or(2.0).within(2.0..=limits::POWER as f64),
        Parameter::new(
            "start",
            "Of a typed formula, the first z. Names that it gives values to last from step to step",
        ).holding(Form::Formula)
        .or_else("The point"),
        Parameter::new("bailout", "A typed formula's orbit escapes when z is larger than this").resetting(&["until"])
            .or(100.0)
            .within(1e-9..=1e15),
        Parameter::new(
            "until",
            "In place of `bailout`, a condition that ends the orbit, as in `\"abs(z - last) < 1e-4\"`",
        ).holding(Form::Formula).resetting(&["bailout"]),
        Parameter::new(
            "parameters",
            "Named numbers for a typed formula, as in `{ a = 0.5, b = \"1 + 2i\" }`",
        ).holding(Form::NamedNumbers),
        Parameter::new("dialect", "`fractint` reads `formula` in the language of a `.frm` file").one_of(&["frond", "fractint"])
            .or_else("`frond`"),
        Parameter::new("functions", "In that dialect, the functions that `fn1` to `fn4` stand for")
            .or_else("`[\"sin\", \"sqr\", \"sinh\", \"cosh\"]`"),
        ITERATIONS,
        REFERENCE,
        DIVE,
    ],
};

const POWER: Parameter = Parameter::new("power", "The power of z, a whole number")
    .or(2.0)
    .within(2.0..=limits::POWER as f64)
    .slider("power", 2.0..=8.0, Scale::Whole);

const ITERATIONS: Parameter = Parameter::new("iterations", "The highest escape count")
    .or_else("[Enough for the view](escape-time.md#the-automatic-limit)")
    .slider("iterations", 1.0..=1e7, Scale::Count)
    .settled();

const REFERENCE: Parameter = Parameter::new("reference", "The point whose orbit the cells follow, while it is near the view. Views that share it [share one orbit](escape-time.md#the-cache)")
    .or_else("The view's centre");

const DIVE: Parameter = Parameter::new("dive", "Makes the frames of a zoom from one exponential map. [`--duration` writes such a scene](animation.md#zoom-movies)").flag()
    .or_else("`false`");

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    BuiltIn(PowerMap),
    Typed(Arc<Recurrence>),
}

#[derive(Clone, Debug)]
pub struct Escape {
    /// The scene key of its limit.
    iterations_key: &'static str,
    pub rule: Rule,
    /// A Julia set's c, or `None` where each point is c.
    pub julia: Option<Value>,
    pub iterations: Option<u64>,
    pub reference: Option<Value>,
    pub coloring: Coloring,
}

impl Escape {
    pub fn read_mandelbrot(reading: &Reading<'_, '_>) -> Result<Self> {
        Self::built_in("mandelbrot.iterations", Fold::None, None, reading)
    }

    pub fn read_julia(reading: &Reading<'_, '_>) -> Result<Self> {
        let c = reading.table.require("c", "\"-0.12 + 0.75i\"")?;
        Self::built_in("julia.iterations", Fold::None, Some(c), reading)
    }

    pub fn read_escape(reading: &Reading<'_, '_>) -> Result<Self> {
        const KEY: &str = "escape.iterations";
        let table = reading.table;
        let is_newton = reading.table.get("newton").is_some();
        let formula = match table.get("formula") {
            Some(both) if is_newton => return Err(both.fault("cannot stand beside `newton`")),
            None if is_newton => None,
            _ => Some(table.require("formula", "\"burning-ship\"")?),
        };
        let name = formula.as_ref().map(Reader::text).transpose()?.unwrap_or_default();
        let fold = fold_named(name);
        let idle: &[&str] = match fold {
            Some(_) => &["start", "bailout", "until", "parameters", "dialect", "functions"],
            None => &["power", "reference"],
        };
        if let Some(reader) = idle.iter().find_map(|key| table.get(key)) {
            let kind = if fold.is_some() { "typed" } else { "built-in" };
            return Err(reader.fault(format!("is only for a {kind} formula")));
        }
        if let Some(fold) = fold {
            return Self::built_in(KEY, fold, table.get("c"), reading);
        }
        let coloring =
            Coloring::read(reading.colors, if is_newton { By::Root } else { By::Smooth }, true)?;
        let rule = Rule::Typed(Arc::new(typed::read(table, &coloring)?));
        let escape = Self::new(KEY, rule, None, coloring, reading)?;
        Ok(Self { iterations: escape.iterations.or(typed::fixed_limit(table)), ..escape })
    }

    fn built_in(
        key: &'static str,
        fold: Fold,
        c: Option<Reader<'_>>,
        reading: &Reading<'_, '_>,
    ) -> Result<Self> {
        let power = reading.table.whole_number("power")?;
        let julia = c.map(|c| read_c(&c, power, reading.view)).transpose()?;
        let coloring = Coloring::read(reading.colors, By::Smooth, false)?;
        Self::new(key, Rule::BuiltIn(PowerMap { power, fold }), julia, coloring, reading)
    }

    fn new(
        iterations_key: &'static str,
        rule: Rule,
        julia: Option<Value>,
        coloring: Coloring,
        Reading { table, view, .. }: &Reading<'_, '_>,
    ) -> Result<Self> {
        let iterations = table.read("iterations", |reader| reader.count(1..=limits::ITERATIONS))?;
        let reference = table.read("reference", |reader| reader.complex(view.digits))?;
        Ok(Self { iterations_key, rule, julia, iterations, reference, coloring })
    }

    /// Returns a copy whose c has the digits that the view of `settings` needs.
    pub fn with_digits_of(&self, settings: &Settings) -> Result<Self> {
        let mut escape = self.clone();
        let key = self.key("c");
        if self.julia.is_some() {
            let power = self.map().map_or(2, |map| map.power);
            let read = |c| read_c(&Reader::named(c, &key), power, &settings.view);
            escape.julia = settings.tree.given(&key).map(read).transpose()?;
        }
        Ok(escape)
    }

    pub fn iterations_key(&self) -> &'static str {
        self.iterations_key
    }

    /// Returns the scene key of that name in its own table.
    pub fn key(&self, name: &str) -> String {
        self.iterations_key.replace("iterations", name)
    }

    /// Returns the built-in formula, or `None` for a typed one.
    pub fn map(&self) -> Option<PowerMap> {
        if let Rule::BuiltIn(map) = self.rule { Some(map) } else { None }
    }

    pub fn seeks_root(&self) -> bool {
        matches!(&self.rule, Rule::Typed(recurrence) if recurrence.seeks_root)
    }

    pub fn planes(&self) -> Planes {
        // A crease leaves the distance different in each direction, so the painter estimates it.
        let has_derivative = self.map().is_some_and(|map| map.fold == Fold::None);
        Planes {
            has_distance: self.coloring.has_shading && has_derivative,
            has_tint: !self.coloring.follows_counts(),
            is_long: self.iterations > Some(SHORT_LIMIT),
        }
    }
}

/// Returns the built-in formula of that name, in any letter case and with any kind of space.
pub fn fold_named(name: &str) -> Option<Fold> {
    let name = name.trim().to_lowercase().replace([' ', '_'], "-");
    FOLDS.into_iter().find(|(known, _)| *known == name).map(|(_, fold)| fold)
}

fn read_c(reader: &Reader<'_>, power: u32, view: &View) -> Result<Value> {
    // An orbit that passes by 0 raises its distance from it to the power.
    let c = reader.complex((power as usize * view.digits).min(3 * limits::DEPTH as usize))?;
    let most = if power == 2 { limits::JULIA_C } else { limits::HIGHER_JULIA_C };
    if [&c.re, &c.im].iter().any(|part| big::to_f64(part).abs() > most) {
        return Err(reader.fault(format!("is past the limit of {most}")));
    }
    Ok(c)
}
