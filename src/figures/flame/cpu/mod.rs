//! A flame on the CPU.

pub mod bins;
pub mod engine;
mod plot;
mod pool;
pub mod precise;
mod splatter;
mod tapes;
mod walkers;
mod word;
