// Runs each unfinished pixel for a bounded number of steps, and packs the survivors together for
// the next dispatch, so that slow pixels leave no lanes idle. The kernel supplies `first_state`,
// `iterate` and `outcome`, and src/figures/escape/gpu/iterate.rs sets the constants.

struct IterateParams {
    // Maps a cell's place to its offset from the centre, in units of 2^cell_exponent.
    basis: vec4f,
    origin: vec2f,
    center: vec2f,
    c: vec2f,
    // The last step of each reference orbit, and the step that it repeats.
    ends: vec2u,
    repeats: vec2u,
    cell: f32,
    cell_exponent: i32,
    bailout: f32,
    far: f32,
    limit: u32,
    interior: i32,
    first_step: u32,
    width: u32,
    cells: u32,
    // The skips in their table. The shortest has 2^skip_shift steps.
    skips: u32,
    skip_shift: u32,
    // A LONG limit has this many laps more.
    laps: u32,
    // On RINGS, the rows in an octave.
    ring_rows: f32,
    stripes: u32,
    // LISTED pixels are counted in rows of this width, from this row on. Each is `side` cells wide.
    list_width: u32,
    list_top: u32,
    side: u32,
    is_jittered: u32,
    // The steps of this dispatch, and the pixels that it tops up to with new cells.
    steps: u32,
    pixels: u32,
    // These two are as the last dispatch left them in `tally`.
    begun: u32,
    live: u32,
}

struct Pixel {
    // z itself, or its offset from the reference.
    z: vec2f,
    // How far z moves for a step of one cell.
    dz_dc: vec2f,
    z_exponent: i32,
    dz_dc_exponent: i32,
    // The square of the derivative along the orbit.
    shrink: f32,
    shrink_exponent: i32,
    cell: u32,
    count: u32,
    step: u32,
    // One more than the escape count, once there is one.
    escaped: u32,
    // A LONG count has this many laps more.
    laps: u32,
    creep: Creep,
    own: array<f32, OWN_WORDS>,
}

struct Counters {
    steps: atomic<u32>,
    finished: atomic<u32>,
    escaped: atomic<u32>,
    deferred: atomic<u32>,
    // The cells that have been taken on, and those of them that this dispatch leaves unfinished.
    begun: atomic<u32>,
    live: atomic<u32>,
    // The first of those unfinished cells, with its bits flipped, so that 0 stands for none.
    first_live: atomic<u32>,
}

@group(0) @binding(0) var<uniform> escape: IterateParams;
@group(0) @binding(1) var<storage> waiting: array<Pixel>;
@group(0) @binding(2) var<storage, read_write> surviving: array<Pixel>;
@group(0) @binding(3) var<storage, read_write> tally: Counters;
@group(0) @binding(4) var<storage, read_write> field: array<u32>;
// If the cells are LISTED, each row of them is the samples of one of these pixels.
@group(0) @binding(9) var<storage> list: array<u32>;
// A bit for each cell that is deferred.
@group(0) @binding(10) var<storage, read_write> marks: array<atomic<u32>>;

// A derivative this large puts the cell on the set, and must not grow on to infinity.
const HUGE: f32 = 1e15;

// An escaped point gets this many steps to get far away.
const TAIL: u32 = 16384u;

var<private> pixel: Pixel;
var<private> is_finished: bool;
// Whether f32 cannot settle the pixel. src/figures/escape/gpu/refine.rs then has the CPU draw it.
var<private> is_deferred: bool;
// The highest count, less the pixel's laps.
var<private> limit: u32;

