//! Where a picture is recorded: named planes of raw numbers, and how they become pixels.

pub mod fading;
pub mod field;
pub mod framing;
pub mod grid;
pub mod kernel;
pub mod overlay;
pub mod paint;
pub mod pixels;
pub mod plane;
pub mod pool;
pub mod tile;
pub mod tone;
pub mod vector;

pub use fading::Fading;
pub use field::Field;
pub use grid::Grid;
pub use kernel::Kernel;
pub use overlay::Overlay;
pub use paint::Lighting;
pub use pixels::{Encoding, Pixels};
pub use plane::{Cell, CellType, Film, Merge, Plane, PlaneOf, Split, Values};
pub use pool::Pool;
pub use tile::{Region, Tile};
pub use tone::{PaletteRole, Tone};
pub use vector::{Shape, Shapes};
