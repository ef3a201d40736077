//! A program as a list of instructions, each of which the CPU runs over a few hundred points at
//! once.
//!
//! The points' values lie in registers that stay in the cache. The cost of reading an instruction
//! is then shared among them, and its loop is plain vector code.

mod assemble;
mod run;

pub use assemble::Tape;
pub use run::{LANES, POINTS, Registers};
