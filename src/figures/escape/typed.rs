//! Reads the keys of `[escape]` as a typed formula's [`Recurrence`].

use glam::DVec2;

use super::coloring::Coloring;
use super::newton::{self, ARRIVED};
use super::recurrence::{Recurrence, Terms};
use super::roundoff::wanders_in_noise;
use crate::error::{Result, closest};
use crate::formula::fractint::{self, DEFAULT_FUNCTIONS};
use crate::formula::graph::{Id, Numbers};
use crate::formula::scope::{Outcome, Scope, is_name};
use crate::formula::value::Value::{self, Complex, Real};
use crate::limits;
use crate::math::power_map::FOLDS;
use crate::scene::{Reader, Table};

/// This is Fractint's limit where a scene gives none.
const DEFAULT_MAXIT: u64 = 150;

/// Returns the limit of a formula that reads it as Fractint's `maxit`, and so cannot have it chosen
/// for the view.
pub fn fixed_limit(table: &Table<'_>) -> Option<u64> {
    if !is_fractint(table).ok()? {
        return None;
    }
    let code = table.get("formula")?.text().ok()?.lines().flat_map(|line| line.split(';').next());
    let mut names = code.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric()));
    names.any(|name| name.eq_ignore_ascii_case("maxit")).then_some(DEFAULT_MAXIT)
}

fn is_fractint(table: &Table<'_>) -> Result<bool> {
    let dialect =
        table.read("dialect", |reader| reader.option(&[("frond", false), ("fractint", true)]));
    Ok(dialect? == Some(true))
}

pub fn read(table: &Table<'_>, coloring: &Coloring) -> Result<Recurrence> {
    let mut scope = Scope::new(Numbers::Kept);
    let point = Complex(scope.graph.input(0), scope.graph.input(1));
    scope.define("pixel", point);
    let is_fractint = is_fractint(table)?;
    let parameters = table.read("parameters", |reader| reader.entries("{ a = 1, b = 2 }"))?;
    for (name, reader) in parameters.unwrap_or_default() {
        if !is_name(name) || ["z", "c", "pixel", "last"].contains(&name) {
            let help = "begin with a letter, and avoid `z`, `c`, `pixel` and `last`";
            return Err(reader.fault("is no name for a parameter").help(help));
        }
        let value = parameter(&mut scope, reader.point()?);
        // Fractint's names have no case.
        scope.define(&if is_fractint { name.to_lowercase() } else { name.to_owned() }, value);
    }
    let (dialect, idle): (&str, &[&str]) = if is_fractint {
        ("frond", &["newton", "c", "start", "bailout", "until"])
    } else {
        ("fractint", &["functions"])
    };
    if let Some(reader) = idle.iter().find_map(|key| table.get(key)) {
        return Err(reader.fault(format!("is only for dialect = \"{dialect}\"")));
    }
    let read = if is_fractint { read_fractint } else { read_own };
    let recurrence = read(scope, table, coloring)?;
    Ok(Recurrence { is_noisy: wanders_in_noise(&recurrence, 1.0), ..recurrence })
}

/// Returns a parameter's value. A whole number is a constant, so that a power of it is multiplied
/// out. Any other can change without a new shader.
fn parameter(scope: &mut Scope, point: DVec2) -> Value {
    let [re, im] = point.to_array().map(|part| {
        if part.fract() == 0.0 { scope.graph.constant(part) } else { scope.graph.number(part) }
    });
    if point.y == 0.0 { Real(re) } else { Complex(re, im) }
}

fn usable<T>(reader: &Reader<'_>, outcome: Outcome<T>) -> Result<T> {
    outcome.map_err(|why| {
        let error = reader.fault(format!("is not a usable formula: {why}"));
        let built_in = closest(reader.text().unwrap_or_default(), &FOLDS.map(|(name, _)| name));
        match built_in {
            Some(name) => error.help(format!("did you mean `{name}`?")),
            None if why.starts_with("`t` has") => error
                .help("the time comes in through a parameter, as in parameters = { a = \"t\" }"),
            None => error,
        }
    })
}

fn negated(scope: &mut Scope, condition: Value) -> Outcome<Id> {
    if !matches!(condition, Real(_)) {
        return Err("it gives a point, and must be a condition such as `abs(z) > 4`".to_owned());
    }
    Ok(scope.call("not a", &[condition])?.parts(&mut scope.graph)[0])
}

