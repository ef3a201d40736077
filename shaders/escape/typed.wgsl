// Iterates a typed formula as it is. The host supplies `formula_start`, `formula_step` and
// `formula_finish`, which src/figures/escape/recurrence.rs explains. The state's last two numbers
// and `formula_noise` are the checks of src/figures/escape/roundoff.rs.

@group(0) @binding(5) var numbers: texture_2d<u32>;

fn number(index: u32) -> f32 {
    return bitcast<f32>(texel(numbers, index).x);
}

// A repeated state is looked for after every this many steps.
const CHECK_INTERVAL: u32 = 16u;

// Here z itself is rounded, so a creep of a thousand periods spoils a count.
const CREEP_WINDOWS: u32 = 2u;

// A pixel's own words hold its state, and then the one at the last power of two.
const NOW: u32 = 0u;
const EARLIER: u32 = STATE;

fn load_state(first: u32) -> array<f32, STATE> {
    var state: array<f32, STATE>;
    for (var slot: u32 = 0u; slot < STATE; slot++) {
        state[slot] = pixel.own[first + slot];
    }
    return state;
}

fn store_state(first: u32, given: array<f32, STATE>) {
    var state: array<f32, STATE> = given;
    for (var slot: u32 = 0u; slot < STATE; slot++) {
        pixel.own[first + slot] = state[slot];
    }
}

fn repeats(given: array<f32, STATE>) -> bool {
    var state: array<f32, STATE> = given;
    var is_same: bool = true;
    for (var slot: u32 = 0u; slot < STATE; slot++) {
        is_same &= bitcast<u32>(state[slot]) == bitcast<u32>(pixel.own[EARLIER + slot]);
    }
    return is_same;
}

fn first_state(offset: vec2f) {
    // The table must be read, or its binding would be dropped. Its first number is 0.
    store_state(NOW, formula_start(array(pixel.z.x + number(0u), pixel.z.y)));
}

fn judge(goes_on: f32) {
    pixel.escaped = select(0u, pixel.count + 1u, goes_on == 0.0);
    is_finished = pixel.escaped != 0u || pixel.count >= limit;
}

// Returns the steps taken.
fn iterate() -> u32 {
    var state: array<f32, STATE> = load_state(NOW);
    var before: array<f32, STATE> = state;
    let first_count: u32 = pixel.count;
    judge(state[0]);
    while may_step(pixel.count - first_count) {
        let end: u32 = min((pixel.count / CHECK_INTERVAL + 1u) * CHECK_INTERVAL, limit);
        var min_size: f32 = HUGE;
        loop {
            before = state;
            state = formula_step(state);
            // This check costs several steps, so most formulas have it only after their last.
            if IS_NOISY {
                state[STATE - 1u] += formula_noise(before)[0];
            }
            pixel.count++;
            min_size = min(min_size, state[STATE - 2u]);
            if (state[0] == 0.0) | (state[STATE - 1u] != 0.0) | (pixel.count == end) {
                break;
            }
        }
        judge(state[0]);
        is_finished |= repeats(state);
        is_deferred = state[STATE - 1u] != 0.0;
        if countOneBits(pixel.count) == 1u {
            store_state(EARLIER, state);
        }
        note_size(min_size, 0);
        watch_for_creep(CREEP_WINDOWS);
    }
    if is_finished && pixel.count > first_count {
        is_deferred |= formula_noise(before)[0] != 0.0 || (SEEKS_ROOT && pixel.escaped == 0u);
    }
    store_state(NOW, state);
    return pixel.count - first_count;
}

fn outcome() -> vec3f {
    let results: array<f32, 3> = formula_finish(load_state(NOW));
    return vec3f(select(results[0], results[2], pixel.escaped == 0u), 0.0, results[1]);
}
