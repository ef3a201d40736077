// Affine maps, and choosing among a few without touching memory.

struct Map {
    linear: vec4f,
    offset: vec2f,
    leading: f32,
    decay: f32,
}

// A point, with its address in z.
fn apply(map: Map, point: vec3f) -> vec3f {
    let moved: vec2f = map.linear.xz * point.x + map.linear.yw * point.y + map.offset;
    return vec3f(moved, map.leading + floor((point.z + 0.5) * map.decay));
}

fn prefer(chosen: Map, slot: u32, later: Map, is_later: bool) -> Map {
    if slot >= FEW {
        return chosen;
    }
    return Map(
        select(chosen.linear, later.linear, is_later && !SHARED),
        select(chosen.offset, later.offset, is_later),
        select(chosen.leading, later.leading, is_later),
        chosen.decay,
    );
}

// Four maps from `slot` on, each with the highest word of the slot before it.
struct Group {
    maps: array<Map, 4>,
    above: vec4u,
}

// Written out, because a loop would count against lavapipe's budget and index registers.
fn prefer_group(chosen: Map, slot: u32, group: Group, word: u32) -> Map {
    var map: Map = prefer(chosen, slot, group.maps[0], word > group.above.x);
    map = prefer(map, slot + 1u, group.maps[1], word > group.above.y);
    map = prefer(map, slot + 2u, group.maps[2], word > group.above.z);
    return prefer(map, slot + 3u, group.maps[3], word > group.above.w);
}

fn select_map(few: array<Group, 4>, word: u32) -> Map {
    var map: Map = prefer_group(few[0].maps[0], 0u, few[0], word);
    map = prefer_group(map, 4u, few[1], word);
    map = prefer_group(map, 8u, few[2], word);
    return prefer_group(map, 12u, few[3], word);
}
