//! Escape time: `[mandelbrot]`, `[julia]` and `[escape]`. Each cell counts the steps until its
//! point escapes.

pub mod adaptive;
pub mod api;
pub mod coloring;
mod cpu;
mod curve;
pub mod dive;
#[cfg(feature = "viewer")]
pub mod editor;
mod engines;
pub mod fate;
mod figure;
mod film;
mod gpu;
pub mod keys;
pub mod look;
mod migration;
mod newton;
pub mod nucleus;
pub mod plan;
mod recurrence;
mod roundoff;
mod tint;
pub mod tone;
mod typed;

use std::sync::Arc;

use super::family::{Family, Figure, Kind, Reading};
use crate::error::Result;
use crate::scene::Reader;
use crate::scene::parameter::Section;
use dive::figure::Dive;
use keys::{ESCAPE, Escape, JULIA, MANDELBROT};

pub static FAMILY: Family = Family {
    title: "Escape time",
    migrate: Some(migration::migrate),
    kinds: &[
        kind(&MANDELBROT, |reading| figure(Escape::read_mandelbrot(&reading)?, &reading)),
        kind(&JULIA, |reading| figure(Escape::read_julia(&reading)?, &reading)),
        kind(&ESCAPE, |reading| figure(Escape::read_escape(&reading)?, &reading)),
    ],
};

const fn kind(
    section: &'static Section,
    read: fn(Reading<'_, '_>) -> Result<Arc<dyn Figure>>,
) -> Kind {
    Kind { section, colors: coloring::COLORS, beside: &[], prepare: None, read }
}

fn figure(escape: Escape, reading: &Reading<'_, '_>) -> Result<Arc<dyn Figure>> {
    let is_dive = reading.table.read("dive", Reader::flag)? == Some(true);
    let colors = || reading.colors.source().0;
    Ok(if is_dive { Arc::new(Dive { escape, colors: colors() }) } else { Arc::new(escape) })
}
