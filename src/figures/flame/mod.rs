//! The nonlinear chaos game: `[flame]` and `[attractor]`.
//!
//! Its picture is a histogram of many short runs, with a colour summed for each hit. The method is
//! that of Draves and Reckase, "The Fractal Flame Algorithm", and the pictures are those of flam3.

pub mod breed;
mod cpu;
mod develop;
mod engines;
pub mod figure;
mod film;
pub mod genome;
mod gpu;
pub mod keys;
mod morph;
mod plan;
mod tone;
pub mod variation;
pub mod write;

use super::family::{Family, Kind};
use figure::Flame;
use keys::declared::{ATTRACTOR, ATTRACTOR_COLORS, FLAME, FLAME_COLORS};

pub static FAMILY: Family = Family {
    title: "Flames and attractors",
    migrate: None,
    kinds: &[
        Kind {
            section: &FLAME,
            colors: FLAME_COLORS,
            beside: &[],
            prepare: None,
            read: Flame::read_flame,
        },
        Kind {
            section: &ATTRACTOR,
            colors: ATTRACTOR_COLORS,
            beside: &[],
            prepare: None,
            read: Flame::read_attractor,
        },
    ],
};
