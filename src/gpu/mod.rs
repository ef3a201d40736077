//! The GPU back end: the device and its limits, then one file for each kernel.

pub mod adapters;
pub mod cover;
pub mod device;
mod drain;
mod escape_field;
pub mod escapes;
mod histogram;
pub mod hits;
mod iterate;
pub mod paint;
pub mod reduce;
mod shader;
pub mod tone;
mod walk;
