//! Any one of the constructions.

use super::curve::Curve;
use super::lsystem::LSystem;
use super::stages::Stages;
use super::subdivision::{Gasket, Landscape};
use super::tree::Tree;

#[derive(Clone, Debug, PartialEq)]
pub enum Construction {
    Stages(Stages),
    Curve(Curve),
    Tree(Tree),
    LSystem(LSystem),
    Gasket(Gasket),
    Landscape(Landscape),
}

impl Construction {
    /// Returns the key that says how many levels are built, and its value.
    pub fn depth(&self) -> (&'static str, u32) {
        match self {
            Self::Stages(stages) => ("stages.count", stages.count),
            Self::Curve(curve) => ("curve.depth", curve.depth),
            Self::Tree(tree) => ("tree.depth", tree.depth),
            Self::LSystem(lsystem) => ("lsystem.order", lsystem.order),
            Self::Gasket(gasket) => ("gasket.depth", gasket.depth),
            Self::Landscape(landscape) => ("landscape.depth", landscape.depth),
        }
    }

    /// Returns about how many pieces a picture of so many `pixels` is drawn from.
    pub fn estimated_pieces(&self, pixels: f64) -> f64 {
        let depth = self.depth().1;
        let leaves = |children: usize| libm::pow(children as f64, depth.into());
        match self {
            // Copies that are smaller than a pixel give way to a few points for each.
            Self::Stages(stages) => leaves(stages.system.maps.len()).min(pixels),
            Self::Curve(curve) => (curve.initiator.len() - 1) as f64 * leaves(curve.replaced.len()),
            Self::Tree(_) => 2.0 * leaves(2),
            // About one symbol in four draws.
            Self::LSystem(lsystem) if lsystem.grammar.is_deterministic() => {
                lsystem.grammar.work().nth(depth as usize).unwrap_or(0.0) / 4.0
            }
            // Only expanding shows which rules apply, so this takes a plant's usual growth.
            Self::LSystem(_) => leaves(3),
            Self::Gasket(_) => leaves(3),
            Self::Landscape(_) => 2.0 * leaves(4),
        }
    }

    pub fn is_random(&self) -> bool {
        match self {
            Self::Stages(_) => false,
            Self::Curve(curve) => curve.randomness > 0.0,
            Self::Tree(tree) => tree.randomness > 0.0,
            Self::LSystem(lsystem) => lsystem.grammar.is_stochastic(),
            Self::Gasket(gasket) => gasket.skew > 0.0,
            Self::Landscape(_) => true,
        }
    }
}
