//! Escape time on the CPU: a twin of each shader, in vector code on every core.

mod direct;
pub mod escapes;
mod group;
pub mod lanes;
mod log2;
mod outcome;
mod perturb;
pub mod prober;
mod row;
pub mod shade;
mod step;
mod typed;
