// Where the samples of a chosen pixel lie. src/figures/escape/adaptive/pattern.rs is the twin.

// Returns the offset of a sample from the centre of its cell, in cells. The cell is at `place` in a
// pixel that is `side` cells wide.
fn jitter(whole_pixel: vec2u, place: vec2u, side: u32) -> vec2f {
    let seed: u32 = mix_bits(mix_bits(whole_pixel.y + GOLDEN) + whole_pixel.x);
    let lines: vec2u = vec2u(place.x, side + place.y) * (side + 1u);
    let slices: vec2u = (place.yx + jitter_draws(seed, lines)) % side;
    let within: vec2f = vec2f(jitter_draws(seed, lines + 1u + place.yx)) / 65536.0;
    return (vec2f(slices) + within) / f32(side) - 0.5;
}

fn jitter_draws(seed: u32, numbers: vec2u) -> vec2u {
    let states: vec2u = seed + numbers * GOLDEN;
    return vec2u(mix_bits(states.x), mix_bits(states.y)) >> vec2u(16u);
}
