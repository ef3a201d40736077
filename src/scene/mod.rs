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

pub use animation::Animation;
pub use colormap::OwnColors;
pub use extent::Extent;
pub use filter::Filter;
pub use levels::{LevelKey, Levels, Smoothing};
pub use palette::Palette;
pub use parameter::{Fallback, Form, Parameter, Scale};
pub use quality::{Quality, Recipe};
pub use reader::{Reader, Table};
pub use sampling::{Antialiasing, Sampling};
pub use settings::Settings;
pub use style::Style;
pub use tree::{Entry, Item, Node};
pub use ultra_fractal::{Block, Setting};
pub use values::KeyValues;
pub use view::View;
