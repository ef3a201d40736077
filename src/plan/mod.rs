//! The work of a render, prepared on the host. Nothing here knows a device.

pub mod course;
pub mod cover;
pub mod exposure;
pub mod framing;
pub mod grid;
pub mod offsets;
pub mod orbit;
pub mod scan;
pub mod survey;
pub mod tint;
pub mod tone;
pub mod walk;
