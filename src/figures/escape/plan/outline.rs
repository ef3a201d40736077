//! Where a set lies, for a scene that leaves its view to framing.

use glam::{DVec2, dvec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::figures::escape::keys::Escape;
use crate::math::expr::Value;
use crate::math::power_map::PowerMap;

/// Points along each side of the grid that is tried.
const SIDE: u32 = 129;

/// A point that lasts this long is near the set.
const NEAR: usize = 8;

/// Points that reach as far as the set does.
pub fn outline(escape: &Escape) -> Vec<DVec2> {
    match escape.map() {
        Some(PowerMap::QUADRATIC) => {}
        Some(map) => return slowest(map, escape.julia.as_ref().map(Value::to_point)),
        None => return vec![dvec2(-2.0, -1.5), dvec2(2.0, 1.5)],
    }
    let Some(c) = &escape.julia else {
        return [(-2.05, 0.0), (-0.2, 1.15), (-0.2, -1.15), (0.55, 0.6), (0.55, -0.6)]
            .map(DVec2::from)
            .into();
    };
    // Running the map backwards, by either root, lands on the Julia set and favours its tips.
    let c = c.to_point();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let preimage = |z: &DVec2| {
        let square = *z - c;
        let size = (*z - c).length();
        let root = dvec2(
            ((size + square.x) / 2.0).sqrt(),
            ((size - square.x) / 2.0).sqrt().copysign(square.y),
        );
        Some(if random.random() { root } else { -root })
    };
    std::iter::successors(Some(DVec2::ONE), preimage)
        .skip(64)
        .take(8192)
        .flat_map(|z| [z, -z])
        .collect()
}

/// The points of a grid that take long to escape, with a margin of one step of the grid.
fn slowest(map: PowerMap, julia: Option<DVec2>) -> Vec<DVec2> {
    let radius = julia.map_or(2.0, |c| c.length().max(2.0));
    let step = 2.0 * radius / f64::from(SIDE - 1);
    let counted = |index: u32| {
        let point = dvec2((index % SIDE).into(), (index / SIDE).into()) * step - radius;
        let orbit =
            std::iter::successors(Some(point), |z| Some(map.apply(*z).0 + julia.unwrap_or(point)));
        (point, orbit.take(NEAR).take_while(|z| z.length() <= radius).count())
    };
    let counts: Vec<(DVec2, usize)> = (0..SIDE * SIDE).map(counted).collect();
    // Dust may have no point on the grid that lasts.
    let longest = counts.iter().map(|(_, count)| *count).max().unwrap_or(0);
    let enough = if longest == NEAR { NEAR } else { longest.min(2) };
    let slow = counts.into_iter().filter(|(_, count)| *count >= enough);
    slow.flat_map(|(point, _)| [point - step, point + step]).collect()
}
