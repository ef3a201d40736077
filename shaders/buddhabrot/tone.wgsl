// A colour's light is a power of its hits. src/figures/buddhabrot/tone.rs is the twin.

struct Curve {
    gains: vec3f,
    power: f32,
}

struct ToneParams {
    curve: Curve,
    // For each plane, 1 in the colours that its hits count for.
    shares: array<vec4f, 3>,
    // The film's columns and rows.
    size: vec2u,
    // Cells along a pixel.
    side: u32,
}

@group(0) @binding(3) var<uniform> tone: ToneParams;
@group(0) @binding(4) var<storage> low: array<u32>;
@group(0) @binding(5) var<storage> high: array<u32>;

fn cell_light(cell: u32) -> vec4f {
    let corner: u32 = pool_corner(cell, tone.size, tone.side);
    let pitch: u32 = tone.size.x * tone.size.y;
    var planes: vec3f = vec3f();
    for (var y: u32 = 0u; y < tone.side; y++) {
        for (var x: u32 = 0u; x < tone.side; x++) {
            let at: vec3u = corner + y * tone.size.x + x + pitch * vec3u(0u, 1u, 2u);
            planes += vec3f(vec3u(low[at.x], low[at.y], low[at.z]));
            planes += vec3f(vec3u(high[at.x], high[at.y], high[at.z])) * 4294967296.0;
        }
    }
    let hits: vec4f = tone.shares[0] * planes.x + tone.shares[1] * planes.y + tone.shares[2] * planes.z;
    let level: vec3f = clamp(hits.rgb * tone.curve.gains, vec3f(1e-37), vec3f(1.0));
    let color: vec3f = select(pow(level, vec3f(tone.curve.power)), vec3f(), hits.rgb == vec3f());
    return vec4f(color, max(color.r, max(color.g, color.b)));
}
