// Iterates z -> z^2 + c as it is, for shallow views with a low limit.

// A |z|^2 within this share of the bailout could lie on either side of it. Next to -2 that is no
// accident: every orbit that passes close to 0 lands there.
const TIE: f32 = 2e-6;

fn first_state(offset: vec2f) {
    pixel.dz_dc = vec2f(escape.cell * power_of_two(escape.cell_exponent), 0.0);
}

// Returns the steps taken.
fn iterate() -> u32 {
    let unit: f32 = power_of_two(escape.cell_exponent);
    let c: vec2f = select(escape.center + cell_offset(pixel.cell) * unit, escape.c, JULIA);
    let dz_dc_step: vec2f = vec2f(select(escape.cell * unit, 0.0, JULIA), 0.0);
    var steps: u32 = 0u;
    var closest: f32 = escape.bailout;
    for (; may_step(steps); steps++) {
        let size: f32 = norm(pixel.z);
        closest = min(closest, abs(size - escape.bailout));
        pixel.escaped = select(pixel.escaped, pixel.count + 1u, pixel.escaped == 0u && size > escape.bailout);
        if size > escape.far {
            is_finished = true;
            break;
        }
        if SHADED {
            pixel.dz_dc = clamp(complex_product(2.0 * pixel.z, pixel.dz_dc) + dz_dc_step, vec2f(-HUGE), vec2f(HUGE));
        }
        pixel.z = complex_product(pixel.z, pixel.z) + c;
        pixel.count++;
        shrink_by(4.0 * size, 0);
        is_finished = has_stayed();
    }
    is_deferred = closest < TIE * escape.bailout;
    return steps;
}
