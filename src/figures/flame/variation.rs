//! Variations: the nonlinear maps that a flame is made of. Each is a formula.

use std::sync::{Arc, LazyLock, OnceLock};

use crate::error::Result;
use crate::formula::graph::Program;
use crate::formula::scope::{Scope, is_name};
use crate::formula::value::Value;
use crate::limits;
use crate::scene::{Entry, Node, Reader};

/// How many of the built-in variations, from the first, are flam3's.
pub const OF_FLAM3: usize = 99;

/// A variation's inputs, in order. Its parameters follow them.
const INPUTS: [&str; 15] = [
    "x",
    "y",
    "z",
    "w",
    "c0",
    "c1",
    "c2",
    "c3",
    "c4",
    "c5",
    "is_pre",
    "is_post",
    "apophysis",
    "fractorium",
    "jwildfire",
];

/// The other names that every variation may use. One that it does not use costs nothing.
///
/// `ellipse` is half the sum of the distances to -1 and 1. Its `excess` over 1 is found without
/// subtracting 1, which would leave f32 no digits near the axis.
const COMMON: &str = "
p = (x, y); r2 = x^2 + y^2; r = sqrt(r2); phi = atan2(y, x); theta = atan2(x, y)
u1 = random(); u2 = random(); u3 = random(); u4 = random(); u5 = random(); u6 = random()
coin = random() < 0.5
ellipse = 0.5 * (abs(p + 1) + abs(p - 1))
excess = max(abs(x) - 1, 0) +
    0.5 * y^2 * (1 / (abs(p + 1) + abs(x + 1) + 1e-30) + 1 / (abs(p - 1) + abs(x - 1) + 1e-30))";

/// `pre_uniform_blur` is how `blur` goes before the others, since flam3's `pre_blur` is a Gaussian.
const ALIASES: [(&str, &str); 4] = [
    ("bwraps2", "bwraps"),
    ("bwraps7", "bwraps"),
    ("zscale_wf", "zscale"),
    ("uniform_blur", "blur"),
];

#[derive(Debug)]
pub struct Variation {
    pub name: String,
    /// Each name in lower case, with its default.
    pub parameters: Vec<(String, f64)>,
    /// Whether it ignores the point, so that its pre_ and post_ forms add to it and do not replace
    /// it.
    pub adds: bool,
    /// Whether it sets z to 0.
    pub flattens: bool,
    /// Whether it says what becomes of z.
    pub has_depth: bool,
    /// Maps [`INPUTS`] and the parameters to x, y, z and a shift of the colour.
    pub program: Program,
}

impl PartialEq for Variation {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (&self.name, self.adds, self.flattens, &self.program)
                == (&other.name, other.adds, other.flattens, &other.program)
    }
}

/// When a variation acts: before the plain ones, as a term of their sum, or after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Pre,
    Plain,
    Post,
}

impl Stage {
    /// Returns the stage that a name asks for, and the rest of the name.
    pub fn of(name: &str) -> (Self, &str) {
        match name.split_once('_') {
            Some((prefix, rest)) if prefix.eq_ignore_ascii_case("pre") => (Self::Pre, rest),
            Some((prefix, rest)) if prefix.eq_ignore_ascii_case("post") => (Self::Post, rest),
            _ => (Self::Plain, name),
        }
    }
}

/// Each built-in variation's entry in the file. Its formula is parsed when it is first used.
static BUILT_IN: LazyLock<Vec<(Entry, OnceLock<Arc<Variation>>)>> = LazyLock::new(|| {
    let file = Node::parse("variations", include_str!("variations.toml"));
    let entries = file.expect("the built-in variations are TOML").into_entries();
    entries.into_iter().map(|entry| (entry, OnceLock::new())).collect()
});

impl Variation {
    /// Reads a formula, or a table with one.
    pub fn read(name: &str, reader: &Reader<'_>) -> Result<Self> {
        if !reader.is_table() {
            return Self::compile(name, reader, None, None);
        }
        let table = reader.table(&["formula", "parameters", "adds", "flattens"])?;
        let formula = table.require("formula", "\"w * sin(p)\"")?;
        Ok(Self {
            adds: table.read("adds", Reader::flag)?.unwrap_or(false),
            flattens: table.read("flattens", Reader::flag)?.unwrap_or(false),
            ..Self::compile(name, &formula, table.get("parameters"), None)?
        })
    }

