//! The work of drawing an orbit, prepared on the host. Nothing here knows a device.

pub mod aim;
pub mod block;
pub mod cursor;
pub mod edges;
pub mod flat;
mod frame;
pub mod leaps;
pub mod map;
pub mod offsets;
pub mod orbit;
pub mod scan;
pub mod segments;
pub mod shares;
pub mod space;
pub mod survey;
pub mod survey_state;
pub mod walk;
mod words;
mod zoom_targets;