fn complex_product(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn norm(z: vec2f) -> f32 {
    return dot(z, z);
}

fn cell_offset(cell: u32) -> vec2f {
    var place: vec2f = vec2f(vec2u(cell % escape.width, cell / escape.width)) + escape.origin;
    if LISTED {
        let entry: u32 = list[cell / escape.width];
        let whole: vec2u = vec2u(entry % escape.list_width, escape.list_top + entry / escape.list_width);
        let within: vec2u = vec2u(cell % escape.width % escape.side, cell % escape.width / escape.side);
        place = vec2f(whole * escape.side + within) + escape.origin;
        place += select(vec2f(), jitter(whole, within, escape.side), escape.is_jittered != 0u);
    }
    if RINGS {
        let turns: f32 = place.x / f32(escape.width) - 0.5;
        return -vec2f(cos_of_phase(turns), sin_of_phase(turns)) * escape.basis.x * exp2(-place.y / escape.ring_rows);
    }
    return escape.basis.xy * place.x + escape.basis.zw * place.y;
}

// Returns whether c is in the main cardioid or the period-2 bulb, by more than rounding.
fn in_main_body(c: vec2f) -> bool {
    let q: f32 = norm(c - vec2f(0.25, 0.0));
    return q < 4.0 && (q * (q + c.x - 0.25) < 0.25 * c.y * c.y - 2e-6 || norm(c + vec2f(1.0, 0.0)) < 0.062498);
}

// Takes in one more factor of the derivative.
fn shrink_by(factor: f32, exponent: i32) {
    let shrink: f32 = pixel.shrink * factor;
    let shift: i32 = exponent_of(vec2f(shrink, 0.0));
    pixel.shrink = shrink * power_of_two(-shift);
    pixel.shrink_exponent = clamp(pixel.shrink_exponent + shift + exponent, ZERO_EXPONENT, -ZERO_EXPONENT);
}

// Returns whether the pixel has nothing left to show.
fn has_stayed() -> bool {
    let is_inside: bool = pixel.shrink_exponent < escape.interior || pixel.count > limit;
    return select(pixel.count > limit + TAIL, is_inside, pixel.escaped == 0u);
}

// Returns whether the pixel may take another step in this dispatch. A LONG count must not wrap.
fn may_step(steps: u32) -> bool {
    return steps < escape.steps && !is_finished && !is_deferred && (!LONG || pixel.count < 3u * LAP || pixel.escaped != 0u);
}

fn record() {
    let values: vec3f = outcome();
    let laps: u32 = select(0u, (pixel.escaped - 1u) / LAP, LONG && pixel.escaped != 0u);
    field[pixel.cell] = pixel.escaped - laps * LAP;
    field[FRACTIONS * escape.cells + pixel.cell] = bitcast<u32>(values.x);
    if SHADED {
        field[DISTANCES * escape.cells + pixel.cell] = bitcast<u32>(values.y);
    }
    if TINTED {
        field[TINT_VALUES * escape.cells + pixel.cell] = bitcast<u32>(values.z);
    }
    if LONG {
        field[LAPS * escape.cells + pixel.cell] = bitcast<u32>(f32(pixel.laps + laps));
    }
}

// Runs the pixel that an invocation stands for. Returns its work.
fn run(index: u32, live: u32) -> u32 {
    if index < live {
        pixel = waiting[index];
    } else {
        let cell: u32 = escape.begun + index - live;
        let offset: vec2f = cell_offset(cell);
        let point: vec2f = escape.center + offset * power_of_two(escape.cell_exponent);
        pixel = Pixel(point, vec2f(), 0, 0, 1.0, 0, cell, FIRST_COUNT, escape.first_step, 0u, 0u, Creep(), array<f32, OWN_WORDS>());
        first_state(offset);
        is_finished = SKIPS_MAIN_BODY && in_main_body(point);
    }
    limit = escape.limit;
    if LONG {
        let laps: u32 = select(0u, pixel.count / LAP, pixel.escaped == 0u);
        pixel.count -= laps * LAP;
        pixel.laps += laps;
        let left: u32 = escape.laps - pixel.laps;
        limit = select(0xf0000000u, limit + left * LAP, left < 3u);
    }
    return iterate() + 4u;
}

// A workgroup adds to `tally` once, since every pixel would queue for it. That also keeps its
// survivors side by side, and neighbours mostly branch alike.
var<workgroup> group_steps: atomic<u32>;
// Its bytes count the survivors, the finished, the escaped and the deferred, from the lowest.
var<workgroup> group_counts: atomic<u32>;
var<workgroup> group_first_live: atomic<u32>;
var<workgroup> first_survivor: u32;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    let live: u32 = escape.live;
    let fresh: u32 = min(max(escape.pixels, live) - live, escape.cells - escape.begun);
    if id.x == 0u {
        atomicStore(&tally.begun, escape.begun + fresh);
    }
    let has_pixel: bool = id.x < live + fresh;
    var rank: u32 = 0u;
    if has_pixel {
        atomicAdd(&group_steps, run(id.x, live));
        let has_escaped: bool = is_finished && !is_deferred && pixel.escaped != 0u;
        if is_deferred {
            atomicOr(&marks[pixel.cell / 32u], 1u << (pixel.cell % 32u));
        } else if has_escaped || (INSIDE && is_finished) {
            record();
        }
        is_finished |= is_deferred;
        let fate: u32 = select(1u, 0x100u, is_finished) | (u32(has_escaped) << 16u) | (u32(is_deferred) << 24u);
        rank = atomicAdd(&group_counts, fate) & 0xffu;
        if !is_finished {
            atomicMax(&group_first_live, ~pixel.cell);
        }
    }
    workgroupBarrier();
    if lane == 0u && has_pixel {
        let counts: u32 = atomicLoad(&group_counts);
        first_survivor = atomicAdd(&tally.live, counts & 0xffu);
        atomicAdd(&tally.steps, atomicLoad(&group_steps));
        atomicAdd(&tally.finished, (counts >> 8u) & 0xffu);
        atomicAdd(&tally.escaped, (counts >> 16u) & 0xffu);
        if (counts & 0xffu) != 0u {
            atomicMax(&tally.first_live, atomicLoad(&group_first_live));
        }
        if (counts >> 24u) != 0u {
            atomicAdd(&tally.deferred, counts >> 24u);
        }
    }
    workgroupBarrier();
    if has_pixel && !is_finished {
        surviving[first_survivor + rank] = pixel;
    }
}
