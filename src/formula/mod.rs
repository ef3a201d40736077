//! One formula, three evaluators.
//!
//! A formula's text is parsed once into a [`graph::Graph`] of operations on real numbers. From the
//! graph come a WGSL function, a tape of vector instructions for the CPU, and a plain evaluation in
//! f64, of one point or of a batch. No text of the user's reaches a shader: only the graph does.

mod agreement;
pub mod batch;
pub mod derivative;
pub mod fractint;
mod functions;
pub mod graph;
mod lexer;
pub mod operation;
pub mod parser;
pub mod plain;
pub mod range;
pub mod rounding;
pub mod tape;
pub mod value;
mod vector_math;
pub mod wgsl;
