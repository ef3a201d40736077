//! A flame's work, as every back end needs it.

pub mod choices;
pub mod flame;
pub mod orbit;
mod planning;
pub mod probe;
pub mod rules;
pub mod runs;
pub mod survey;
pub mod walker;
