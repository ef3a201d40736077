//! Escape time on the CPU: a twin of each shader, in vector code on every core.

mod direct;
pub mod escapes;
mod group;
pub mod lanes;
mod log2;
pub mod outcome;
mod perturb;
pub mod prober;
pub mod row;
pub mod shade;
mod step;
mod typed;
