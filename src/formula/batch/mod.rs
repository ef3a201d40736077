//! A program's evaluation in f64, for over a hundred points at once.
//!
//! As on a [tape](super::tape), each instruction loops over registers that stay in the cache.
//! Unlike a tape, it rounds every sum and product just as the graph orders them, so an orbit of
//! plain arithmetic is the same to the last bit as in a scalar loop.

mod assemble;
mod math;
mod run;

pub use assemble::Code;
pub use run::{Batch, GROUPS, Values};
