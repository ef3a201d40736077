//! The nonlinear chaos game: `[flame]` and `[attractor]`.
//!
//! Its picture is a histogram of many short runs, or of one long orbit, with a colour summed for
//! each hit. The method is that of Draves and Reckase, "The Fractal Flame Algorithm", and the
//! pictures are those of flam3.

pub mod api;
pub mod breed;
mod cpu;
pub mod develop;
pub mod dialect;
#[cfg(feature = "viewer")]
pub mod editor;
mod engines;
pub mod figure;
mod film;
pub mod genome;
mod gpu;
pub mod keys;
pub mod look;
mod migration;
pub mod morph;
pub mod plan;
pub mod variation;
pub mod write;

use super::family::{Family, Kind};
use figure::Flame;
use keys::declared::{ATTRACTOR, ATTRACTOR_COLORS, FLAME, FLAME_COLORS};

pub static FAMILY: Family = Family {
    title: "Flames and attractors",
    migrate: Some(migration::migrate),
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
