//! An `[ifs]` or a `[game]` as a `[flame]`.

use std::collections::BTreeSet;

use glam::DAffine2;

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::regime::Regime;
use crate::figures::affine::keys::system::System;
use crate::figures::flame::genome::{FLIP, Xform};
use crate::figures::flame::write;
use crate::limits;
use crate::math::big;
use crate::scene::Node;

/// Returns a flame with the same maps, in the same view.
pub fn as_flame(scene: &Scene) -> Result<Scene> {
    let system = scene.system()?;
    let chain = Chain::new(system, 1);
    if chain.is_given() {
        return Err(Error::input("a flame throws at random, so it cannot play given choices"));
    }
    if !matches!(chain.regime, Regime::Contractive | Regime::ContractiveOnAverage) {
        return Err(Error::input(
            "these maps do not contract, so their picture is that of one orbit, which no \
             flame can draw",
        ));
    }
    // A flame's y points down. Mirroring the maps spares it a final xform.
    let flip = if scene.settings.view.is_mirrored { DAffine2::IDENTITY } else { FLIP };
    let last = (system.maps.len() - 1).max(1) as f64;
    let xform = |(map, weight, xaos): (usize, f64, Vec<f64>)| {
        let plain = Xform::affine(flip * system.maps[map] * flip, weight);
        let color = map as f64 / last;
        write::xform(&Xform { color, color_speed: 0.5, animate: 1.0, xaos, ..plain }, false, &[])
    };
    let xforms = weighted_maps(system)?.into_iter().map(xform);
    let (center, height) = scene.settings.resolved_view()?;
    // Density is for each unit of area, so a large figure needs more brightness.
    let brightness = (4.0 * (big::to_f64(height) / 2.0).powi(2)).clamp(1.0, 1e6).round();
    let values: [(&str, Node); _] = [
        ("flame.xforms", xforms.collect()),
        ("view.mirror", true.into()),
        ("view.center", flip.transform_point2(center.to_point()).into()),
        ("view.height", big::to_f64(height).into()),
        ("view.rotate", (scene.settings.view.rotate * flip.matrix2.y_axis.y).into()),
        ("render.size", scene.size().into()),
        ("render.samples", scene.samples().min(limits::FLAME_SAMPLES).into()),
        ("color.brightness", brightness.into()),
    ];
    let kept = ["title", "color.palette", "color.background"]
        .into_iter()
        .filter_map(|key| Some((key, scene.node(key)?)));
    Scene::from_values(scene.name(), values.into_iter().chain(kept))
}

/// Returns each xform's map, weight and xaos. Xaos remembers only the last xform, so under rules a
/// map gets an xform for each state that it can lead to.
fn weighted_maps(system: &System) -> Result<Vec<(usize, f64, Vec<f64>)>> {
    let Some(graph) = &system.rules else {
        return Ok((0..)
            .zip(&system.weights)
            .map(|(map, weight)| (map, *weight, vec![]))
            .collect());
    };
    let xforms = BTreeSet::from_iter(graph.edges().map(|edge| (edge.map, edge.to)));
    if xforms.len() > limits::XFORMS {
        let count = xforms.len();
        let most = limits::XFORMS;
        return Err(Error::input(format!(
            "these rules take {count} xforms, past the limit of {most}"
        )));
    }
    let xaos = |state: usize| {
        let edges = graph.leaving(state);
        let edge = |next: &(usize, usize)| edges.iter().find(|edge| (edge.map, edge.to) == *next);
        xforms.iter().map(|next| edge(next).map_or(0.0, |edge| edge.chance)).collect()
    };
    Ok(xforms.iter().map(|(map, state)| (*map, 1.0, xaos(*state))).collect())
}
