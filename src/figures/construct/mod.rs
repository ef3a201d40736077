//! Figures that are built level by level, out of lines and polygons.
//!
//! Each is a stream of pieces in the plane. The host cuts those into small patches of cells, and a
//! rasteriser on either back end marks the samples that each patch covers.

mod api;
mod cpu;
mod cutter;
mod drawing;
mod engines;
pub mod figure;
mod film;
mod gpu;
pub mod keys;
pub mod measures;
mod patches;
mod pieces;
mod shapes;

use std::sync::Arc;

use super::family::{Family, Figure, Kind, Reading};
use crate::error::Result;
use figure::Construct;
use keys::coloring::{Coloring, LANDSCAPE_COLORS, LINE_COLORS, STAGE_COLORS};
use keys::construction::Construction;
use keys::curve::{CURVE, Curve};
use keys::lsystem::{self, LSYSTEM, LSystem};
use keys::stages::{self, STAGES, Stages};
use keys::subdivision::{GASKET, Gasket, LANDSCAPE, Landscape};
use keys::tree::{TREE, Tree};

pub static FAMILY: Family = Family {
    title: "Constructions",
    migrate: Some(|tree| stages::migrate(tree).and_then(|()| lsystem::migrate(tree))),
    kinds: &[
        Kind {
            section: &STAGES,
            colors: STAGE_COLORS,
            beside: &["ifs", "game"],
            prepare: Some(stages::inline_shape),
            read: |reading| colored(Construction::Stages(Stages::read(&reading)?), reading),
        },
        Kind {
            section: &CURVE,
            colors: LINE_COLORS,
            beside: &[],
            prepare: None,
            read: |reading| colored(Construction::Curve(Curve::read(reading.table)?), reading),
        },
        Kind {
            section: &TREE,
            colors: LINE_COLORS,
            beside: &[],
            prepare: None,
            read: |reading| colored(Construction::Tree(Tree::read(reading.table)?), reading),
        },
        Kind {
            section: &LSYSTEM,
            colors: LINE_COLORS,
            beside: &[],
            prepare: None,
            read: |reading| {
                colored(
                    Construction::LSystem(LSystem::read(reading.table, reading.warnings)?),
                    reading,
                )
            },
        },
        Kind {
            section: &GASKET,
            colors: LINE_COLORS,
            beside: &[],
            prepare: None,
            read: |reading| colored(Construction::Gasket(Gasket::read(reading.table)?), reading),
        },
        Kind {
            section: &LANDSCAPE,
            colors: LANDSCAPE_COLORS,
            beside: &[],
            prepare: None,
            read: |reading| {
                colored(Construction::Landscape(Landscape::read(reading.table)?), reading)
            },
        },
    ],
};

fn colored(construction: Construction, reading: Reading<'_, '_>) -> Result<Arc<dyn Figure>> {
    let coloring = Coloring::read(reading.colors, &construction)?;
    Ok(Arc::new(Construct { construction, coloring, base: reading.base }))
}
