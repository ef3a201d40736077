// Thins out an orbit's hits, and keeps each cell's mean tint.

@group(0) @binding(1) var<storage, read_write> hits_low: array<u32>;
@group(0) @binding(2) var<storage, read_write> hits_high: array<u32>;
@group(0) @binding(3) var<storage, read_write> tints_low: array<u32>;
@group(0) @binding(4) var<storage, read_write> tints_high: array<u32>;

// The low and the high half of a count.
fn halves(count: f32) -> vec2u {
    let high: f32 = floor(count / f32(1u << LOW_BITS));
    return vec2u(u32(round(count - high * f32(1u << LOW_BITS))), u32(high));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let cell: u32 = id.y * fade.width + id.x;
    if id.x >= fade.width || (hits_low[cell] | hits_high[cell]) == 0u {
        return;
    }
    let before: f32 = count_value(hits_low[cell], hits_high[cell]);
    let share: f32 = kept_share(cell, before);
    let hits: vec2u = halves(before * share);
    hits_low[cell] = hits.x;
    hits_high[cell] = hits.y;
    if fade.words > 1u {
        let tints: vec2u = halves(count_value(tints_low[cell], tints_high[cell]) * share);
        tints_low[cell] = tints.x;
        tints_high[cell] = tints.y;
    }
}
