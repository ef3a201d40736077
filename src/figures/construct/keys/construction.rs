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
