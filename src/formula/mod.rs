//! Expressions and formulas, from their text to their values.
//!
//! [`syntax`] reads every dialect into one kind of tree. [`decimal`] evaluates that of a scene's
//! number. That of a formula is lowered to a [`graph::Graph`] of operations on real numbers. From
//! the graph come a WGSL function, vector instructions for the CPU (a [`tape`] in f32 and a
//! [`batch`] in f64), and a plain evaluation of one point. No text of the user's reaches a shader:
//! only the graph does.

pub mod batch;
pub mod decimal;
pub mod derivative;
pub mod fractint;
mod functions;
pub mod graph;
mod lower;
pub mod operation;
pub mod plain;
pub mod quantity;
pub mod range;
mod registers;
pub mod rounding;
pub mod scope;
pub mod syntax;
pub mod tape;
#[cfg(test)]
mod tests;
pub mod value;
pub mod vector_math;
pub mod wgsl;
