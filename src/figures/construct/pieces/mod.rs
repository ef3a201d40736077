//! Every construction, as a stream of pieces in the plane. None is ever held whole.

mod curve;
mod first_stage;
mod gasket;
mod landscape;
pub mod lsystem;
pub mod piece;
pub mod shape;
pub mod small_copies;
pub mod stages;
mod subdivide;
mod tree;

use super::keys::construction::Construction;
use piece::Pieces;

/// The pieces of any construction but stages, whose pieces depend on the view.
pub fn of(construction: &Construction, seed: u64) -> Pieces {
    match construction {
        Construction::Curve(curve) => Box::new(curve::pieces(curve.clone(), seed)),
        Construction::Tree(tree) => Box::new(tree::pieces(tree.clone(), seed)),
        Construction::LSystem(lsystem) => Box::new(lsystem::pieces(lsystem, seed)),
        Construction::Gasket(gasket) => Box::new(gasket::pieces(gasket.clone(), seed)),
        Construction::Landscape(landscape) => Box::new(landscape::pieces(landscape, seed)),
        Construction::Stages(_) => Box::new(std::iter::empty()),
    }
}
