// Keeping a share of a film's samples. src/film/fading.rs is the twin.

struct FadePass {
    kept: f32,
    salt: u32,
    width: u32,
    // Words in a cell.
    words: u32,
}

@group(0) @binding(0) var<uniform> fade: FadePass;

fn kept_share(cell: u32, hits: f32) -> f32 {
    let dither: f32 = f32(mix_bits(cell ^ fade.salt) >> 8u) / 16777216.0;
    return floor(hits * fade.kept + dither) / hits;
}
