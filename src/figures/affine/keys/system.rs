//! `[ifs]` and `[game]`: both come down to weighted affine maps.

use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec2, Vec4};

use super::choices::{self, Throws};
use super::declared::MAP;
use super::transform::{
    COEFFICIENTS_3D, as_seen, finite, flattened, from_numbers, read_map_3d, read_transform,
};
use super::weights::{all_or_none, check_weights, one_each, read_rules, read_weight};
use crate::error::Result;
use crate::figures::affine::analysis::graph::Graph;
use crate::limits;
use crate::math::affine;
use crate::scene::palette::read_color;
use crate::scene::{Reader, Sampling, Table};
use crate::warning::Warnings;

const ROW: &str = "[a, b, c, d, e, f, weight]";

/// An iterated function system.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub maps: Vec<DAffine2>,
    /// The maps' relative chances, whose sum is positive.
    pub weights: Vec<f64>,
    /// The maps' own colours, in sRGB levels.
    pub colors: Vec<Option<Vec4>>,
    pub start: Option<DVec2>,
    /// A game's vertices. An `[ifs]` has none.
    pub vertices: Vec<DVec2>,
    /// The point that each map of a game moves towards: the vertices, any midpoints, any centre.
    pub targets: Vec<DVec2>,
    /// A 3D system's maps, in the viewer's frame. `maps` then lack all that depth adds.
    pub space: Option<Vec<DAffine3>>,
    /// Which maps may follow which, if that is restricted. Its chances replace the weights.
    pub rules: Option<Arc<Graph>>,
    /// Each step's map, if they are given. They overrule the weights and the rules.
    pub choices: Option<Throws>,
}

impl System {
    pub fn read_ifs(table: &Table<'_>, warnings: &mut Warnings) -> Result<Self> {
        let list = table.require("maps", "[[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0]]")?;
        let items = read_items(&list, &format!("[{ROW}, ...]"))?;
        let is_3d = |item: &Reader<'_>| item.list("").is_ok_and(|row| row.len() >= COEFFICIENTS_3D);
        if is_3d(&items[0]) {
            return Self::read_3d(table, &list, &items)?.with_common_keys(table, None, warnings);
        }
        if let Some(key) = table.get("turn").or(table.get("tilt")) {
            return Err(key.fault("needs 3D maps").help("view.rotate turns a flat figure"));
        }
        let mut maps = Vec::new();
        let mut weights = Vec::new();
        let mut colors = Vec::new();
        for item in &items {
            let (map, weight, color) = read_map(item)?;
            maps.push(map);
            weights.push(weight);
            colors.push(color);
        }
        let areas = maps.iter().map(|map| map.matrix2.determinant().abs()).collect();
        let weights = all_or_none(weights, areas, &list, &items)?;
        Self { colors, ..Self::plain(maps, weights) }.with_common_keys(table, None, warnings)
    }

    /// Whether every map keeps the x axis to itself, and whether the y axis.
    pub fn lies_on_axes(&self) -> [bool; 2] {
        [[0, 1], [1, 0]].map(|[along, across]| {
            let keeps = |map: &DAffine2| {
                map.matrix2.col(along)[across] == 0.0 && map.translation[across] == 0.0
            };
            self.space.is_none() && self.maps.iter().all(keeps)
        })
    }

    fn read_3d(table: &Table<'_>, list: &Reader<'_>, items: &[Reader<'_>]) -> Result<Self> {
        if let Some(start) = table.get("start") {
            return Err(start.fault("cannot be set for 3D maps, which start on their attractor"));
        }
        let mut maps = Vec::new();
        let mut weights = Vec::new();
        for item in items {
            let row = item.list("a row of 12 or 13 numbers")?;
            let Some((numbers, weight @ ([] | [_]))) = row.split_at_checked(COEFFICIENTS_3D) else {
                let error =
                    item.fault(format!("has {} numbers, but a 3D row needs 12 or 13", row.len()));
                return Err(error.help("write a 3x3 matrix by rows, three offsets, and a weight"));
            };
            maps.push(read_map_3d(numbers)?);
            weights.push(weight.first().map(read_weight).transpose()?);
        }
        let volumes = maps.iter().map(|map| map.matrix3.determinant().abs()).collect();
        let weights = all_or_none(weights, volumes, list, items)?;
        let seen = as_seen(&maps, table)?;
        let maps = seen
            .iter()
            .map(|map| finite(flattened(map, 0.0)).map_err(|why| list.fault(why)))
            .collect::<Result<_>>()?;
        Ok(Self { space: Some(seen), ..Self::plain(maps, weights) })
    }

    pub fn read_game(table: &Table<'_>, warnings: &mut Warnings) -> Result<Self> {
        let vertices = table.read("vertices", read_vertices)?.unwrap_or_else(|| polygon(3));
        let (targets, ring) = read_targets(table, &vertices)?;
        let ratio = table.number("ratio")?;
        let transform = read_transform(table)?;
        let towards = |vertex: &DVec2| DAffine2 {
            matrix2: transform.matrix2 * (1.0 - ratio),
            translation: transform.transform_point2(ratio * *vertex),
        };
        let maps = targets
            .iter()
            .map(|vertex| finite(towards(vertex)).map_err(|why| table.fault(why)))
            .collect::<Result<_>>()?;
        let plain = Self::plain(maps, vec![1.0; targets.len()]);
        Self { vertices, targets, ..plain }.with_common_keys(table, Some(&ring), warnings)
    }

    fn plain(maps: Vec<DAffine2>, weights: Vec<f64>) -> Self {
        Self {
            colors: vec![None; maps.len()],
            maps,
            weights,
            start: None,
            vertices: Vec::new(),
            targets: Vec::new(),
            space: None,
            rules: None,
            choices: None,
        }
    }

    /// Reads the keys that `[ifs]` and `[game]` share. A game has a `ring`: see [`read_rules`].
    fn with_common_keys(
        mut self,
        table: &Table<'_>,
        ring: Option<&[usize]>,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let count = self.maps.len();
        let noun = self.noun();
        self.start = table.read("start", Reader::point)?;
        if let Some(list) = table.get("weights") {
            self.weights =
                check_weights(one_each(&list, count, noun, "[1, 2, ...]", read_weight)?, &list)?;
        }
        if let Some(list) = table.get("colors") {
            let color = |item: &Reader<'_>| read_color(item).map(Some);
            self.colors = one_each(&list, count, noun, "[\"red\", ...]", color)?;
        }
        self.rules = read_rules(table, &self.weights, noun, ring, warnings)?.map(Arc::new);
        self.choices = table.read("choices", |list| choices::read(list, count, warnings))?;
        Ok(self)
    }

    /// Refuses given choices that cannot be had.
    pub fn check_choices(&self) -> Result<()> {
        self.choices.as_ref().map_or(Ok(()), Throws::check)
    }

    /// Returns what the user calls one of the things that are thrown.
    pub fn noun(&self) -> &'static str {
        match self.targets.len() {
            0 => "map",
            count if count == self.vertices.len() => "vertex",
            _ => "target",
        }
    }

