// Adds a hit to the histogram.

@group(0) @binding(3) var<storage, read_write> low: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> middle: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> high: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> second_low: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> second_middle: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> second_high: array<atomic<u32>>;

// Each returns what the word held before.
fn add_low(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_low[index - params.bank_words], more);
    }
    return atomicAdd(&low[index], more);
}

fn add_middle(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_middle[index - params.bank_words], more);
    }
    return atomicAdd(&middle[index], more);
}

fn add_high(index: u32, more: u32) -> u32 {
    if IS_BANKED & (index >= params.bank_words) {
        return atomicAdd(&second_high[index - params.bank_words], more);
    }
    return atomicAdd(&high[index], more);
}

// Returns what the next level must count, now that `more` is added to a word that held `old`.
fn carries(old: u32, more: u32) -> u32 {
    return (((old & 0xffffu) + (more & 0xffffu)) >> 16u) | (u32(old + more < old) << 16u);
}

// Multiplies each field of `pair` by `strength`.
fn scaled(pair: u32, strength: f32) -> u32 {
    let fields: vec2u = vec2u(vec2i(vec2f(vec2i(vec2u(pair & 0xffffu, pair >> 16u))) * strength + 0.5));
    return fields.x | (fields.y << 16u);
}

// Adds a hit. A shade's fields are in 256ths. The `dither` rounds them up or down, so that they are
// right on average.
fn splat(cell: u32, full: vec3u, strength: f32, dither: u32) {
    // However faint a hit is, it is counted as one.
    let faint: vec3u = vec3u(scaled(full.x, strength), scaled(full.y & 0xffffu, strength) | (256u << 16u), scaled(full.z, strength));
    let more: vec3u = ((faint + dither * 0x10001u) >> vec3u(8u)) & vec3u(0xff00ffu);
    let first: u32 = cell * params.words;
    var carried: vec3u = vec3u();
    carried.x = carries(add_low(first, more.x), more.x);
    carried.y = carries(add_low(first + 1u, more.y), more.y);
    if params.words > 2u {
        carried.z = carries(add_low(first + 2u, more.z), more.z);
    }
    // About one hit in a hundred carries.
    while any(carried != vec3u()) {
        let word: u32 = select(select(2u, 1u, carried.y != 0u), 0u, carried.x != 0u);
        let further: u32 = carries(add_middle(first + word, carried[word]), carried[word]);
        if further != 0u {
            add_high(first + word, further);
        }
        carried[word] = 0u;
    }
}
