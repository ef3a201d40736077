//! The language of Fractint's `.frm` files, read into the same graph as frond's own.
//!
//! A formula is a start, a colon, and a step whose last value says whether the orbit goes on. Every
//! value is complex, and comparisons look at real parts. A division by 0 ends the orbit.

mod functions;
mod lower;

use std::f64::consts::{E, PI};

use glam::DVec2;

pub use functions::{DEFAULT_FUNCTIONS, function_names};
use lower::{LAST_VALUE, OVERFLOW};

use super::graph::{Id, Numbers};
use super::scope::Scope;
use super::syntax::{Outcome, check_length, is_in_name};
use super::value::Value::Real;
use crate::limits;

/// Names whose values come from Fractint's screen or its generator. A formula may use them as its
/// own.
const UNSUPPORTED: [&str; 7] =
    ["rand", "whitesq", "scrnpix", "scrnmax", "center", "magxmag", "rotskew"];

/// This name holds what [`OVERFLOW`] was after the start, which ends the orbit at the first step.
const FIRST_OVERFLOW: &str = "#first overflow";

pub struct Source {
    /// Both parts are in lower case, without comments or blanks, and with commas between
    /// statements.
    start: String,
    step: String,
    functions: [&'static str; 4],
}

impl Source {
    pub fn new(text: &str, functions: [&'static str; 4]) -> Outcome<Self> {
        let mut bare = String::new();
        let mut brackets = 0;
        for line in text.lines().map(|line| line.split(';').next().unwrap_or_default().trim()) {
            let joined = line.strip_suffix('\\');
            bare.extend(joined.unwrap_or(line).to_lowercase().split_whitespace());
            brackets += line.matches('(').count() as isize - line.matches(')').count() as isize;
            let goes_on =
                joined.is_some() || brackets > 0 || line.ends_with(['+', '-', '*', '/', '&']);
            if !goes_on {
                bare.push(',');
            }
        }
        check_length(&bare, limits::FORMULA_LENGTH)?;
        let (start, step) = bare.split_once(':').unwrap_or(("", &bare));
        if step.trim_matches(',').is_empty() {
            return Err("it has no step after its `:`".to_owned());
        }
        Ok(Self { start: start.to_owned(), step: step.to_owned(), functions })
    }

    /// Gives every name its first value, which is 0 unless the scope or the start has another.
    pub fn start(&self, scope: &mut Scope) -> Outcome<()> {
        let words = [&self.start, &self.step].map(|text| text.split(|c: char| !is_in_name(c)));
        let begins_name = |letter: char| letter.is_ascii_alphabetic() || letter == '_';
        let is_variable =
            |word: &&str| word.starts_with(begins_name) && !UNSUPPORTED.contains(word);
        let zeros =
            words.into_iter().flatten().filter(is_variable).chain(["z", "lastsqr", LAST_VALUE]);
        let known = [("pi", PI), ("e", E), ("ismand", 1.0)];
        for (name, value) in known.into_iter().chain(zeros.map(|name| (name, 0.0))) {
            let value = scope.get(name).unwrap_or_else(|| Real(scope.graph.constant(value)));
            let value = scope.point(value);
            scope.define(name, value);
        }
        let none = scope.zero();
        scope.define(OVERFLOW, none);
        lower::run(&self.start, scope, self.functions)?;
        let overflow = scope.value(OVERFLOW);
        scope.define(FIRST_OVERFLOW, overflow);
        Ok(())
    }

    /// Runs the step. Returns the node that says whether the orbit goes on.
    pub fn step(&self, scope: &mut Scope) -> Outcome<Id> {
        let first = scope.value(FIRST_OVERFLOW);
        scope.define(OVERFLOW, first);
        lower::run(&self.step, scope, self.functions)?;
        // A z that is too large ends the orbit. The formula's own test then stays a comparison,
        // whose sides make the count smooth.
        let [overflow, z] = [OVERFLOW, "z"].map(|name| scope.value(name));
        let z = scope.call("(1e19 if a else re(b), im(b))", &[overflow, z])?;
        scope.define("z", z);
        Ok(scope.value(LAST_VALUE).parts(&mut scope.graph)[0])
    }

    /// Returns the z after each of so many `steps`, where `pixel` is 0. The orbit goes on whatever
    /// its test says.
    pub fn orbit(&self, steps: usize) -> Outcome<Vec<DVec2>> {
        let mut scope = Scope::new(Numbers::Folded);
        self.start(&mut scope)?;
        let step = |_| {
            // Each step has a graph of its own, so that none grows past the limit.
            let before = std::mem::replace(&mut scope, Scope::new(Numbers::Folded));
            for (name, value) in before.values() {
                let known = |part| before.graph.known(part).unwrap_or(f64::NAN);
                let value = value.each(|part| scope.graph.constant(known(part)));
                scope.define(&name, value);
            }
            self.step(&mut scope)?;
            let z = scope.value("z").parts(&mut scope.graph);
            Ok(z.map(|part| scope.graph.known(part).unwrap_or(f64::NAN)).into())
        };
        (0..steps).map(step).collect()
    }
}