fn read_own(mut scope: Scope, table: &Table<'_>, coloring: &Coloring) -> Result<Recurrence> {
    let newton = table.get("newton");
    let point = scope.value("pixel");
    let formula =
        table.require(if newton.is_some() { "newton" } else { "formula" }, "\"z^2 + c\"")?;
    let julia = table.read("c", Reader::point)?;
    let c = julia.map_or(point, |c| parameter(&mut scope, c));
    let c = scope.point(c);
    scope.define("c", c);
    let first = table.read("start", |start| usable(start, scope.run(start.text()?)))?;
    let z = scope.point(first.unwrap_or(point));
    scope.define("z", z);
    scope.define("last", z);

    let until = table.get("until");
    let has_bailout = until.is_none() && newton.is_none();
    if !has_bailout && let Some(bailout) = table.get("bailout") {
        return Err(bailout.fault("does nothing beside `until` or `newton`"));
    }
    let default = match newton {
        Some(_) => ARRIVED.to_owned(),
        None => format!("norm(z) > {:e}", table.number("bailout")?.powi(2)),
    };
    let condition = until.as_ref().map_or(Ok(default.as_str()), Reader::text)?;
    let goes_on = |scope: &mut Scope| -> Outcome<Id> {
        let has_ended = scope.run(condition)?;
        negated(scope, has_ended)
    };
    let text = formula.text()?;
    let advance = |scope: &mut Scope| -> Outcome<()> {
        let last = scope.value("z");
        let next = if newton.is_some() { newton::step(scope, text)? } else { scope.run(text)? };
        let next = scope.point(next);
        scope.define("z", next);
        scope.define("last", last);
        Ok(())
    };
    // A trial lays each fault at the right key.
    let mut trial = scope.clone();
    usable(&formula, advance(&mut trial))?;
    usable(until.as_ref().unwrap_or(&formula), goes_on(&mut trial))?;

    // Only a bailout can be judged before the first step.
    let at_first = if has_bailout {
        usable(&formula, goes_on(&mut scope))?
    } else {
        scope.graph.constant(1.0)
    };
    // Where z begins as c, that counts as the step from z = 0.
    let first_count = u32::from(julia.is_none() && first.is_none() && newton.is_none());
    let step = |scope: &mut Scope| advance(scope).and_then(|()| goes_on(scope));
    let terms = Terms { goes_on: at_first, first_count, seeks_root: newton.is_some() };
    let plain = usable(&formula, Recurrence::compile(scope.clone(), terms, &step, coloring))?;
    if newton.is_none() || until.is_some() || !wanders_in_noise(&plain, newton::NOISE) {
        return Ok(plain);
    }
    let step = |scope: &mut Scope| {
        advance(scope)?;
        let has_arrived = newton::has_arrived_in_noise(scope)?;
        negated(scope, has_arrived)
    };
    usable(&formula, Recurrence::compile(scope, terms, &step, coloring))
}

fn read_fractint(mut scope: Scope, table: &Table<'_>, coloring: &Coloring) -> Result<Recurrence> {
    let formula = table.require("formula", "\"z = pixel: z = sqr(z) + pixel, |z| <= 4\"")?;
    let mut functions = DEFAULT_FUNCTIONS;
    let given =
        table.read("functions", |reader| reader.list("[\"sin\", \"sqr\"]"))?.unwrap_or_default();
    if let Some(extra) = given.get(functions.len()) {
        return Err(extra.fault("is a fifth function, and there are only `fn1` to `fn4`"));
    }
    for (function, reader) in functions.iter_mut().zip(given) {
        *function =
            reader.option(&Vec::from_iter(fractint::function_names().map(|name| (name, name))))?;
    }
    let limit = table.read("iterations", |reader| reader.count(1..=limits::ITERATIONS))?;
    let limit = Real(scope.graph.number(limit.unwrap_or(DEFAULT_MAXIT) as f64));
    scope.define("maxit", limit);
    let source = usable(&formula, fractint::Source::new(formula.text()?, functions))?;
    usable(&formula, source.start(&mut scope))?;
    let terms = Terms { goes_on: scope.graph.constant(1.0), first_count: 0, seeks_root: false };
    usable(&formula, Recurrence::compile(scope, terms, &|scope| source.step(scope), coloring))
}
