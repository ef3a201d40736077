// From a random number to a slot. src/math/choice.rs is the twin. The kernel declares `choices` and
// `rules`. The host sets EVEN if the slots have equal shares, and RULED if the game has rules.

// `shape` is the shift, the length of the guide, the search's first stride, and the number of even
// slots.
fn find_slot(shape: vec4u, random_bits: u32) -> u32 {
    if EVEN {
        let low: u32 = ((random_bits & 0xffffu) * shape.w + shape.w / 2u) >> 16u;
        return ((random_bits >> 16u) * shape.w + low) >> 16u;
    }
    var slot: u32 = choices[random_bits >> shape.x];
    for (var stride: u32 = shape.z; stride > 0u; stride >>= 1u) {
        slot += select(0u, stride, random_bits > choices[shape.y + slot + stride - 1u]);
    }
    return slot;
}

struct Throw {
    // A random number that chooses its map.
    random_bits: u32,
    slot: u32,
    // Where the row of the rules for the next throw begins, and the state that this row is for.
    row: u32,
    state: u32,
}

// src/figures/affine/analysis/automaton.rs is the twin. Under rules, `shape` is the intervals'.
fn next_throw(shape: vec4u, row: u32, random_bits: u32) -> Throw {
    if RULED {
        let found: vec4u = texel(rules, row + find_slot(shape, random_bits));
        return Throw(found.x, found.y, found.z, found.w);
    }
    return Throw(random_bits, find_slot(shape, random_bits), 0u, 0u);
}
