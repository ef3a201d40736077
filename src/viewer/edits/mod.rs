//! What the editors do to a scene. Nothing here knows the window, and each edit leaves the values
//! that it is not about as they were typed.

pub mod change;
pub mod escape;
pub mod gradient;
pub mod keyframes;
pub mod maps;
pub mod texts;
pub mod track;
pub mod view;
pub mod xforms;
