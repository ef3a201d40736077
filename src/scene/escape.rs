//! `[mandelbrot]` and `[julia]`.

use super::reader::{Reader, Table};
use super::view::View;
use crate::error::Result;
use crate::limits;
use crate::math::big;
use crate::math::expr::Value;

#[derive(Clone, Debug, PartialEq)]
pub struct Escape {
    /// A Julia set's c, or `None` for the Mandelbrot set.
    pub julia: Option<Value>,
    pub iterations: Option<u32>,
}

impl Escape {
    pub(super) fn read_mandelbrot(reader: &Reader<'_>) -> Result<Self> {
        Self::with_iterations(None, &reader.table(&["iterations"])?)
    }

    pub(super) fn read_julia(reader: &Reader<'_>, view: &View) -> Result<Self> {
        let table = reader.table(&["c", "iterations"])?;
        let parameter = table.require("c", "\"-0.12 + 0.75i\"")?;
        // An orbit that passes by 0 squares its distance from it, which takes twice the digits.
        let c = parameter.complex(2 * view.digits)?;
        if [&c.re, &c.im].iter().any(|part| big::to_f64(part).abs() > limits::JULIA_C) {
            return Err(parameter.fault(format!("is past the limit of {}", limits::JULIA_C)));
        }
        Self::with_iterations(Some(c), &table)
    }

    fn with_iterations(julia: Option<Value>, table: &Table<'_>) -> Result<Self> {
        let iterations = table.read("iterations", |reader| reader.count(1..=limits::ITERATIONS))?;
        Ok(Self { julia, iterations: iterations.map(|count| count as u32) })
    }

    /// The scene key of its limit.
    pub fn iterations_key(&self) -> &'static str {
        if self.julia.is_some() { "julia.iterations" } else { "mandelbrot.iterations" }
    }
}
