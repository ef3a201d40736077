//! The chaos game with affine maps: `[ifs]` and `[game]`. Its picture is the histogram of one
//! orbit.

pub mod analysis;
mod api;
mod cpu;
mod dots;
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

/// In version 1, dots grew only where the samples were sparse.
fn migrate(tree: &mut Node) -> Result<()> {
    keys::choices::migrate(tree)?;
    let Some(table) = [IFS.name, GAME.name].into_iter().find(|table| tree.get(table).is_some())
    else {
        return Ok(());
    };
    // Given choices are all played unless the scene says otherwise.
    if tree.given(&format!("{table}.choices")).is_none() {
        migrate_samples(tree)?;
    }
    if tree.has_room_for("color.keep_weight") {
        tree.put("color.keep_weight", false)?;
    }
    Ok(())
}

fn prepare(tree: &mut Node, table: &str, folder: Option<&Path>) -> Result<Option<PathBuf>> {
    split_color_list(tree, table, "colors")?;
    keys::choices::inline(tree, &format!("{table}.choices"), folder)
}
