//! The chaos game with affine maps: `[ifs]` and `[game]`. Its picture is the histogram of one
//! orbit.

pub mod analysis;
mod api;
mod cpu;
#[cfg(feature = "viewer")]
pub mod editor;
mod engines;
mod exposure;
pub mod figure;
mod gpu;
pub mod keys;
mod plan;
mod scanner;
pub mod tint;
pub mod tone;

use std::path::{Path, PathBuf};

use super::family::{Family, Kind};
use crate::error::Result;
use crate::scene::Node;
use crate::scene::palette::split_color_list;
use crate::scene::sampling::migrate_samples;
use figure::ChaosGame;
use keys::declared::{COLORS, GAME, IFS};
use keys::system::System;

pub static FAMILY: Family = Family {
    title: "The chaos game",
    migrate: Some(migrate),
    kinds: &[
        Kind {
            section: &IFS,
            colors: COLORS,
            beside: &[],
            prepare: Some(|tree, folder| prepare(tree, IFS.name, folder)),
            read: |reading| {
                ChaosGame::read(System::read_ifs(reading.table, reading.warnings)?, reading.colors)
            },
        },
        Kind {
            section: &GAME,
            colors: COLORS,
            beside: &[],
            prepare: Some(|tree, folder| prepare(tree, GAME.name, folder)),
            read: |reading| {
                ChaosGame::read(System::read_game(reading.table, reading.warnings)?, reading.colors)
            },
        },
    ],
};

fn migrate(tree: &mut Node) -> Result<()> {
    keys::choices::migrate(tree)?;
    // Given choices are all played unless the scene says otherwise.
    let has_default_samples = |table: &str| {
        tree.get(table).is_some() && tree.given(&format!("{table}.choices")).is_none()
    };
    if has_default_samples(IFS.name) || has_default_samples(GAME.name) {
        migrate_samples(tree)?;
    }
    Ok(())
}

fn prepare(tree: &mut Node, table: &str, folder: &Path) -> Result<Option<PathBuf>> {
    split_color_list(tree, table, "colors")?;
    keys::choices::inline(tree, &format!("{table}.choices"), folder)
}
