//! New flames by chance: from nothing, or as variants of one that exists.
//!
//! Most such flames are dull: a speck, a few threads, or an even haze. Candidates are therefore
//! drawn small and measured, and only those that pass are kept.

pub mod appeal;
pub mod invent;
pub mod mutate;
