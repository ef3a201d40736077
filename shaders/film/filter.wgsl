// The reconstruction filter, along one axis. src/film/kernel.rs is the twin, and says why the result
// is clamped.

struct FilterPass {
    background: vec4f,
    // The first pixel of the piece that is painted, and its size.
    corner: vec2u,
    size: vec2u,
    // The lights in a row.
    pitch: u32,
    // Cells along a pixel.
    side: u32,
    // So many weights at each end are below 0.
    lobe: u32,
    mark_count: u32,
}

@group(0) @binding(0) var<uniform> piece: FilterPass;
@group(0) @binding(2) var<storage> lights: array<vec4f>;
@group(0) @binding(3) var<storage> weights: array<f32>;

// Blends the lights that lie `stride` apart, from the `first` on.
fn filtered(first: u32, stride: u32) -> vec4f {
    let taps: u32 = arrayLength(&weights);
    var sum: vec4f = vec4f();
    var least: vec4f = vec4f(3e38);
    var most: vec4f = vec4f(-3e38);
    for (var tap: u32 = 0u; tap < taps; tap++) {
        let light: vec4f = lights[first + tap * stride];
        let is_middle: bool = (tap >= piece.lobe) & (tap < taps - piece.lobe);
        sum += light * weights[tap];
        least = select(least, min(least, light), is_middle);
        most = select(most, max(most, light), is_middle);
    }
    return clamp(sum, least, most);
}
