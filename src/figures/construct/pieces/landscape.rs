//! Terrain by random subdivision, lit and seen in perspective.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};

use super::piece::{Form, Piece};
use super::subdivide::NodeRng;
use crate::figures::construct::keys::subdivision::Landscape;
use crate::limits;
use crate::math::affine;
use crate::math::outline::signed_area;

/// The distance from the middle of the terrain to the eye.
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
                let row = |y: usize| {
                    interpolate(x, terrain.side, |x| terrain.heights[y * terrain.side + x])
                };
                // The middle is always raised, so that there is a mountain to look at.
                interpolate(y, terrain.side, row)
                    + (if level == 1 && index == 4 { 1.5 } else { bump * size.min(0.6) }) as f32
            };
            terrain = Self { side, heights: (0..side * side).map(height).collect() };
        }
        terrain
    }
}

/// Returns the cubic interpolation of a line of `count` values, `place` half steps along it.
fn interpolate(place: usize, count: usize, value: impl Fn(usize) -> f32) -> f32 {
    let before = place / 2;
    if place.is_multiple_of(2) {
        return value(before);
    }
    let inner = value(before) + value(before + 1);
    (9.0 * inner - value(before.saturating_sub(1)) - value((before + 2).min(count - 1))) / 16.0
}

struct Vertex {
    /// A point of the surface, with x to the eye's right, y away from it and z up from the sea.
    position: DVec3,
    /// The height of the ground there, which may be under the sea.
    ground: f64,
}

/// A terrain with the camera that sees it.
struct TerrainView {
    landscape: Landscape,
    terrain: Terrain,
    /// The height at which [`Self::ground`] is 0, and the range over which it rises to 1.
    lowest: f64,
    range: f64,
    /// Unit vectors for the turn and the tilt.
    turn: DVec2,
    tilt: DVec2,
}

impl TerrainView {
    /// Returns the height of a grid point, from 0 to about 1.
    fn ground(&self, [x, y]: [usize; 2]) -> f64 {
        (f64::from(self.terrain.heights[y * self.terrain.side + x]) - self.lowest) / self.range
    }

    /// Returns a grid point's vertex.
    #[inline]
    fn vertex(&self, [x, y]: [usize; 2]) -> Vertex {
        let ground = self.ground([x, y]);
        let flat = dvec2(x as f64, y as f64) / (self.terrain.side - 1) as f64 - 0.5;
        let height = (ground - self.landscape.sea).max(0.0) * self.landscape.relief;
        Vertex { position: self.turn.rotate(flat).extend(height), ground }
    }

    fn project(&self, point: DVec3) -> DVec2 {
        let depth = DISTANCE + point.y * self.tilt.x - point.z * self.tilt.y;
        dvec2(point.x, point.y * self.tilt.y + point.z * self.tilt.x) * DISTANCE / depth
    }

    /// Lights and colours a `polygon`, whose first three corners are the projections of `corners`.
    fn face(&self, corners: [DVec3; 3], polygon: [DVec2; 4], ground: f64) -> Piece {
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
            ..Piece::new(Form::Polygon(polygon), self.landscape.depth)
        }
    }

    fn triangle(&self, [a, b, c]: [[usize; 2]; 3]) -> Piece {
        let [a, b, c] = [self.vertex(a), self.vertex(b), self.vertex(c)];
        let last = self.project(c.position);
        let polygon = [self.project(a.position), self.project(b.position), last, last];
        let ground = (a.ground + b.ground + c.ground) / 3.0;
        self.face([a.position, b.position, c.position], polygon, ground)
    }

    /// Returns the cut edge of the terrain below one step of its border, if that faces the eye.
    fn wall(&self, from: [usize; 2], to: [usize; 2]) -> Option<Piece> {
        let [from, to] = [from, to].map(|point| self.vertex(point).position);
        let corners @ [a, b, c, _] = [from.with_z(-0.03), to.with_z(-0.03), to, from];
        let polygon = corners.map(|corner| self.project(corner));
        let piece = self.face([a, b, c], polygon, self.landscape.sea);
        let is_seen = signed_area(&polygon) > 0.0;
        is_seen.then_some(Piece { shade: 0.05 + 0.15 * piece.shade, nearness: Some(1.0), ..piece })
    }
}

pub fn pieces(landscape: &Landscape, seed: u64) -> impl Iterator<Item = Piece> + use<> {
    let coarse = Terrain::new(landscape, SCALING_DEPTH, seed).heights;
    let [lowest, highest] =
        [f32::min, f32::max].map(|pick| f64::from(coarse.iter().copied().fold(0.0, pick)));
    let view = Arc::new(TerrainView {
        terrain: Terrain::new(landscape, landscape.depth, seed),
        lowest,
        range: highest - lowest,
        turn: affine::direction(landscape.turn),
        tilt: affine::direction(landscape.tilt),
        landscape: landscape.clone(),
    });
    let last = view.terrain.side - 1;
    let border = view.clone();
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
        .map(move |corners| view.triangle(corners))
        .chain(steps.filter_map(move |(from, to)| border.wall(from, to)))
}
