// Each invocation plays some steps of one run of a flame. src/figures/flame/cpu is the twin.
//
// The host adds `tables`, the constants that say where things lie in it, and the functions that it
// makes from the flame: `apply_xform`, `shape_of`, `project`, `hold_numbers` and `number`.

const GROUP: u32 = 256u;
const ATTEMPTS: u32 = 5u;
const PLOTTING: u32 = 5u;
const SHADING: u32 = 6u;
const STARTING: u32 = 7u;
const FRESH: u32 = 1u << 24u;
const FARTHEST: f32 = 1e10;

struct WalkParams {
    // The tile's left, top, right and bottom, in the camera's coordinates.
    window: vec4f,
    start: vec2f,
    seeds: vec2u,
    steps: vec2u,
    // The keys of the batch's first and last runs, and the steps at which they begin and stop
    // plotting.
    end_keys: vec2u,
    plotted: vec2u,
    // The rows of the tile's core, counted from the tile's first.
    core: vec2u,
    spread: f32,
    first_run: u32,
    walkers: u32,
    subframes: u32,
    fuse: u32,
    width: u32,
    // This is 255 if neighbours in the palette are blended, and else 0.
    blend: u32,
    // A cell has 2 words, or 3 for a translucent flame.
    words: u32,
    // Each level of the histogram's first bank has this many words.
    bank_words: u32,
}

struct Walker {
    // x, y, the colour and z.
    point: vec4f,
    key: u32,
    // The row of choices for its next step.
    row: u32,
    // Where the tables of its subframe begin.
    origin: u32,
    // This is 0 for a walker that only fills up the last workgroup.
    is_live: u32,
}

struct Batch {
    // The steps that were taken, and the hits in the tile's core.
    @size(32) tally: array<atomic<u32>, 2>,
    walkers: array<Walker>,
}

@group(0) @binding(0) var<uniform> given: WalkParams;
@group(0) @binding(2) var<storage, read_write> batch: Batch;

// Copies of `given` and of the start of `tables`. A compiler may not move a load from a buffer past
// an atomic operation, and so not out of the loop.
var<private> params: WalkParams;
var<private> held: array<vec4u, HELD>;

var<workgroup> group_tally: array<atomic<u32>, 2>;

fn word(index: u32) -> u32 {
    return tables[index / 4u][index % 4u];
}

// With IS_HELD, the compiler knows every index here.
fn fixed_word(index: u32) -> u32 {
    if IS_HELD {
        return held[index / 4u][index % 4u];
    }
    return word(index);
}

// Reads a number in a case that several xforms share, whose lanes differ in the index.
fn shared_number(index: u32) -> f32 {
    return bitcast<f32>(word(index));
}

fn salt(step: u32, purpose: u32) -> u32 {
    return mix_bits(mix_bits(params.seeds.y + 8u * step + purpose));
}

fn fresh_point(state: u32) -> vec2f {
    return params.start + params.spread * (2.0 * vec2f(random(state, FRESH), random(state, FRESH + 1u)) - 1.0);
}

fn set_out(index: u32) -> Walker {
    let run: u32 = params.first_run + index;
    let key: u32 = mix_bits(run ^ params.seeds.x);
    let state: u32 = key ^ salt(0u, STARTING);
    let point: vec4f = vec4f(fresh_point(state), random(state, 0u), 0.0);
    return Walker(point, key, 0u, run % params.subframes * SUBFRAME_WORDS, u32(index < params.walkers));
}

// Returns where a walker's tables begin. A compiler can fold that for a flame of one subframe.
fn origin_of(walker: Walker) -> u32 {
    return select(0u, walker.origin, IS_BLURRED);
}

