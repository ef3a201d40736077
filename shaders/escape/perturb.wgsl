// Iterates each pixel as an offset d from a reference orbit Z, and skips steps while d is small.
// src/figures/escape/plan/bla.rs lays the skips out.

// src/figures/escape/gpu/tables.rs makes these tables.
//
// For each step: Z, the headroom's mantissa, and a word of three fields. Its low byte is the
// exponent field of an f32: an offset below that ends a plain run. The top 23 bits are the exponent
// of Z if the bit between is set, and else that of the headroom.
@group(0) @binding(5) var orbit: texture_2d<u32>;
// For each skip: a and b, then a's exponent, the largest size of d that it serves, b's exponent,
// and whether it is a mirror.
@group(0) @binding(6) var skips: texture_2d<u32>;
// For each step: the mantissas of its two creases, and their exponents.
@group(0) @binding(7) var creases: texture_2d<u32>;
// For each skip: the factor of dc's conjugate, its tint and its nearest approach.
@group(0) @binding(8) var extras: texture_2d<u32>;

// The most steps of a plain run. Lanes whose runs end sooner have to wait for the rest.
const RUN: u32 = 64u;

// While the squares of d and of Z + d are above these, a step stays far inside the range of f32.
const MIN_OFFSET: f32 = 0x1p-96f;
const MIN_POINT: f32 = exp2(-select(28.0, 80.0, POWER == 2u) / f32(POWER - 1u));

// A pixel is rebased once |z| is under this many times |d|. A higher power would raise any gap
// between |Z| and |z| until the next d cancelled Z.
const REBASE_RATIO: f32 = f32(POWER) / 2.0;

// A creep rounds only the offset, so it takes some ten thousand periods to spoil a count.
const CREEP_WINDOWS: u32 = 6u;

// Raised to any power, this exponent still fits an i32.
const LOWEST_BASE: i32 = -0x1000000;

// Returns the exponents of Z and of the headroom.
fn unpack_exponents(packed: u32) -> vec2i {
    let exponent: i32 = bitcast<i32>(packed) >> 9u;
    let own: i32 = select(exponent, ZERO_EXPONENT, exponent == -0x400000);
    return select(vec2i(0, own), vec2i(own, 0), (packed & 0x100u) != 0u);
}

// Returns the creases in units of 2^exponent, but never too large for an f32.
fn creases_at(step: u32, exponent: i32) -> vec2f {
    if FOLD != BURNING_SHIP && FOLD != CELTIC {
        return vec2f();
    }
    let both: vec4u = texel(creases, step);
    let shifts: vec2i = min(bitcast<vec2i>(both.zw) - exponent, vec2i(100));
    return bitcast<vec2f>(both.xy) * vec2f(power_of_two(shifts.x), power_of_two(shifts.y));
}

fn conjugate(z: vec2f) -> vec2f {
    return vec2f(z.x, -z.y);
}

fn in_cells(offset: vec2f) -> ComplexExp {
    return normalized(ComplexExp(offset * select(power_of_two(escape.cell_exponent), 1.0, DEEP), escape.cell_exponent));
}

fn first_state(offset: vec2f) {
    let delta: ComplexExp = in_cells(offset);
    let dz_dc: ComplexExp = in_cells(vec2f(escape.cell, 0.0));
    pixel.z = delta.mantissa;
    pixel.z_exponent = delta.exponent;
    pixel.dz_dc = dz_dc.mantissa;
    pixel.dz_dc_exponent = dz_dc.exponent;
    first_notes();
}

fn skip_size(skip: u32) -> i32 {
    return bitcast<i32>(texel(skips, 2u * skip + 1u).y);
}

// Returns how many of the shortest skips the longest valid one spans, or 0.
fn longest_skip(step: u32, size: i32) -> u32 {
    let leaf: u32 = step >> escape.skip_shift;
    var span: u32 = 1u;
    while (leaf & (span - 1u)) == 0u && 2u * leaf + span <= escape.skips && size <= skip_size(2u * leaf + span - 1u) {
        span *= 2u;
    }
    return span / 2u;
}

