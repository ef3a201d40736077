//! Turtle trees.

use glam::DVec2;

use super::piece::{Form, Piece};
use super::subdivide::{NodeRng, unfold};
use crate::figures::construct::keys::tree::Tree;
use crate::math::affine;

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

pub fn pieces(tree: Tree, seed: u64) -> impl Iterator<Item = Piece> {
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
        for side in [1.0, -1.0].into_iter().filter(|_| branch.level < tree.depth) {
            // The angle loses less, since its losses would otherwise leave the twigs parallel.
            let angle = branch.angle * (1.0 - tree.randomness * random.share().powi(3));
            let length = branch.length * tree.shrink * (1.0 - tree.randomness * random.share());
            let lean = branch.lean + side * angle - tree.wind;
            children.push(Branch {
                root: tip,
                lean,
                length,
                angle,
                width,
                level: branch.level + 1,
                key: random.key(),
            });
        }
        Some(Piece::new(
            Form::Line { ends: [branch.root, tip], widths: [branch.width, width] },
            branch.level,
        ))
    })
}