    /// Compiles a formula. `color` is a second one for the shift of the colour, in which `q` is the
    /// first's value.
    pub fn compile(
        name: &str,
        formula: &Reader<'_>,
        parameters: Option<Reader<'_>>,
        color: Option<&Reader<'_>>,
    ) -> Result<Self> {
        static SCOPE: LazyLock<Scope> = LazyLock::new(|| {
            let mut scope = Scope::with_inputs(INPUTS);
            scope.run(COMMON).expect("the common names are well formed");
            scope
        });
        let mut scope = SCOPE.clone();
        let mut defaults = Vec::<(String, f64)>::new();
        let parameters = parameters.map(|table| table.entries("{ a = 1, b = 2 }")).transpose()?;
        for (name, default) in parameters.unwrap_or_default() {
            if defaults.len() == limits::FORMULA_OPERATIONS {
                let limit = limits::FORMULA_OPERATIONS;
                return Err(default.fault(format!("is past the limit of {limit} parameters")));
            }
            let key = name.to_lowercase();
            let is_taken = key == "amount" || defaults.iter().any(|(known, _)| *known == key);
            if !is_name(name) || is_taken {
                let help = "begin with a letter, differ from the others by more than case, and \
                            avoid `amount`";
                return Err(default.fault("is no name for a parameter").help(help));
            }
            scope.add_input(name);
            defaults.push((key, default.number()?));
        }
        let run = |scope: &mut Scope, reader: &Reader<'_>| {
            let unreadable = |why: String| reader.fault(format!("is not a usable formula: {why}"));
            scope.run(reader.text()?).map_err(unreadable)
        };
        let point = run(&mut scope, formula)?;
        let point = scope.point(point);
        scope.define("q", point);
        let shift = color.map(|color| run(&mut scope, color)).transpose()?;
        let depth = scope.get("depth");
        let shift = shift.or(scope.get("color_shift"));
        let zero = scope.zero();
        let outputs = [point, depth.unwrap_or(zero), shift.unwrap_or(zero)];
        let has_triple = scope.is_triple("depth") || scope.is_triple("color_shift");
        if has_triple || outputs[1..].iter().any(|value| matches!(value, Value::Complex(..))) {
            let message = "gives a point for a depth or a colour, which must be real";
            return Err(color.unwrap_or(formula).fault(message));
        }
        Ok(Self {
            name: name.to_owned(),
            parameters: defaults,
            adds: false,
            flattens: false,
            has_depth: depth.is_some(),
            program: scope.finish(&outputs),
        })
    }

    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(entry, _)| entry.key.as_str())
    }

    /// Returns the variation that a name stands for, in any letter case and at any stage. One of
    /// the scene's `own` hides a built-in one.
    pub fn find(name: &str, own: &[Arc<Self>]) -> Option<Arc<Self>> {
        let exactly = |name: &str| {
            let found = own.iter().find(|own| own.name.eq_ignore_ascii_case(name));
            found.cloned().or_else(|| Self::built_in(name))
        };
        exactly(name).or_else(|| exactly(Stage::of(name).1))
    }

    fn built_in(name: &str) -> Option<Arc<Self>> {
        let alias = ALIASES.iter().find(|(alias, _)| alias.eq_ignore_ascii_case(name));
        let name = alias.map_or(name, |(_, name)| name);
        let (Entry { key, value, .. }, variation) =
            BUILT_IN.iter().find(|(entry, _)| entry.key.eq_ignore_ascii_case(name))?;
        let read = || Self::read(key, &Reader::named(value, key));
        Some(variation.get_or_init(|| Arc::new(read().expect("it is tested"))).clone())
    }

    pub fn is_of_flam3(&self) -> bool {
        Self::built_in_names().take(OF_FLAM3).any(|name| name == self.name) && self.is_built_in()
    }

    pub fn is_built_in(&self) -> bool {
        Self::built_in(&self.name).is_some_and(|built_in| *built_in == *self)
    }
}
