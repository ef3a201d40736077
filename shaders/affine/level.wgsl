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
    side: u32,
}

struct ToneParams {
    curve: Curve,
    // The cells that the film holds.
    size: vec2u,
}

@group(0) @binding(3) var<uniform> tone: ToneParams;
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

// Returns the hits in a cell's pool, and the sum of their tints.
fn pooled(cell: u32) -> vec2f {
    let corner: u32 = pool_corner(cell, tone.size, tone.curve.side);
    var sums: vec2f = vec2f();
    for (var y: u32 = 0u; y < tone.curve.side; y++) {
        for (var x: u32 = 0u; x < tone.curve.side; x++) {
            let source: u32 = corner + y * tone.size.x + x;
            sums.x += count_value(hits_low[source], hits_high[source]);
            if TINTED {
                sums.y += count_value(tints_low[source], tints_high[source]);
            }
        }
    }
    return sums;
}

fn level_of(hits: f32) -> f32 {
    let level: f32 = log2(1.0 + hits * tone.curve.gain) * tone.curve.scale;
    return pow(clamp(level, 1e-30, 1.0), tone.curve.inverse_gamma);
}

fn tint_of(sums: vec2f, level: f32) -> u32 {
    let tint: f32 = select(level * f32(LAST_TINT), sums.y / sums.x, TINTED);
    return min(u32(tint + 0.5), LAST_TINT);
}
