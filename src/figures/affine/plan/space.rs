//! The plan for a 3D system. Walkers carry a depth, and the picture leaves it out.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::maps::Map;
use super::orbit::{OrbitPlan, samples_of};
use super::survey::{POINTS, PREVIEW_POINTS};
use super::walk::{START_TOLERANCE, Walk};
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::space::Space;
use crate::figures::affine::exposure::{self, Crowding};
use crate::figures::affine::keys::system::System;
use crate::figures::affine::keys::transform::flattened;
use crate::figures::affine::tint::Tint;
use crate::figures::plan::LANDMARKS;
use crate::film::{Grid, framing};
use crate::math::bounds::{Bounds, short};
use crate::scene::Settings;

/// The bound on a walker's rounding, in cells. There is no f64 walker to fall back on.
const DRIFT: f64 = 0.5;

/// Plans the orbit, and settles the view. A preview gives the samples that are `affordable`.
pub fn plan(
    settings: &mut Settings,
    system: &System,
    maps: &[DAffine3],
    tint: Tint,
    known: Option<Crowding>,
    affordable: Option<u64>,
) -> Result<OrbitPlan> {
    let chain = Chain::new(system, settings.sampling.seed);
    if chain.is_given() {
        let error = settings.fault("ifs.choices", "given choices cannot be drawn with 3D maps");
        return Err(error.help("`frond orbit` lists their points"));
    }
    let samples = samples_of(system, &chain, settings)?;
    let space = Space::new(maps, &chain);
    let memory = space.memory(&chain);
    let count = if affordable.is_some() { PREVIEW_POINTS } else { POINTS };
    let typical: Vec<DVec3> = space.typical_points(&chain).take(count).collect();
    let reach = typical.iter().map(|point| point.distance(space.anchor)).fold(0.0, f64::max);
    let too_slow = settings
        .fault("ifs.maps", "these 3D maps contract too slowly, or not at all")
        .help("only a flat system may be non-hyperbolic");
    if !typical.iter().all(|point| point.is_finite()) || !memory.iter().any(|left| *left < 1e-3) {
        return Err(too_slow);
    }
    let points: Vec<DVec2> = typical.iter().map(|point| point.truncate()).collect();
    let figure = || points.iter().copied().chain(space.tips.iter().map(|tip| tip.truncate()));
    let turn = settings.view.turn();
    framing::resolve(settings, Bounds::around(figure().map(|point| turn * point)), &points)?;
    let extent = Bounds::around(figure());
    let fine = Grid::of(settings, Some(extent))?;
    let grid = fine.coarse();

    let cells = (reach + space.anchor.truncate().distance(grid.center)) / grid.cell;
    let drift = cells * f64::from(f32::EPSILON / 2.0) * memory.iter().sum::<f64>();
    if drift > DRIFT {
        let least = short(grid.cell * f64::from(grid.cells.y) * drift / DRIFT * 1.01);
        let message = format!(
            "this view of a 3D system is too deep to draw truly: at this size and place, the \
             limit is a height of {least}"
        );
        return Err(settings.fault("view.height", message));
    }
    let look_back = memory
        .iter()
        .position(|left| left * reach <= START_TOLERANCE * grid.cell)
        .ok_or(too_slow)?;

    let anchor = space.anchor.truncate();
    let flat = space.maps.iter().map(|map| flattened(map, space.anchor.z)).collect();
    let chain = Arc::new(Chain { maps: flat, anchor, start: anchor, ..chain });
    let depths = space.maps.iter().map(|map| depth_map(map, space.anchor.z, &fine)).collect();
    let in_cells: Vec<DVec2> = points.iter().map(|point| grid.to_cells(*point)).collect();
    let crowding = known.unwrap_or_else(|| exposure::measure(&in_cells, &grid));
    let walk = Walk::with_depth(chain, samples, fine, tint, depths, look_back as u32);
    let walk = Arc::new(walk.thinned(affordable));
    let landmarks = in_cells[..LANDMARKS].into();
    Ok(OrbitPlan { walk, crowding, extent, nearest: anchor, is_empty: false, landmarks })
}

/// Returns what `map` does to a depth and with it, in cells from `origin`. See [`Walk::depths`].
fn depth_map(map: &DAffine3, origin: f64, grid: &Grid) -> Map {
    let to_world = grid.cells_to_world();
    let row = map.matrix3.row(2);
    let across = grid.axes * row.truncate();
    let offset = (map.transform_point3(to_world.translation.extend(origin)).z - origin) / grid.cell;
    let sideways = grid.axes * map.matrix3.z_axis.truncate();
    Map {
        linear: [across.x, across.y, row.z, offset].map(|number| number as f32),
        offset: sideways.as_vec2().into(),
        ..Map::default()
    }
}
