// Adds up each segment's offset in fixed point, from the terms of affine/plan/segments.rs.

struct ReduceParams {
    shape: vec4u,
    seed: vec2u,
    // The index of the first segment's first step.
    first: vec2u,
    segment: u32,
    slots: u32,
    count: u32,
}

struct Sums {
    // Counts the sums that are finished.
    done: atomic<u32>,
    sums: array<vec4i>,
}

@group(0) @binding(0) var<uniform> reduce: ReduceParams;
@group(0) @binding(1) var<storage> choices: array<u32>;
@group(0) @binding(2) var<storage, read_write> result: Sums;
// Under rules, the row at which each segment begins.
@group(0) @binding(3) var<storage> first_rows: array<u32>;
@group(0) @binding(4) var terms: texture_2d<u32>;
@group(0) @binding(5) var rules: texture_2d<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= reduce.count {
        return;
    }
    var counter: Counter =
        counter_at(reduce.seed, index_after(reduce.first, id.x * reduce.segment));
    let shape: vec4u = reduce.shape;
    let slots: u32 = reduce.slots;
    var sum: vec4i = vec4i();
    var thrown: Throw = Throw();
    if RULED {
        thrown.row = first_rows[id.x];
    }
    for (var row: u32 = 0u; row < reduce.segment * slots; row += slots) {
        thrown = next_throw(shape, thrown.row, mix_bits(counter.state));
        sum += bitcast<vec4i>(texel(terms, row + thrown.slot));
        counter.state += counter.stride;
    }
    result.sums[id.x] = sum;
    atomicAdd(&result.done, 1u);
}
