//! The gradients of Ultra Fractal and Apophysis: colours at places on a ring.

use std::collections::BTreeMap;

use colorgrad::Color;
use glam::Vec3;

use crate::error::{Error, Place, Result};
use crate::scene::sections::{self, Block, Section};

pub const RING: i32 = 400;

pub fn read(file: &Place, entry: Option<&str>, warnings: &mut Vec<String>) -> Result<Vec<Color>> {
    let blocks = sections::blocks(file)?;
    let origin = &file.source.name;
    let names: Vec<&str> = blocks.iter().map(|block| block.name.as_str()).collect();
    let is_wanted = |block: &&Block| {
        entry.is_none_or(|entry| block.name.to_lowercase() == entry.trim().to_lowercase())
    };
    let block = blocks.iter().find(is_wanted).ok_or_else(|| {
        let entry = entry.unwrap_or_default();
        Error::input(format!("{origin} has no gradient `{entry}`")).suggest(entry, &names)
    })?;
    if entry.is_none() && blocks.len() > 1 {
        warnings.push(format!(
            "taking `{}`, the first of {} gradients in {origin}; `frond list` names them all, and {origin}#NAME chooses one",
            block.name,
            blocks.len()
        ));
    }
    if !block.is_closed {
        return Err(block.head.error(format!("`{}` has no closing `}}`", block.name)));
    }
    of_entry(&block.head, &block.body)
}

pub fn of_entry(head: &Place, body: &Place) -> Result<Vec<Color>> {
    let sections = sections::read(body)?;
    let gradient = sections.iter().find(|section| section.name == "gradient");
    ring(gradient.ok_or_else(|| head.error("this entry has no `gradient:`"))?)
}

/// A colour for each index. The indices in a file already include its `rotation`.
pub fn ring(gradient: &Section) -> Result<Vec<Color>> {
    let mut stops = BTreeMap::new();
    let mut index = None;
    for setting in &gradient.settings {
        match setting.key.as_str() {
            "index" if index.is_some() => {
                return Err(setting.place.error("the `index` before this one has no `color`"));
            }
            "index" => index = Some(setting.parse::<i32>()?.rem_euclid(RING)),
            "color" => {
                let index = index.take();
                let index = index.ok_or_else(|| setting.place.error("this has no `index`"))?;
                let [red, green, blue, _] = setting.parse::<u32>()?.to_le_bytes().map(f32::from);
                stops.insert(index, Vec3::new(red, green, blue) / 255.0);
            }
            _ => {}
        }
    }
    if stops.is_empty() || index.is_some() {
        return Err(gradient.place.error("a gradient needs pairs of `index` and `color`"));
    }
    let stops: Vec<(i32, Vec3)> = stops.into_iter().collect();
    let is_smooth = gradient.get("smooth").is_some_and(|smooth| smooth.is("yes"));
    let color = |index: i32| {
        let [red, green, blue] = between(&stops, index, is_smooth).to_array();
        Color::new(red, green, blue, 1.0)
    };
    Ok((0..RING).map(color).collect())
}

/// A smooth gradient follows a cubic that never overshoots its stops.
fn between(stops: &[(i32, Vec3)], index: i32, is_smooth: bool) -> Vec3 {
    let count = stops.len() as i32;
    let next = stops.partition_point(|stop| stop.0 <= index) as i32;
    let [before, from, to, after] = [-2, -1, 0, 1].map(|offset| {
        let (index, color) = stops[(next + offset).rem_euclid(count) as usize];
        ((index + (next + offset).div_euclid(count) * RING) as f32, color)
    });
    let length = to.0 - from.0;
    let rise = to.1 - from.1;
    let share = (index as f32 - from.0) / length;
    let straight = from.1 + rise * share;
    if !is_smooth {
        return straight;
    }
    let bend = |one: (f32, Vec3), other: (f32, Vec3)| {
        let beyond = (other.1 - one.1) / (other.0 - one.0) * length;
        let mean = 2.0 * beyond * rise / (beyond + rise);
        Vec3::select((beyond * rise).cmpgt(Vec3::ZERO), mean, Vec3::ZERO) - rise
    };
    straight
        + share * (1.0 - share) * ((1.0 - share) * bend(before, from) - share * bend(to, after))
}
