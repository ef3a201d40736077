//! Closed outlines: tracing them round cells, and thinning out their corners.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2, ivec2};

/// A closed polygon, without its first corner repeated.
pub type Ring = Vec<DVec2>;

/// Returns the borders of the filled cells of a grid, along the cells' edges. `is_filled` is also
/// asked about cells just outside the grid.
pub fn trace(size: IVec2, is_filled: impl Fn(IVec2) -> bool) -> Vec<Ring> {
    let corners = [ivec2(0, 0), ivec2(1, 0), ivec2(1, 1), ivec2(0, 1)];
    let mut edges: BTreeMap<[i32; 2], Vec<IVec2>> = BTreeMap::new();
    let cells = (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y)));
    for cell in cells.filter(|cell| is_filled(*cell)) {
        for side in 0..4 {
            let from = cell + corners[side];
            let to = cell + corners[(side + 1) % 4];
            if !is_filled(cell - (to - from).perp()) {
                edges.entry(from.into()).or_default().push(to);
            }
        }
    }
    let mut rings = Vec::new();
    while let Some(mut at) = edges.keys().next().copied() {
        let mut ring = Ring::new();
        while let Some(next) = edges.get_mut(&at).and_then(Vec::pop) {
            ring.push(IVec2::from(at).as_dvec2());
            if edges[&at].is_empty() {
                edges.remove(&at);
            }
            at = next.into();
        }
        rings.push(ring);
    }
    rings
}

/// Drops the corners that move an outline by less than `tolerance` (Douglas and Peucker), and the
/// rings that have no area left.
pub fn simplified(rings: &[Ring], tolerance: f64) -> Vec<Ring> {
    let simplify = |ring: &Ring| {
        let mut kept = Ring::new();
        let mut open = vec![(0, ring.len())];
        while let Some((first, last)) = open.pop() {
            let away = |index: &usize| {
                distance_to_segment(ring[*index], ring[first], ring[last % ring.len()])
            };
            let farthest = (first + 1..last).max_by(|a, b| away(a).total_cmp(&away(b)));
            match farthest.filter(|index| away(index) > tolerance) {
                Some(farthest) => open.extend([(farthest, last), (first, farthest)]),
                None => kept.push(ring[first]),
            }
        }
        kept
    };
    rings.iter().map(simplify).filter(|ring| ring.len() > 2).collect()
}

pub fn distance_to_segment(point: DVec2, from: DVec2, to: DVec2) -> f64 {
    let along = to - from;
    let share = (point - from).dot(along) / along.length_squared();
    point.distance(from + along * if share > 0.0 { share.min(1.0) } else { 0.0 })
}

/// Lists a ring's sides.
pub fn sides(ring: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> + '_ {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Returns the area, which is positive if the corners run anticlockwise with y up.
pub fn signed_area(ring: &[DVec2]) -> f64 {
    sides(ring).map(|(from, to)| (from - ring[0]).perp_dot(to - ring[0])).sum::<f64>() / 2.0
}
