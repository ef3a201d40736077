//! What the explorers of deep zooms do with a location: find a minibrot near it, and dive to it.

pub mod dive;
pub mod minibrot;
