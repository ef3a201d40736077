//! The work of an escape-time picture, prepared on the host.

pub mod bla;
mod builder;
pub mod compressed;
pub mod escape;
pub mod iteration;
pub mod lattice;
mod limit;
mod preview;
pub mod probe;
pub mod reference;
pub mod stepper;
