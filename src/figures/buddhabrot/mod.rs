//! `[buddhabrot]`: a histogram of the orbits that escape the Mandelbrot set (Melinda Green, 1993).
//!
//! Each sample is a random c. If its orbit escapes, the orbit is run again and plotted, into each
//! colour whose limit it met. The film has the planes of a flame's, and its samples add up alike.

mod cpu;
mod engines;
mod figure;
mod gpu;
mod histogram;
mod keys;
mod levels;
mod plan;
mod search;
mod tone;

use std::sync::Arc;

use super::family::{Family, Kind};
use crate::scene::sampling::migrate_samples;
use keys::{BUDDHABROT, Buddhabrot, COLORS};

pub static FAMILY: Family = Family {
    title: "The Buddhabrot",
    migrate: Some(
        |tree| if tree.get(BUDDHABROT.name).is_some() { migrate_samples(tree) } else { Ok(()) },
    ),
    kinds: &[Kind {
        section: &BUDDHABROT,
        colors: COLORS,
        beside: &[],
        prepare: None,
        read: |reading| Ok(Arc::new(Buddhabrot::read(reading.table)?)),
    }],
};
