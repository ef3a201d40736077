//! Affine maps, in whichever form they were typed, and the weights and vertices of a system.

use glam::{DAffine2, DVec2};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::affine::keys::system::System;
use crate::figures::affine::keys::transform::TRANSFORM_KEYS;
use crate::math::affine;
use crate::math::dice::{Dice, nudged};
use crate::scene::{Item, Node};
use crate::viewer::edits::Change;
use crate::viewer::widgets::rounded;

/// This many nudges of a map are tried for one that still contracts.
const TRIES: usize = 100;

/// Returns the key of an `[ifs]`'s map, counted from 0.
pub fn key(index: usize) -> String {
    format!("ifs.maps.{}", index + 1)
}

/// Sets some of the coefficients a to f, by their places from 0, of the `map` that stands at `key`.
/// One that is made of steps such as `rotate` is first multiplied out, unless it only moves.
pub fn coefficients(
    scene: &Scene,
    key: &str,
    map: &DAffine2,
    new: impl IntoIterator<Item = (usize, Node)>,
) -> Change {
    let row = affine::to_row(map);
    let tree = &scene.settings.tree;
    let matrix = format!("{key}.matrix");
    let steps = TRANSFORM_KEYS[1..].iter().map(|step| format!("{key}.{step}"));
    let steps = Vec::from_iter(steps.filter(|step| scene.settings.gives(step)));
    let new = Vec::from_iter(new);
    let (place, is_spelled_out) = match tree.given(key).map(|node| &node.item) {
        Some(Item::Table(_)) if tree.items(&matrix).len() == 6 => (&*matrix, steps.is_empty()),
        Some(Item::Table(_)) if new.iter().all(|(index, _)| *index >= 4) => {
            return translation(scene, &format!("{key}.translate"), map.translation, new);
        }
        Some(Item::Table(_)) => (&*matrix, false),
        typed => (key, typed.is_some()),
    };
    let mut rewrites = Vec::from_iter(steps.into_iter().map(|step| (step, Node::auto())));
    if !is_spelled_out {
        rewrites.push((place.to_owned(), row.into()));
    }
    let number = |(index, value)| (format!("{place}.{}", index + 1), row[index], value);
    Change { rewrites, numbers: new.into_iter().map(number).collect() }
}

/// Sets the coefficients e and f alone, which are the last step and leave the others as they are.
fn translation(scene: &Scene, key: &str, old: DVec2, new: Vec<(usize, Node)>) -> Change {
    let is_pair = !scene.settings.tree.items(key).is_empty();
    let number = |(index, value)| (format!("{key}.{}", index - 3), old[index - 4], value);
    Change {
        rewrites: Vec::from_iter((!is_pair).then(|| (key.to_owned(), old.into()))),
        numbers: new.into_iter().map(number).collect(),
    }
}

/// Takes the `map` at `key` to the `moved` one, and leaves alone the coefficients that they share.
pub fn moved(scene: &Scene, key: &str, map: &DAffine2, moved: &DAffine2) -> Change {
    let [old, new] = [map, moved].map(|map| affine::to_row(map).map(rounded));
    let changed = new.into_iter().enumerate().filter(|(index, new)| *new != old[*index]);
    coefficients(scene, key, map, changed)
}

/// Returns the key where the weight of a map is, or would be.
fn weight_key(scene: &Scene, system: &System, index: usize) -> String {
    let list = format!("{}.weights", scene.kind());
    let map = key(index);
    if scene.settings.gives(&list) || !system.vertices.is_empty() {
        format!("{list}.{}", index + 1)
    } else if scene.settings.tree.items(&map).is_empty() {
        format!("{map}.weight")
    } else {
        format!("{map}.{}", if system.space.is_some() { 13 } else { 7 })
    }
}

