//! Renders that are split, stopped and taken up again.

mod container;
mod encoder;
pub mod frame_lock;
pub mod merge;
pub mod movie;
mod pieces;
mod resume;
mod run;
pub mod scan;
mod scan_file;
pub mod scheduler;
mod shared_picture;
pub mod task;
