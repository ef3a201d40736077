//! What became of a render.

use crate::document::scene::Scene;
use crate::scene::Extent;
use crate::warning::Warning;

/// What became of a finished render.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The scene as it was drawn, with its automatic view and limits written out. A render that was
    /// skipped may have only the scene that was asked for.
    pub scene: Option<Scene>,
    /// The steps of the orbit that were drawn, for a scene that has one.
    pub samples: Option<u64>,
    /// How many of those fell in view.
    pub hits: Option<u64>,
    /// The iteration limit, for a scene of escape times.
    pub iteration_limit: Option<u64>,
    /// The part of the plane that is shown. A render that was skipped may not know it.
    pub extent: Option<Extent>,
    /// The share of the work, from 0 to 1, that saved state already held.
    pub resumed: f64,
    /// Whether the outputs were already finished, so that nothing was written.
    pub is_skipped: bool,
    /// What the user should know about the picture, such as that it is blank.
    pub warnings: Vec<Warning>,
}
