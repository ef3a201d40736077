//! The work of drawing an orbit, prepared on the host. Nothing here knows a device.
//!
//! [`flat`] and [`space`] are the planners. Each makes a [`walk::Walk`], which an engine then goes
//! through with a [`cursor::OrbitCursor`].

mod auto_view;
pub mod cursor;
pub mod edges;
pub mod flat;
pub mod leaps;
pub mod maps;
pub mod orbit;
pub mod scan;
pub mod segments;
pub mod space;
pub mod survey;
pub mod walk;
mod zoom_targets;
