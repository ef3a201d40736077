// Each walker replays one segment of the orbit, and splats it into the histogram.
//
// The host sets these constants. The files are in src/figures/affine/plan/.
//   FEW      The number of maps to select among, or 0 to look them up in a table.
//   SHARED   The maps have one linear part.
//   SCANNED  The walkers' starts come from a scan (scan.rs), and not from looking back.
//   LEAPING  The walkers correct their rounding as they go (leaps.rs).
//   AIMED    Each point is sent through a zoom target (zoom_targets.rs).
//   SPATIAL  The maps are 3D (space.rs).
//   RULED    Each throw depends on those before it.
//   TINT     Each hit adds nothing (0), its time (1) or its address (2).
//   SNAPPED  A bit for each axis along which a walker moves to its cell's middle (edges.rs).

struct WalkParams {
    few: array<Group, 4>,
    // See src/figures/affine/plan/leaps.rs. A LEAPING walker's maps have their shifts for offsets.
    leap: Map,
    map_shape: vec4u,
    // The tile in cell coordinates: left, top, right, bottom.
    window: vec4f,
    // The first map's offset, which a LEAPING walker adds to each shift.
    common_offset: vec2f,
    seed: vec2u,
    // The index of the first walker's first step.
    first: vec2u,
    anchor: vec2f,
    start: vec2f,
    // The steps to plot, counted from `first`.
    plotted: vec2u,
    // The cells whose hits are tallied.
    core: vec2u,
    segment: u32,
    look_back: u32,
    width: u32,
    tint_scale: f32,
    // The shift of the zoom targets' alias table.
    aim_shift: u32,
}

@group(0) @binding(0) var<uniform> walk: WalkParams;
@group(0) @binding(1) var<storage> choices: array<u32>;
@group(0) @binding(2) var<storage> starts: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> hits_low: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> tints_low: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> tints_high: array<atomic<u32>>;
// The steps plotted, and those that landed in the core.
@group(0) @binding(6) var<storage, read_write> tally: array<atomic<u32>, 2>;
// Under rules, the row at which each walker begins to look back.
@group(0) @binding(7) var<storage> first_rows: array<u32>;
// The zoom targets to aim through, or what each map of a SPATIAL system does with depth.
@group(0) @binding(8) var targets: texture_2d<u32>;
@group(0) @binding(9) var maps: texture_2d<u32>;
// Each bucket of the alias table.
@group(0) @binding(10) var buckets: texture_2d<u32>;
@group(0) @binding(11) var rules: texture_2d<u32>;

// Steps between two leaps.
const STRETCH: u32 = 16u;

const NOWHERE: u32 = 0xffffffffu;

fn map_in(table: texture_2d<u32>, slot: u32) -> Map {
    let rest: vec4f = bitcast<vec4f>(texel(table, 2u * slot + 1u));
    return Map(bitcast<vec4f>(texel(table, 2u * slot)), rest.xy, rest.z, rest.w);
}

fn throw_after(before: Throw, shape: vec4u, counter: Counter) -> Throw {
    // A few maps are selected by the random number itself, so they need no slot.
    if FEW != 0u && !RULED {
        return Throw(mix_bits(counter.state), 0u, 0u, 0u);
    }
    return next_throw(shape, before.row, mix_bits(counter.state));
}

fn chosen_map(few: array<Group, 4>, thrown: Throw) -> Map {
    if FEW != 0u {
        return select_map(few, thrown.random_bits);
    }
    return map_in(maps, thrown.slot);
}

// A walker is a point with its address in z, and any depth in w.
fn advanced(few: array<Group, 4>, thrown: Throw, walker: vec4f) -> vec4f {
    if !SPATIAL {
        let moved: vec3f = apply(chosen_map(few, thrown), walker.xyz);
        if SNAPPED == 0u {
            return vec4f(moved, 0.0);
        }
        let axes: vec2<bool> = vec2<bool>((SNAPPED & 1u) != 0u, (SNAPPED & 2u) != 0u);
        return vec4f(select(moved.xy, floor(moved.xy) + 0.5, axes), moved.z, 0.0);
    }
    let moved: vec3f = apply(map_in(maps, thrown.slot), walker.xyz);
    let deep: Map = map_in(targets, thrown.slot);
    let depth: f32 = dot(deep.linear, vec4f(walker.xyw, 1.0));
    return vec4f(moved.xy + deep.offset * walker.w, moved.z, depth);
}

