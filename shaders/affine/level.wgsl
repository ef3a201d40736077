// From a cell's hits to its level and its tint. src/figures/affine/cpu/tone.rs is the twin.
// The host sets TINTED.

struct Curve {
    gain: f32,
    scale: f32,
    inverse_gamma: f32,
    fade: f32,
    squared: f32,
    radius: f32,
    reach: u32,
}

@group(0) @binding(3) var<uniform> curve: Curve;
@group(0) @binding(4) var<storage> hits_low: array<u32>;
@group(0) @binding(5) var<storage> hits_high: array<u32>;
@group(0) @binding(6) var<storage> tints_low: array<u32>;
@group(0) @binding(7) var<storage> tints_high: array<u32>;

// How a dot's mark packs its coverage, its level and its tint.
const COVERAGE_BIT: u32 = 26u;
const LEVEL_BIT: u32 = 12u;
const FULL_COVERAGE: f32 = 63.0;
const FULL_LEVEL: f32 = 16383.0;
const LAST_TINT: u32 = 4095u;

fn hits_in(cell: u32) -> f32 {
    return count_value(hits_low[cell], hits_high[cell]);
}

fn level_of(hits: f32) -> f32 {
    return pow(clamp(log(1.0 + hits * curve.gain) * curve.scale, 1e-30, 1.0), curve.inverse_gamma);
}

fn tint_of(cell: u32, hits: f32, level: f32) -> u32 {
    var tint: f32 = level * f32(LAST_TINT);
    if TINTED {
        tint = count_value(tints_low[cell], tints_high[cell]) / hits;
    }
    return min(u32(tint + 0.5), LAST_TINT);
}