/// Sets one weight. Either every map has a weight or none has, so automatic ones are first written
/// out.
pub fn weight(scene: &Scene, system: &System, index: usize, value: Node) -> Change {
    let key = |index: usize| weight_key(scene, system, index);
    let change = Change::number(key(index), system.weights[index], value);
    if scene.settings.gives(&key(index)) {
        change
    } else if system.vertices.is_empty() {
        let weights = system.weights.iter().enumerate();
        change.after(weights.map(|(at, weight)| (key(at), rounded(*weight))))
    } else {
        change.after([("game.weights".to_owned(), system.weights.clone().into())])
    }
}

/// Returns a list of the vertices, for a game that gives only their number.
fn listed(scene: &Scene, system: &System) -> Option<(String, Node)> {
    let is_count =
        !system.vertices.is_empty() && scene.settings.tree.items("game.vertices").is_empty();
    is_count.then(|| ("game.vertices".to_owned(), system.vertices.clone().into()))
}

/// Sets some of a vertex's coordinates, where 0 stands for x and 1 for y.
pub fn vertex(
    scene: &Scene,
    system: &System,
    index: usize,
    new: impl IntoIterator<Item = (usize, Node)>,
) -> Change {
    let part = |(axis, value): (usize, Node)| {
        (format!("game.vertices.{}.{}", index + 1, axis + 1), system.vertices[index][axis], value)
    };
    let numbers = new.into_iter().map(part).collect();
    Change { rewrites: Vec::from_iter(listed(scene, system)), numbers }
}

/// Counts the maps or vertices that can be moved. A game's other targets follow its vertices.
pub fn movable(system: &System) -> usize {
    if system.vertices.is_empty() { system.maps.len() } else { system.vertices.len() }
}

/// Removes the lists with an item for each map, which do not fit once a map is added.
fn without_lists(scene: &Scene) -> Result<Scene> {
    scene.without(
        ["weights", "colors", "transitions"].map(|list| format!("{}.{list}", scene.kind())),
    )
}

/// Adds a map or a vertex, near `middle`.
pub fn with_added(scene: &Scene, middle: DVec2) -> Result<Scene> {
    let scene = without_lists(scene)?;
    let system = scene.system()?;
    let added = if system.vertices.is_empty() {
        let map = DAffine2::from_scale_angle_translation(DVec2::splat(0.3), 0.0, middle * 0.7);
        let has_weights = scene.settings.gives(&weight_key(&scene, system, 0));
        let weight = has_weights.then(|| system.weights.iter().sum::<f64>() * 0.1);
        let row = affine::to_row(&map).into_iter().chain(weight).map(rounded);
        (key(system.maps.len()), row.collect())
    } else {
        let key = format!("game.vertices.{}", system.vertices.len() + 1);
        (key, middle.to_array().map(rounded).into())
    };
    scene.with_values(listed(&scene, system).into_iter().chain([added]))
}

/// Removes one map or vertex, counted from 0, and its item in each list that has one for each.
pub fn without(scene: &Scene, index: usize) -> Result<Scene> {
    let system = scene.system()?;
    let listed = scene.with_values(listed(scene, system))?;
    // With midpoints, a vertex takes more than its own item out of each list.
    let has_midpoints = system.targets.len() > system.vertices.len() + 1;
    let listed = if has_midpoints { without_lists(&listed)? } else { listed };
    let rows = (1..=system.maps.len()).map(|row| format!("transitions.{row}"));
    let lists = ["maps", "vertices", "weights", "colors", "transitions"].map(String::from);
    listed.without(rows.chain(lists).map(|list| format!("{}.{list}.{}", scene.kind(), index + 1)))
}

