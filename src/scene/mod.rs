//! What a scene says, apart from its figure: the tree of values, the view, the colours and the
//! time.

pub mod animation;
pub mod colormap;
pub mod extent;
pub mod files;
pub mod filter;
pub mod levels;
pub mod palette;
pub mod parameter;
pub mod quality;
pub mod reader;
pub mod sampling;
pub mod settings;
pub mod size;
pub mod style;
pub mod tree;
pub mod ultra_fractal;
pub mod values;
pub mod view;
pub mod write;
