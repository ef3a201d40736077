// What the code that is made from a formula calls. src/formula/vector_math.rs is the twin.

const PI: f32 = 3.14159265;
const GOLDEN: u32 = 0x9e3779b9u;

// A draw from [0, 1).
fn random(state: u32, index: u32) -> f32 {
    return f32(i32(mix_bits(state + (index + 1u) * GOLDEN) >> 8u)) * (1.0 / 16777216.0);
}

// By its bits, since a compiler may assume that nothing is NaN.
fn is_within(value: f32, limit: f32) -> bool {
    return (bitcast<i32>(value) & 0x7fffffff) <= bitcast<i32>(limit);
}

fn is_number(value: f32) -> bool {
    return (bitcast<u32>(value) & 0x7fffffffu) <= 0x7f800000u;
}

fn is_zero(value: f32) -> bool {
    return (bitcast<u32>(value) & 0x7fffffffu) == 0u;
}

fn nan_unless(value: f32, is_defined: bool) -> f32 {
    return bitcast<f32>(select(0x7fc00000u, bitcast<u32>(value), is_defined));
}

fn without_sign_of_zero(value: f32) -> f32 {
    return bitcast<f32>(select(bitcast<u32>(value), 0u, is_zero(value)));
}

// Corrects the `quotient` of a and b where it is a whole number or a half. A GPU's division may be off
// by 2.5 units in the last place, and floor(9 / 3) would then be 2.
fn exact_at_halves(quotient: f32, a: f32, b: f32) -> f32 {
    let nearest: f32 = 0.5 * round(2.0 * quotient);
    return select(quotient, nearest, nearest * b == a);
}

// An angle as a share of a turn. A huge angle gets a scrambled phase.
fn phase(angle: f32) -> f32 {
    let turns: f32 = angle * (0.5 / PI);
    let scrambled: f32 = f32(bitcast<i32>(bitcast<u32>(angle) * GOLDEN)) * (1.0 / 4294967296.0);
    return select(turns - round(turns), scrambled, abs(angle) > 131072.0);
}

// For at most a quarter of a turn either way. The built-in sine may be wrong by 1/2048.
fn sin_near_zero(turns: f32) -> f32 {
    let s: f32 = turns * turns;
    return turns * (2.0 * PI + s * (-41.341682 + s * (81.602486 + s * (-76.5814 + s * 39.761616))));
}

fn sin_of_phase(turns: f32) -> f32 {
    return sin_near_zero(max(min(turns, 0.5 - turns), -0.5 - turns));
}

fn cos_of_phase(turns: f32) -> f32 {
    return sin_near_zero(0.25 - abs(turns));
}

// atan2, whose built-in form may be far off, and is undefined at the origin.
fn angle_of(y: f32, x: f32) -> f32 {
    let slope: f32 = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
    let s: f32 = slope * slope;
    let high: f32 = 0.099427395 + s * (-0.059904426 + s * (0.024556912 + s * -0.0047803945));
    var angle: f32 = slope * (1.0 + s * (-0.33332095 + s * (0.19971374 + s * (-0.14029413 + s * high))));
    angle = select(angle, 0.5 * PI - angle, abs(y) > abs(x));
    angle = select(angle, PI - angle, x < 0.0);
    return select(angle, -angle, y < 0.0);
}
