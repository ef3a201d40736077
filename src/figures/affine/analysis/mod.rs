//! Facts about a figure that need no picture.

pub mod addresses;
pub mod automaton;
pub mod boxes;
pub mod chain;
pub mod coupling;
pub mod dimension;
pub mod graph;
pub mod hull;
pub mod info;
pub mod orbit;
pub mod regime;
pub mod space;