// src/math/alias.rs is the twin.
fn find_target(shift: u32, row: u32, random_bits: u32) -> u32 {
    let own: u32 = (row << (32u - shift)) | (random_bits >> shift);
    let bucket: vec4u = texel(buckets, own);
    return select(bucket.y, own, random_bits < bucket.x);
}

fn splat(cell: u32, hits: u32, tints: u32) {
    atomicAdd(&hits_low[cell], hits);
    // Tints fill a u32 within a million hits, too soon to wait for a drain, so they carry at once.
    if TINT != 0u && atomicAdd(&tints_low[cell], tints) > ~tints {
        atomicAdd(&tints_high[cell], 1u << (32u - LOW_BITS));
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let begin: u32 = id.x * walk.segment;
    if begin >= walk.plotted.y {
        return;
    }
    let few: array<Group, 4> = walk.few;
    let index: vec2u = index_after(walk.first, begin);

    var point: vec4f = vec4f(walk.anchor, 0.0, 0.0);
    let shape: vec4u = walk.map_shape;
    var thrown: Throw = Throw();
    if RULED {
        thrown.row = first_rows[id.x];
    }
    var counter: Counter = counter_at(walk.seed, index_before(index, walk.look_back));
    for (var step: u32 = 0u; step < walk.look_back; step++) {
        thrown = throw_after(thrown, shape, counter);
        point = advanced(few, thrown, point);
        counter.state += counter.stride;
    }
    if SCANNED {
        point = vec4f(starts[id.x], point.zw);
    }
    if all(index == vec2u()) {
        point = vec4f(walk.start, 0.0, 0.0);
        thrown = Throw();
    }

    let window: vec4f = walk.window;
    let aim_shift: u32 = walk.aim_shift;
    let leap: Map = walk.leap;
    let common_offset: vec2f = walk.common_offset;
    let width: u32 = walk.width;
    let core: vec2u = walk.core;
    let steps: vec2u = min(max(walk.plotted, vec2u(begin)) - begin, vec2u(walk.segment));
    let time: f32 = f32(index.y) * 4294967296.0 + f32(index.x);
    counter = counter_at(walk.seed, index);
    // Hits in a row on one cell are added at once: a bright cell would make real GPUs queue.
    var held: u32 = NOWHERE;
    var held_hits: u32 = 0u;
    var held_tints: u32 = 0u;
    var landed: u32 = 0u;
    var base: vec2f = point.xy;
    var shifts: vec2f = vec2f();
    for (var step: u32 = 0u; step < steps.y; step++) {
        thrown = throw_after(thrown, shape, counter);
        if LEAPING {
            let map: Map = chosen_map(few, thrown);
            point = vec4f(apply(map, point.xyz) + vec3f(common_offset, 0.0), 0.0);
            shifts = apply(map, vec3f(shifts, 0.0)).xy;
            if step % STRETCH == STRETCH - 1u {
                base = apply(leap, vec3f(base, 0.0)).xy + shifts;
                point = vec4f(base, point.zw);
                shifts = vec2f();
            }
        } else {
            point = advanced(few, thrown, point);
        }
        var shown: vec3f = point.xyz;
        if AIMED {
            let slot: u32 = find_target(aim_shift, thrown.state, aim_bits(counter.state));
            shown = apply(map_in(targets, slot), point.xyz);
        }
        counter.state += counter.stride;

        let is_shown: bool =
            all(shown.xy >= window.xy) & all(shown.xy < window.zw) & (step >= steps.x);
        let place: vec2u = vec2u(floor(shown.xy) - window.xy);
        let cell: u32 = select(NOWHERE, place.y * width + place.x, is_shown);
        let is_new: bool = cell != held;
        if is_new & (held != NOWHERE) {
            splat(held, held_hits, held_tints);
        }
        let value: f32 = select(shown.z, time + f32(step), TINT == 1u);
        held = cell;
        held_hits = select(held_hits, 0u, is_new) + 1u;
        held_tints = select(held_tints, 0u, is_new)
            + u32(min((value + 0.5) * walk.tint_scale, 4095.0));
        landed += u32((cell >= core.x) & (cell < core.y));
    }
    if held != NOWHERE {
        splat(held, held_hits, held_tints);
    }
    // The counter shows how far the loop really ran, should a driver have cut it short.
    let has_finished: bool =
        counter.state == counter_at(walk.seed, index).state + steps.y * counter.stride;
    atomicAdd(&tally[0], select(0u, steps.y - steps.x, has_finished));
    atomicAdd(&tally[1], landed);
}