// Steps in plain f32, without exponents, until the pixel nears its escape, the end of the
// reference, a skip or the limits of f32. Returns the steps taken.
fn plain_run(delta: ptr<function, ComplexExp>, dz_dc: ptr<function, ComplexExp>, dc: vec2f, dz_dc_step: vec2f) -> u32 {
    let farthest: f32 = 0.999 * escape.bailout;
    var offset: vec2f = in_units(*delta, 0);
    var plain_dz_dc: vec2f = in_units(ComplexExp((*dz_dc).mantissa, min((*dz_dc).exponent, 50)), 0);
    var step: u32 = pixel.step;
    var taken: u32 = 0u;
    var shrink: u32 = bitcast<u32>(4.0 * pixel.shrink);
    var doublings: u32 = 0u;
    var min_size: f32 = escape.far;
    loop {
        let point: vec4u = texel(orbit, step);
        let reference: vec2f = bitcast<vec2f>(point.xy);
        let z: vec2f = reference + offset;
        let size: f32 = norm(offset);
        let point_size: f32 = norm(z);
        let is_in_range: bool = !DEEP || ((size > MIN_OFFSET) & (point_size > MIN_POINT));
        let is_stopped: bool = max(abs(offset.x), abs(offset.y)) < bitcast<f32>((point.w & 0xffu) << 23u);
        if !is_in_range | is_stopped | (point_size > farthest) | (taken == RUN) {
            break;
        }
        let rebases: bool = point_size < size * REBASE_RATIO * REBASE_RATIO;
        if POWER == 2u && FOLD == 0u {
            offset = complex_product(select(2.0 * reference + offset, z, rebases), select(offset, z, rebases)) + dc;
        } else {
            let stays: f32 = f32(!rebases);
            offset = change(reference * stays, select(offset, z, rebases), 1.0, creases_at(step, 0) * stays) + dc;
        }
        note_step(ComplexExp(z, 0));
        min_size = min(min_size, point_size);
        if SHADED {
            plain_dz_dc = clamp(complex_product(derivative_at(z), plain_dz_dc) + dz_dc_step, vec2f(-HUGE), vec2f(HUGE));
        }
        // The product's exponent field moves into the sum, and that of 4 takes its place.
        let grown: u32 = bitcast<u32>(bitcast<f32>(shrink) * select(norm(derivative_at(z)) / 4.0, point_size, POWER == 2u));
        doublings += grown >> 23u;
        shrink = (grown & 0x7fffffu) | bitcast<u32>(4.0f);
        step = select(step, 0u, rebases) + 1u;
        taken++;
    }
    if taken > 0u {
        *delta = normalized(ComplexExp(offset, 0));
        *dz_dc = normalized(ComplexExp(plain_dz_dc, 0));
        pixel.step = step;
        pixel.count += taken;
        note_size(min_size, 0);
        pixel.shrink = bitcast<f32>(shrink) / 4.0;
        shrink_by(1.0, i32(doublings) - 127 * i32(taken));
    }
    return taken;
}

