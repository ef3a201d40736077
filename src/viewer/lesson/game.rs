//! The first throws of an orbit, which a lesson draws by itself.

use glam::DVec2;

use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::keys::system::System;
use crate::math::affine;

/// Past this many throws, the renderer takes over from the lesson's own dots.
pub const MAX_DOTS: usize = 3000;

/// The first steps of a scene's orbit.
pub struct Game {
    /// The count of edits that they are for.
    pub content: u64,
    pub start: DVec2,
    /// Each throw's map, and the point after it.
    pub steps: Vec<(usize, DVec2)>,
    /// With the number of each one's map.
    pub targets: Vec<(usize, DVec2)>,
}

impl Game {
    pub fn new(system: &System, seed: u64, content: u64) -> Self {
        let chain = Chain::new(system, seed);
        let steps = chain.steps_after(0, chain.start).take(MAX_DOTS);
        let steps = steps.map(|step| (chain.chooser.options()[step.slot], step.point));
        // A map of an [ifs] draws every point towards its fixed point, as a game's does to its vertex.
        let target = |map: usize| {
            let target = system.targets.get(map).copied();
            Some((map, target.or_else(|| affine::fixed_point(&system.maps[map]))?))
        };
        Self {
            content,
            start: chain.start,
            steps: steps.take_while(|(_, point)| point.is_finite()).collect(),
            targets: (0..system.maps.len()).filter_map(target).collect(),
        }
    }
}
