// Reads the histogram's three levels, which src/figures/flame/gpu/histogram.rs explains.

fn fields(word: u32) -> vec2f {
    return vec2f(f32(word & 0xffffu), f32(word >> 16u));
}

// Returns a word's two sums, given how often each has carried. The first's carries ran into the
// second.
fn with_carries(word: u32, carries: vec2f) -> vec2f {
    return fields(word) + 65536.0 * carries - vec2f(0.0, carries.x);
}

fn sums(index: u32) -> vec2f {
    return with_carries(low[index], with_carries(middle[index], fields(high[index])));
}
