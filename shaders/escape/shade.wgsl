// Turns escape counts into light.

struct Cycle {
    low: i32,
    inverse_spread: f32,
    rate: f32,
    offset: f32,
    bands: u32,
    shading: f32,
    low_fraction: f32,
    pace: f32,
    stride: u32,
    stride_rest: f32,
}

@group(0) @binding(3) var<uniform> cycle: Cycle;
// The Field is as driver.wgsl leaves it, in PLANES planes.
@group(0) @binding(4) var<storage> field: array<u32>;

const TINTS: u32 = 4096u;
const STRIDES: f32 = 4294967296.0;
const FAINTEST: f32 = 0.04;

fn cell_light(cell: u32) -> vec4f {
    if field[cell] == 0u {
        return vec4f();
    }
    let cells: u32 = arrayLength(&field) / PLANES;
    let count: u32 = field[cell] - 1u;
    // The integers are subtracted first, so that a count in the billions keeps its fraction.
    let fraction: f32 = bitcast<f32>(field[cells + cell]) - cycle.low_fraction;
    let excess: f32 = (f32(i32(count) - cycle.low) + fraction) * cycle.inverse_spread;
    var place: f32 = cycle.rate * sign(excess) * log(abs(excess) + sqrt(excess * excess + 1.0));
    if cycle.pace > 0.0 {
        let part: f32 = select(0.0, bitcast<f32>(field[cells + cell]) * cycle.pace, cycle.bands == 0u);
        place = f32(count * cycle.stride) / STRIDES + f32(count) * cycle.stride_rest + fract(part);
    } else if cycle.bands != 0u {
        place = f32(count % cycle.bands) / f32(cycle.bands);
    }
    let along: f32 = fract(place + cycle.offset) * f32(TINTS);
    let light: vec4f = mix(ramp[u32(along) % TINTS], ramp[(u32(along) + 1u) % TINTS], fract(along));
    if PLANES < 3u || cycle.shading == 0.0 {
        return light;
    }
    return light * mix(FAINTEST, 1.0, sqrt(min(bitcast<f32>(field[2u * cells + cell]) * cycle.shading, 1.0)));
}
