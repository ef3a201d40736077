//! Renders that are split, stopped and taken up again.

mod checkpoint;
mod container;
mod encoder;
mod finished;
pub mod frame_lock;
mod gather;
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