/// Gives an `[ifs]` two or three nudges of its maps, the same for the same `seed`. A map that
/// contracted still does. `strength` runs from 0 to 1.
pub fn mutated(scene: &Scene, seed: u64, strength: f64) -> Result<Scene> {
    let mut dice = Dice::new(seed);
    let mut scene = scene.clone();
    let reach = scene.system()?.maps.iter().map(|map| map.translation.length()).fold(0.0, f64::max);
    // Nudges are sized for a figure about 1 across.
    let unit = if reach > 0.0 { reach } else { 1.0 };
    for _ in 0..2 + dice.below(2) {
        let maps = &scene.system()?.maps;
        let index = dice.below(maps.len());
        let map = maps[index];
        let scaled = |map: DAffine2, by: f64| DAffine2 { translation: map.translation * by, ..map };
        let mut change = |size: f64| dice.number(-1.0..1.0) * size * strength;
        let bound = affine::norm(&map.matrix2).max(0.95);
        let found = (0..TRIES)
            .map(|_| scaled(nudged(scaled(map, unit.recip()), &mut change, 1.0), unit))
            .find(|nudged| affine::norm(&nudged.matrix2) <= bound)
            .ok_or_else(|| Error::input(format!("every variant of map {} grew", index + 1)))?;
        scene = moved(&scene, &key(index), &map, &found).apply(&scene, None)?;
    }
    Ok(scene)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ifs() -> Scene {
        let maps = "[['1/3', 0, 0, '1/3', 0, 0], { scale = 0.5, rotate = 90, color = 'red' }]";
        Scene::from_toml(&format!("[ifs]\nmaps = {maps}")).unwrap()
    }

    #[test]
    fn a_move_changes_only_the_numbers_that_it_must() {
        let mut scene = ifs();
        for index in 0..2 {
            let map = scene.system().unwrap().maps[index];
            let to = DAffine2::from_translation(DVec2::new(0.25, 0.0)) * map;
            scene = moved(&scene, &key(index), &map, &to).apply(&scene, None).unwrap();
        }
        assert_eq!(
            scene.value("ifs.maps").unwrap(),
            concat!(
                r#"[["1/3", 0, 0, "1/3", 0.25, 0], "#,
                r#"{ scale = 0.5, rotate = 90, color = "red", translate = [0.25, 0] }]"#
            )
        );
        let map = scene.system().unwrap().maps[1];
        let sheared = coefficients(&scene, &key(1), &map, [(0, "1/8".into())]);
        assert_eq!(
            sheared.apply(&scene, None).unwrap().value(&key(1)).unwrap(),
            r#"{ color = "red", matrix = ["1/8", -0.5, 0.5, 0, 0.25, 0] }"#
        );
    }

    #[test]
    fn one_new_weight_leaves_the_others_as_they_were() {
        let listed = ifs().with("ifs.weights", "[3, 4]").unwrap();
        let game = Scene::from_toml("[game]\nvertices = 2").unwrap();
        for (scene, other) in [(ifs(), 0.25), (listed, 4.0), (game, 1.0)] {
            let change = weight(&scene, scene.system().unwrap(), 0, 2.into());
            assert_eq!(change.apply(&scene, None).unwrap().system().unwrap().weights, [2.0, other]);
        }
    }

    #[test]
    fn a_dragged_vertex_leaves_the_others_as_they_were_typed() {
        let scene = Scene::from_toml("[game]\nvertices = [[0, 0], ['1/3', 1]]").unwrap();
        let change = vertex(&scene, scene.system().unwrap(), 0, [(0, "2".into()), (1, "3".into())]);
        let scene = with_added(&change.apply(&scene, None).unwrap(), DVec2::X).unwrap();
        assert_eq!(scene.value("game.vertices").unwrap(), r#"[[2, 3], ["1/3", 1], [1, 0]]"#);
    }

    #[test]
    fn mutants_differ_and_still_contract() {
        let fern = Scene::preset("fern").unwrap();
        let mut seen = vec![fern.system().unwrap().maps.clone()];
        for seed in 0..20 {
            let maps = mutated(&fern, seed, 1.0).unwrap().system().unwrap().maps.clone();
            let longest = |map: &DAffine2| {
                let image =
                    |degrees| map.matrix2 * DVec2::from_angle(f64::from(degrees).to_radians());
                (0..180).map(|degrees| image(degrees).length()).fold(0.0, f64::max)
            };
            assert!(!seen.contains(&maps) && maps.iter().all(|map| longest(map) < 1.0));
            seen.push(maps);
        }
    }
}
