//! Escape time on a GPU: the host side of `shaders/escape/`.

pub mod escape_field;
pub mod escapes;
mod iterate;
mod precision;
mod tables;
pub mod variants;
