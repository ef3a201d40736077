//! Curves, trees and gaskets: figures that are built from the top down, with random numbers of
//! their own at each node.

use glam::{DVec2, dvec2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::piece::{Form, Piece};
use crate::figures::construct::keys::curve::Curve;
use crate::figures::construct::keys::subdivision::Gasket;
use crate::figures::construct::keys::tree::Tree;
use crate::math::affine;
use crate::math::complex_exp::complex_product;

/// Visits a tree depth first. `visit` may add a node's children, first to last, and give an item.
pub fn unfold<Node, Item>(
    mut open: Vec<Node>,
    mut visit: impl FnMut(Node, &mut Vec<Node>) -> Option<Item>,
) -> impl Iterator<Item = Item> {
    open.reverse();
    std::iter::from_fn(move || {
        loop {
            let node = open.pop()?;
            let siblings = open.len();
            let item = visit(node, &mut open);
            open[siblings..].reverse();
            if item.is_some() {
                return item;
            }
        }
    })
}

/// A node's own random numbers. It gives each child a key from them, so a deeper figure only adds
/// to a shallower one.
pub struct NodeRng(Xoshiro256PlusPlus);

impl NodeRng {
    pub fn new(key: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(key))
    }

    pub fn key(&mut self) -> u64 {
        self.0.random()
    }

    /// Returns a number from 0 to 1.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// Returns a vector with each coordinate from -1 to 1.
    pub fn offset(&mut self) -> DVec2 {
        dvec2(self.uniform(), self.uniform()) * 2.0 - 1.0
    }
}

struct Segment {
    ends: [DVec2; 2],
    level: u32,
    width: f64,
    /// A trunk has no key, and is kept as it is.
    key: Option<u64>,
}

/// Replaces each segment of the initiator by the generator, level after level.
pub fn curve(curve: Curve, seed: u64) -> impl Iterator<Item = Piece> {
    let mut random = NodeRng::new(seed);
    let root = |pair: &[DVec2]| Segment {
        ends: [pair[0], pair[1]],
        level: 0,
        width: curve.width,
        key: Some(random.key()),
    };
    let mut placed = Vec::new();
    unfold(curve.initiator.windows(2).map(root).collect(), move |segment, children| {
        let Segment { ends: [from, to], level, width, key } = segment;
        let (Some(key), true) = (key, level < curve.depth) else {
            let line = Form::Line { ends: segment.ends, widths: [width, width * curve.taper] };
            return Some(Piece::new(line, level));
        };
        let mut random = NodeRng::new(key);
        placed.clear();
        for &(mut point, may_move) in &curve.points {
            if may_move && curve.randomness > 0.0 {
                point += random.offset() * curve.randomness;
            }
            // Neighbours must share their ends to the last bit, to be seen as one line.
            placed.push(if point == DVec2::X {
                to
            } else {
                from + complex_product(point, to - from)
            });
        }
        for link in &curve.trunk {
            children.push(Segment { ends: link.map(|end| placed[end]), key: None, ..segment });
        }
        for link in &curve.replaced {
            children.push(Segment {
                ends: link.map(|end| placed[end]),
                level: level + 1,
                width: width * curve.taper,
                key: Some(random.key()),
            });
        }
        None
    })
}

struct Branch {
    root: DVec2,
    /// Degrees to the left of straight up, which makes the two sides exact mirror images.
    lean: f64,
    length: f64,
    angle: f64,
    width: f64,
    level: u32,
    key: u64,
}

/// Grows two branches from the tip of each.
pub fn tree(tree: Tree, seed: u64) -> impl Iterator<Item = Piece> {
    let trunk = Branch {
        root: DVec2::ZERO,
        lean: 0.0,
        length: 1.0,
        angle: tree.angle,
        width: tree.width,
        level: 0,
        key: seed,
    };
    unfold(vec![trunk], move |branch, children| {
        let tip = branch.root + affine::direction(branch.lean).perp() * branch.length;
        let mut random = NodeRng::new(branch.key);
        let width = branch.width * tree.taper;
        let level = branch.level + 1;
        let sides: &[f64] = if branch.level < tree.depth { &[1.0, -1.0] } else { &[] };
        for side in sides {
            // The angle loses less, since its losses would otherwise leave the twigs parallel.
            let angle = branch.angle * (1.0 - tree.randomness * random.uniform().powi(3));
            let length = branch.length * tree.shrink * (1.0 - tree.randomness * random.uniform());
            let lean = branch.lean + side * angle - tree.wind;
            let key = random.key();
            children.push(Branch { root: tip, lean, length, angle, width, level, key });
        }
        let line = Form::Line { ends: [branch.root, tip], widths: [branch.width, width] };
        Some(Piece::new(line, branch.level))
    })
}

/// Keeps the three corners of each triangle, with the midpoints of its sides moved at random.
pub fn gasket(gasket: Gasket, seed: u64) -> impl Iterator<Item = Piece> {
    unfold(vec![(gasket.corners, 0, seed)], move |([a, b, c], level, key), children| {
        if level == gasket.depth {
            return Some(Piece::new(Form::Polygon([a, b, c, c]), level));
        }
        let mut random = NodeRng::new(key);
        let [ab, bc, ca] = [(a, b), (b, c), (c, a)].map(|(from, to)| {
            from.midpoint(to) + complex_product(random.offset() * gasket.skew, to - from)
        });
        let triangles = [[a, ab, ca], [ab, b, bc], [ca, bc, c]];
        children.extend(triangles.map(|corners| (corners, level + 1, random.key())));
        None
    })
}