    /// Returns the steps of its orbit. It plays all given choices, unless the scene asks for fewer.
    pub fn samples(&self, sampling: &Sampling) -> u64 {
        match &self.choices {
            Some(choices) => sampling.samples.unwrap_or(u64::MAX).min(choices.len() as u64),
            None => sampling.samples(),
        }
    }
}

/// Returns a game's targets, and the order in which they lie round its outline.
fn read_targets(table: &Table<'_>, vertices: &[DVec2]) -> Result<(Vec<DVec2>, Vec<usize>)> {
    let count = vertices.len();
    let mut targets = vertices.to_vec();
    let mut ring = Vec::from_iter(0..count);
    if let Some(key) = table.get("midpoints")
        && key.flag()?
    {
        if count < 3 {
            let error = key.fault("needs at least 3 vertices");
            return Err(error.help("game.center is the midpoint of two"));
        }
        targets.extend((0..count).map(|k| vertices[k] / 2.0 + vertices[(k + 1) % count] / 2.0));
        ring = (0..count).flat_map(|k| [k, count + k]).collect();
    }
    if table.read("center", Reader::flag)?.unwrap_or(false) {
        targets.push(vertices.iter().map(|vertex| *vertex / count as f64).sum());
    }
    if targets.len() > limits::MAPS {
        let given = targets.len();
        let limit = limits::MAPS;
        return Err(table.fault(format!("has {given} targets, past the limit of {limit}")));
    }
    Ok((targets, ring))
}

/// Reads a list of maps or vertices, which must be neither empty nor too long.
fn read_items<'a>(list: &Reader<'a>, example: &str) -> Result<Vec<Reader<'a>>> {
    let items = list.list(example)?;
    match items.len() {
        0 => Err(list.fault("is empty").help(format!("write it as {example}"))),
        1..=limits::MAPS => Ok(items),
        count => Err(list.fault(format!("has {count} items, past the limit of {}", limits::MAPS))),
    }
}

/// Reads a map with any weight and any colour.
fn read_map(item: &Reader<'_>) -> Result<(DAffine2, Option<f64>, Option<Vec4>)> {
    if item.is_table() {
        let table = item.declared(&[MAP])?;
        let map = finite(read_transform(&table)?).map_err(|why| item.fault(why))?;
        return Ok((map, table.read("weight", read_weight)?, table.read("color", read_color)?));
    }
    let row = item.list(ROW)?;
    if !(6..=7).contains(&row.len()) {
        let error = item.fault(format!("has {} numbers, but a row needs 6 or 7", row.len()));
        let help = format!("write {ROW}, for x' = a x + b y + e and y' = c x + d y + f");
        return Err(error.help(help));
    }
    Ok((from_numbers(&row[..6])?, row.get(6).map(read_weight).transpose()?, None))
}

fn read_vertices(reader: &Reader<'_>) -> Result<Vec<DVec2>> {
    if !reader.is_list() {
        return Ok(polygon(reader.count(1..=limits::MAPS as u64)?));
    }
    let example = "[[0, 0], [1, 0], [0.5, 1]]";
    let vertex = |item: &Reader<'_>| item.pair("[x, y]").and_then(|_| item.point());
    read_items(reader, example)?.iter().map(vertex).collect()
}

/// Returns points on the unit circle, from the top, anticlockwise.
fn polygon(corners: u64) -> Vec<DVec2> {
    (0..corners).map(|k| affine::direction(90.0 + 360.0 * k as f64 / corners as f64)).collect()
}
