//! The chaos game on the CPU: a twin of each shader, in vector code on every core.

mod counters;
pub mod hits;
mod precise;
pub mod reduce;
mod search;
mod shuffle;
pub mod tone;
mod walk;
