//! The work of an escape-time picture, prepared on the host.

pub mod bla;
mod channels;
pub mod escape;
mod hasty;
pub mod iteration;
pub mod lattice;
mod limit;
mod orbit;
mod outline;
pub mod probe;
pub mod reference;
mod trace;
pub mod tracer;
pub mod track;
