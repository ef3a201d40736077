//! The limits on rules and choices.

/// Maps or targets under a rule on the last throw, and under one on the last two.
pub const RULED_MAPS: usize = 128;
pub const TWO_THROW_TARGETS: usize = 20;
/// Steps under rules that remember their first throw, so that one thread must play them all.
pub const SEQUENTIAL_SAMPLES: u64 = 10_000_000_000;
/// Characters of given choices. The scene that holds them stays within `TEXT_BYTES`.
pub const CHOICES: usize = 16_000_000;
