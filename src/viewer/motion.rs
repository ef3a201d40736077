//! How what moves in the window follows the clock.

use crate::scene::animation::Animation;

/// Smoothstep: a `share` from 0 to 1 that gathers speed and slows down.
pub fn eased(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

/// The frame on show once so many have `passed` since the `first`. A loop goes round, and
/// any other animation stops at its end.
pub fn frame_after(animation: Animation, first: u32, passed: u64) -> u32 {
    let index = u64::from(first - 1) + passed;
    let frames = u64::from(animation.frames);
    (if animation.is_loop { index % frames } else { index.min(frames - 1) }) as u32 + 1
}
