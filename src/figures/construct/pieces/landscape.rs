//! Terrain by random subdivision, lit and seen in perspective.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};

use super::piece::{Form, Piece};
use super::subdivide::NodeRng;
use crate::figures::construct::keys::subdivision::Landscape;
use crate::limits;
use crate::math::affine;

/// From the middle of the terrain to the eye.
const DISTANCE: f64 = 2.0;

/// Heights are scaled by those at this depth, so that a deeper landscape keeps its sea and peaks.
const SCALING_DEPTH: u32 = 5;

/// Where in the palette the shore lies.
const SHORE: f64 = 0.2;

/// Heights on a square grid.
struct Terrain {
    side: usize,
    heights: Vec<f32>,
}

impl Terrain {
    /// Each level puts a smooth curve through the last one's heights, which leaves no creases along
    /// the grid, and bumps the new points. A bump depends only on the seed and its place.
    fn new(landscape: &Landscape, depth: u32, seed: u64) -> Self {
        let key = NodeRng::new(seed).key();
        let mut terrain = Self { side: 2, heights: vec![0.0; 4] };
        for level in 1..=depth {
            let side = 2 * terrain.side - 1;
            let size = landscape.roughness.powi(level as i32 - 1);
            let height = |index: usize| {
                let x = index % side;
                let y = index / side;
                let place = (x as u64) << 32 | y as u64;
                let bump = if x.is_multiple_of(2) && y.is_multiple_of(2) {
                    0.0
                } else {
                    NodeRng::new(key ^ place << (limits::LANDSCAPE_DEPTH as u32 - level)).offset().x
                };
                let row =
                    |y: usize| between(x, terrain.side, |x| terrain.heights[y * terrain.side + x]);
                // The middle is always raised, so that there is a mountain to look at.
                between(y, terrain.side, row)
                    + (if level == 1 && index == 4 { 1.5 } else { bump * size.min(0.6) }) as f32
            };
            terrain = Self { side, heights: (0..side * side).map(height).collect() };
        }
        terrain
    }
}

/// The value at `place` half steps along a line of `count` values, by a cubic through the nearest four.
fn between(place: usize, count: usize, value: impl Fn(usize) -> f32) -> f32 {
    let before = place / 2;
    if place.is_multiple_of(2) {
        return value(before);
    }
    (9.0 * (value(before) + value(before + 1))
        - value(before.saturating_sub(1))
        - value((before + 2).min(count - 1)))
        / 16.0
}

struct Scenery {
    landscape: Landscape,
    terrain: Terrain,
    lowest: f64,
    range: f64,
    /// Unit vectors for the turn and the tilt.
    turn: DVec2,
    tilt: DVec2,
}

impl Scenery {
    /// From 0 to about 1.
    fn ground(&self, [x, y]: [usize; 2]) -> f64 {
        (f64::from(self.terrain.heights[y * self.terrain.side + x]) - self.lowest) / self.range
    }

    /// The surface above a grid point, with x to the eye's right, y away from it and z up from the sea.
    fn surface(&self, point: [usize; 2]) -> DVec3 {
        let flat =
            DVec2::from(point.map(|index| index as f64)) / (self.terrain.side - 1) as f64 - 0.5;
        self.turn
            .rotate(flat)
            .extend((self.ground(point) - self.landscape.sea).max(0.0) * self.landscape.relief)
    }

    fn project(&self, point: DVec3) -> DVec2 {
        let depth = DISTANCE + point.y * self.tilt.x - point.z * self.tilt.y;
        dvec2(point.x, point.y * self.tilt.y + point.z * self.tilt.x) * DISTANCE / depth
    }

    fn face(&self, corners: [DVec3; 4], ground: f64) -> Piece {
        let normal =
            (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize_or(DVec3::Z);
        let sun = dvec3(-0.75, -0.25, 0.6).normalize();
        let sea = self.landscape.sea;
        let color = if ground < sea {
            SHORE * ground / sea * 0.85
        } else {
            SHORE + (1.0 - SHORE) * (ground - sea) / (1.0 - sea).max(1e-9)
        };
        // Along any line of sight, ground that is nearer the eye's foot hides what is farther.
        let away =
            ((corners[0] + corners[2]).xy() / 2.0).distance(dvec2(0.0, -DISTANCE * self.tilt.x));
        Piece {
            color: color.clamp(0.0, 1.0) as f32,
            shade: (0.1 + 0.9 * normal.dot(sun).max(0.0).powf(1.4)) as f32,
            nearness: Some((1.0 - (away - (DISTANCE * self.tilt.x - 0.75).max(0.0)) / 1.5) as f32),
            ..Piece::new(
                Form::Polygon(corners.map(|corner| self.project(corner))),
                self.landscape.depth,
            )
        }
    }

    fn triangle(&self, [a, b, c]: [[usize; 2]; 3]) -> Piece {
        self.face(
            [a, b, c, c].map(|point| self.surface(point)),
            (self.ground(a) + self.ground(b) + self.ground(c)) / 3.0,
        )
    }

    /// The cut edge of the terrain below one step of its border, if that faces the eye.
    fn wall(&self, from: [usize; 2], to: [usize; 2]) -> Option<Piece> {
        let [from, to] = [from, to].map(|point| self.surface(point));
        let piece = self.face([from.with_z(-0.03), to.with_z(-0.03), to, from], self.landscape.sea);
        let is_seen = crate::math::outline::signed_area(piece.corners()) > 0.0;
        is_seen.then_some(Piece { shade: 0.05 + 0.15 * piece.shade, nearness: Some(1.0), ..piece })
    }
}

pub fn pieces(landscape: &Landscape, seed: u64) -> impl Iterator<Item = Piece> + use<> {
    let coarse = Terrain::new(landscape, SCALING_DEPTH, seed).heights;
    let [lowest, highest] =
        [f32::min, f32::max].map(|pick| f64::from(coarse.iter().copied().fold(0.0, pick)));
    let scenery = Arc::new(Scenery {
        terrain: Terrain::new(landscape, landscape.depth, seed),
        lowest,
        range: highest - lowest,
        turn: affine::direction(landscape.turn),
        tilt: affine::direction(landscape.tilt),
        landscape: landscape.clone(),
    });
    let last = scenery.terrain.side - 1;
    let border = scenery.clone();
    let squares = (0..last * last).map(move |square| (square % last, square / last));
    let triangles = squares.flat_map(|(x, y)| {
        [[[x, y], [x + 1, y], [x + 1, y + 1]], [[x, y], [x + 1, y + 1], [x, y + 1]]]
    });
    let steps = (0..last).flat_map(move |at| {
        [
            ([at, 0], [at + 1, 0]),
            ([last, at], [last, at + 1]),
            ([at + 1, last], [at, last]),
            ([0, at + 1], [0, at]),
        ]
    });
    triangles
        .map(move |corners| scenery.triangle(corners))
        .chain(steps.filter_map(move |(from, to)| border.wall(from, to)))
}
