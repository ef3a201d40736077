//! Stage 0, cut into triangles at several levels of detail.

use glam::{DVec2, dvec2};
use lyon_tessellation::geometry_builder::{BuffersBuilder, Positions};
use lyon_tessellation::math::{Point, point};
use lyon_tessellation::path::{Path, Polygon};
use lyon_tessellation::{FillOptions, FillTessellator, VertexBuffers};

use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::math::outline::{self, Ring};

/// How far a simplified outline may stray, in cells.
const TOLERANCE: f64 = 0.15;

/// The coarsest level strays by a quarter of the shape's size, and each next one by half as much.
const LEVELS: i32 = 12;

#[derive(Debug)]
pub struct Outline {
    pub corners: Vec<DVec2>,
    pub triangles: Vec<[DVec2; 3]>,
}

#[derive(Debug)]
pub struct Shape {
    pub rings: Vec<Ring>,
    pub bounds: Bounds,
    /// The diagonal of the bounds.
    pub size: f64,
    /// A point that belongs to the shape.
    pub inside: DVec2,
    /// The outlines from the coarsest to the exact one, each with how far it strays.
    outlines: Vec<(f64, Outline)>,
}

impl Shape {
    pub fn new(rings: &[Ring]) -> Self {
        let bounds = Bounds::around(rings.iter().flatten().copied());
        let size = 2.0 * affine::length(bounds.half_size());
        let exact = tessellate(rings, &bounds);
        let area = |triangle: &&[DVec2; 3]| outline::signed_area(*triangle).abs();
        let largest = exact.triangles.iter().max_by(|a, b| area(a).total_cmp(&area(b)));
        let inside = largest.map_or(rings[0][0], |[a, b, c]| (*a + *b + *c) / 3.0);
        let mut outlines = Vec::new();
        if exact.corners.len() > 16 {
            for error in (2..LEVELS).map(|level| size * 0.5f64.powi(level)) {
                outlines.push((error, tessellate(&outline::simplified(rings, error), &bounds)));
            }
            outlines.retain(|(_, outline)| !outline.triangles.is_empty());
        }
        outlines.push((0.0, exact));
        Self { rings: rings.to_vec(), bounds, size, inside, outlines }
    }

    /// Returns the simplest outline that looks right when a unit of the shape spans `cells`.
    pub fn outline(&self, cells: f64) -> &Outline {
        let found = self.outlines.iter().position(|(error, _)| error * cells <= TOLERANCE);
        &self.outlines[found.unwrap_or(self.outlines.len() - 1)].1
    }

    pub fn area(&self) -> f64 {
        let triangles = &self.outline(f64::INFINITY).triangles;
        triangles.iter().map(|triangle| outline::signed_area(triangle).abs()).sum()
    }
}

/// Returns the triangles that fill one outline.
pub fn triangles(ring: Ring) -> Vec<[DVec2; 3]> {
    let bounds = Bounds::around(ring.iter().copied());
    if ring.len() < 3 { Vec::new() } else { tessellate(&[ring], &bounds).triangles }
}

fn tessellate(rings: &[Ring], bounds: &Bounds) -> Outline {
    // The tessellator works in f32, so it is given the shape in a unit box.
    let size = (bounds.max - bounds.min).max(DVec2::splat(f64::MIN_POSITIVE));
    let mut path = Path::builder();
    for ring in rings {
        let boxed = ring.iter().map(|corner| ((*corner - bounds.min) / size).as_vec2());
        let finite = boxed.filter(|corner| corner.is_finite());
        let points: Vec<Point> = finite.map(|corner| point(corner.x, corner.y)).collect();
        path.add_polygon(Polygon { points: &points, closed: true });
    }
    let mut mesh: VertexBuffers<Point, u32> = VertexBuffers::new();
    let options = FillOptions::even_odd().with_tolerance(1e-7);
    // A shape that cannot be filled is left with no triangles, and is drawn as its outline.
    let mut builder = BuffersBuilder::new(&mut mesh, Positions);
    _ = FillTessellator::new().tessellate_path(&path.build(), &options, &mut builder);
    let corner = |index: u32| {
        let vertex = mesh.vertices[index as usize];
        bounds.min + size * dvec2(vertex.x.into(), vertex.y.into())
    };
    let triangles = mesh.indices.as_chunks().0.iter().map(|indices| indices.map(corner));
    Outline {
        corners: rings.concat(),
        triangles: triangles.filter(|triangle| outline::signed_area(triangle) != 0.0).collect(),
    }
}
