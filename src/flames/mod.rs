//! The public ways to make flames, and to hand them to other programs.

pub mod animate;
mod breed;
mod export;
mod from_maps;
mod still;