// Returns the steps and skips taken.
fn iterate() -> u32 {
    let dc: ComplexExp = in_cells(select(cell_offset(pixel.cell), vec2f(), JULIA));
    let dz_dc_step: ComplexExp = in_cells(vec2f(select(escape.cell, 0.0, JULIA), 0.0));
    var delta: ComplexExp = ComplexExp(pixel.z, pixel.z_exponent);
    var dz_dc: ComplexExp = ComplexExp(pixel.dz_dc, pixel.dz_dc_exponent);
    var steps: u32 = 0u;
    for (; may_step(steps); steps++) {
        steps += plain_run(&delta, &dz_dc, in_units(dc, 0), in_units(dz_dc_step, 0));
        if has_stayed() {
            is_finished = true;
            break;
        }
        var step: u32 = select(pixel.step, escape.repeats.x, pixel.step == escape.ends.x);
        step = select(step, escape.repeats.y, step == escape.ends.y);
        let point: vec4u = texel(orbit, step);
        let exponents: vec2i = unpack_exponents(point.w);
        let reference: ComplexExp = normalized(ComplexExp(bitcast<vec2f>(point.xy), exponents.x));
        let z: ComplexExp = sum(reference, delta);

        var a: ComplexExp = sum(doubled(reference), delta);
        let gain: ComplexExp = ComplexExp(vec2f(dot(a.mantissa, delta.mantissa), 0.0), a.exponent + delta.exponent);
        let is_out: bool = sum(gain, ComplexExp(vec2f(-bitcast<f32>(point.z), 0.0), exponents.y)).mantissa.x > 0.0;
        pixel.escaped = select(pixel.escaped, pixel.count + 1u, pixel.escaped == 0u && is_out);
        if pixel.escaped != 0u && norm(in_units(ComplexExp(z.mantissa, min(z.exponent, 50)), 0)) > escape.far {
            delta = z;
            is_finished = true;
            break;
        }
        var center: ComplexExp = reference;
        if is_shorter(z, ComplexExp(REBASE_RATIO * delta.mantissa, delta.exponent)) || any(vec2u(step) == escape.ends) {
            delta = z;
            a = z;
            center = ComplexExp(vec2f(), ZERO_EXPONENT);
            step = 0u;
        }
        // Every step is d -> moved + b dc, whether it is a single one or a skip.
        var moved: ComplexExp = product(a, delta);
        var derivative: ComplexExp = doubled(z);
        if POWER != 2u || FOLD != 0u {
            let frame: i32 = max(center.exponent, delta.exponent);
            let raise: i32 = max(frame, LOWEST_BASE) * i32(POWER - 1u);
            let folds: vec2f = creases_at(step, delta.exponent + select(0, raise, FOLD == CELTIC));
            let unit: f32 = power_of_two(delta.exponent - frame);
            moved = normalized(ComplexExp(change(in_units(center, frame), delta.mantissa, unit, folds), raise + delta.exponent));
            derivative = normalized(ComplexExp(derivative_at(z.mantissa), max(z.exponent, LOWEST_BASE) * i32(POWER - 1u)));
        }
        var b: ComplexExp = ComplexExp(vec2f(1.0, 0.0), 0);
        var of_conjugate: vec2f = vec2f();
        var length: u32 = 1u;
        if (step & ((1u << escape.skip_shift) - 1u)) == 1u {
            let span: u32 = longest_skip(step, 1 + select(exponent_of(delta.mantissa), delta.exponent, DEEP));
            if span > 0u {
                let skip: u32 = 2u * (step >> escape.skip_shift) + span - 1u;
                let factors: vec4f = bitcast<vec4f>(texel(skips, 2u * skip));
                let words: vec4i = bitcast<vec4i>(texel(skips, 2u * skip + 1u));
                derivative = ComplexExp(factors.xy, words.x);
                b = ComplexExp(factors.zw, words.z);
                let is_mirror: bool = FOLD != 0u && words.w != 0;
                moved = product(derivative, ComplexExp(select(delta.mantissa, conjugate(delta.mantissa), is_mirror), delta.exponent));
                length = span << escape.skip_shift;
                if !PLAIN {
                    let extra: vec4f = bitcast<vec4f>(texel(extras, skip));
                    of_conjugate = extra.xy;
                    note_skip(length, extra.z, extra.w);
                }
            }
        }
        if length == 1u {
            note_step(z);
        }
        var added: ComplexExp = product(b, dc);
        if FOLD != 0u {
            added.mantissa += complex_product(of_conjugate, conjugate(dc.mantissa));
        }
        delta = sum(moved, added);
        if SHADED {
            dz_dc = sum(product(derivative, dz_dc), product(b, dz_dc_step));
            dz_dc.mantissa = clamp(dz_dc.mantissa, vec2f(-HUGE), vec2f(HUGE));
        }
        pixel.step = step + length;
        note_size(norm(z.mantissa), z.exponent);
        watch_for_creep(CREEP_WINDOWS);
        pixel.count += length;
        shrink_by(norm(derivative.mantissa), select(0, 2 * derivative.exponent, DEEP));
        is_finished = has_stayed();
    }
    pixel.z = delta.mantissa;
    pixel.z_exponent = delta.exponent;
    pixel.dz_dc = dz_dc.mantissa;
    pixel.dz_dc_exponent = dz_dc.exponent;
    return steps;
}
