//! The controls that change a scene, apart from the sliders.

pub mod keys;
pub mod maps;
pub mod number;
pub mod palette;
pub mod saving;
pub mod text_field;
pub mod timeline;
pub mod typed;
pub mod variations;
pub mod xforms;
