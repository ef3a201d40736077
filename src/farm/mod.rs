//! Renders that are split, stopped and taken up again.
//!
//! Each machine runs a [`Task`] for its own [`Part`] of a picture, and a [`Merge`] adds the parts
//! up. For a non-hyperbolic orbit, a [`FarmScan`] can go first.

mod container;
mod encoder;
pub(crate) mod frame_lock;
pub(crate) mod merge;
pub(crate) mod movie;
mod pieces;
mod resume;
mod run;
pub(crate) mod scan;
mod scan_file;
pub(crate) mod scheduler;
mod shared_picture;
pub(crate) mod task;

pub use frame_lock::FrameLock;
pub use merge::Merge;
pub use movie::Movie;
pub use scan::FarmScan;
pub use task::Task;

pub use crate::figures::shared_scan::ScanPass;
pub use crate::state::part::Part;
