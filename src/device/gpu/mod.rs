//! An open GPU, and the few things that every kernel does with it.

mod buffers;
mod dispatch;
mod download;
mod handle;
mod scratch;

pub use buffers::release;
pub use dispatch::{Bound, MAX_GROUPS, bind};
pub use download::Download;
pub use handle::{Encoder, Gpu};
pub use scratch::Scratch;
