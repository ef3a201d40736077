// The way from a count to its place in the palette. src/figures/escape/curve.rs explains it, and
// cpu/curve.rs is the twin. That has f64. Here each segment brings its own place in the palette, and
// only the way on from there is worked out.

struct PackedSegment {
    start: Count,
    base: f32,
    slope: f32,
    // The place at the start, and the turns for each count where there is no transfer.
    phase: f32,
    pace: f32,
    // The same for a whole count and for a lap, in 2^-32 turns. Their products wrap at whole turns,
    // and so stay exact where an f32 would not.
    stride: u32,
    lap_stride: u32,
    // The turns that `stride` leaves out.
    stride_rest: f32,
}

@group(0) @binding(5) var<storage> segments: array<PackedSegment>;

// The values of TRANSFER.
const LINEAR: u32 = 0u;
const SQRT: u32 = 1u;
const CBRT: u32 = 2u;
const FOURTH_ROOT: u32 = 3u;
const LOG: u32 = 4u;
const LOG_LOG: u32 = 5u;

fn segment_at(measured: Count) -> u32 {
    var low: u32 = 0u;
    var high: u32 = arrayLength(&segments);
    while low + 1u < high {
        let middle: u32 = (low + high) / 2u;
        if rounded(count_minus(measured, segments[middle].start)) >= 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

// Returns how much the transfer changes from `base`, which is not below 0, to `step` further on. The
// roots of high counts are large, so they are never subtracted.
fn transferred(base: f32, step: f32) -> f32 {
    let ends: vec2f = max(vec2f(base, base + step), vec2f(1e-30));
    let kept: f32 = max(step, -base);
    if TRANSFER == SQRT {
        let roots: vec2f = sqrt(ends);
        return kept / (roots.x + roots.y);
    } else if TRANSFER == CBRT {
        let rough: vec2f = pow(ends, vec2f(1.0 / 3.0));
        let roots: vec2f = (2.0 * rough + ends / (rough * rough)) / 3.0;
        return kept / (dot(roots, roots) + roots.x * roots.y);
    } else if TRANSFER == FOURTH_ROOT {
        let squares: vec2f = sqrt(ends);
        let roots: vec2f = sqrt(squares);
        return kept / ((roots.x + roots.y) * (squares.x + squares.y));
    } else if TRANSFER == LOG {
        return log(max(ends.y, 1.0) / max(ends.x, 1.0));
    } else if TRANSFER == LOG_LOG {
        let logs: vec2f = 1.0 + log(1.0 + ends);
        return log(logs.y / logs.x);
    }
    return angle_of(base + step, 1.0) - angle_of(base, 1.0);
}

// Returns the place in the palette, in turns. `excess` is over the low counts, in spreads.
fn curve_turns(measured: Count, excess: f32) -> f32 {
    let index: u32 = select(0u, segment_at(measured), SEGMENTED);
    let segment: PackedSegment = segments[index];
    var way: Count = count_minus(measured, segment.start);
    if BANDED {
        way.fraction = floor(way.fraction);
    }
    if TRANSFER != LINEAR {
        return segment.phase + look.rate * transferred(segment.base, rounded(way) * segment.slope);
    }
    let strides: u32 = u32(way.rest) * segment.stride + bitcast<u32>(way.laps) * segment.lap_stride;
    let whole: f32 = f32(strides) * (1.0 / 4294967296.0) + f32(way.rest) * segment.stride_rest;
    var turns: f32 = segment.phase + whole + fract(way.fraction * segment.pace);
    if FITTED && index + 1u == arrayLength(&segments) {
        turns += look.rate * RATE * sign(excess) * log(abs(excess) + sqrt(excess * excess + 1.0));
    }
    return turns;
}