// Picks an xform. A row has the highest ticket that chooses each xform or an earlier one.
fn choose(walker: Walker, state: u32) -> u32 {
    let ticket: i32 = i32(mix_bits(state) >> 1u);
    let row: u32 = origin_of(walker) + CHOICES + select(0u, walker.row * ROW_WORDS, HAS_XAOS);
    var choice: u32 = 0u;
    if !HAS_XAOS & (XFORMS <= MAX_SCANNED) {
        // Every lane reads the same words.
        for (var xform: u32 = 1u; xform < XFORMS; xform++) {
            choice += u32(ticket > bitcast<i32>(fixed_word(row + xform - 1u)));
        }
    } else {
        for (var half: u32 = ROW_WORDS / 2u; half > 0u; half /= 2u) {
            choice += select(0u, half, ticket > bitcast<i32>(word(row + choice + half - 1u)));
        }
    }
    return choice;
}

// Returns whether the hit is in the tile's core.
fn plot(walker: Walker, strength: f32, step: u32) -> bool {
    let origin: u32 = origin_of(walker);
    let seen: array<f32, 3> = project(walker.point, walker.key ^ salt(step, PLOTTING), origin + PROJECTION);
    let place: vec2f = vec2f(seen[0], seen[1]);
    let is_silent: bool = ((walker.key == params.end_keys.x) & (step < params.plotted.x))
        | ((walker.key == params.end_keys.y) & (step >= params.plotted.y));
    let is_inside: bool = is_within(place.x, FARTHEST) & is_within(place.y, FARTHEST)
        & all(place >= params.window.xy) & all(place < params.window.zw);
    if !is_inside | is_silent | (strength <= 0.0) | (walker.is_live == 0u) {
        return false;
    }
    let cell: vec2u = vec2u(vec2i(floor(place)) - vec2i(params.window.xy));
    // A blend of two shades is one or the other at random.
    let bits: u32 = mix_bits(walker.key ^ salt(step, SHADING));
    let index: u32 = ((u32(i32(seen[2] * 256.0)) + ((bits >> 24u) & params.blend)) >> 8u) & 255u;
    let shade: vec4u = tables[(origin + SHADES) / 4u + index];
    splat(cell.y * params.width + cell.x, shade.xyz, strength, (bits >> 16u) & 255u);
    return (cell.y >= params.core.x) & (cell.y < params.core.y);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    params = given;
    hold_numbers();
    var walker: Walker = set_out(id.x);
    if params.steps.x > 0u {
        walker = batch.walkers[id.x];
    }
    var taken: u32 = 0u;
    var landed: u32 = 0u;
    // A browser allows a barrier in a loop only if it can see that every lane has the same bounds.
    let steps: vec2u = given.steps;
    for (var step: u32 = steps.x; step < steps.y; step++) {
        var state: u32 = walker.key ^ salt(step, 0u);
        var choice: u32 = choose(walker, state);
        if IS_SORTED {
            sort(&walker, &choice, lane, step);
            state = walker.key ^ salt(step, 0u);
        }
        var strength: f32 = 0.0;
        for (var attempt: u32 = 1u; ; attempt++) {
            let next: array<f32, 5> = apply_xform(choice, walker.point, state, origin_of(walker));
            walker.point = vec4f(next[0], next[1], next[2], next[3]);
            strength = next[4];
            if is_within(next[0], FARTHEST) & is_within(next[1], FARTHEST) & is_within(next[3], FARTHEST) {
                break;
            }
            walker.point = vec4f(fresh_point(state), next[2], 0.0);
            if attempt == ATTEMPTS {
                break;
            }
            state = walker.key ^ salt(step, attempt);
            choice = choose(walker, state);
        }
        walker.row = select(0u, choice + 1u, HAS_XAOS);
        taken += walker.is_live;
        if step >= params.fuse {
            landed += u32(plot(walker, strength, step));
        }
    }
    batch.walkers[id.x] = walker;
    atomicAdd(&group_tally[0], taken);
    atomicAdd(&group_tally[1], landed);
    workgroupBarrier();
    if IS_COMBINED && lane < SLOTS {
        empty_slot(lane);
    }
    if lane < 2u {
        atomicAdd(&batch.tally[lane], atomicLoad(&group_tally[lane]));
    }
}
