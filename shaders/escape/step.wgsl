// Finds what one step of any built-in map does to an offset. `change` in
// src/figures/escape/cpu/lanes.rs is the twin, and explains the units.

// The values of FOLD. 0 is none.
const BURNING_SHIP: u32 = 1u;
const TRICORN: u32 = 2u;
const CELTIC: u32 = 3u;

// Returns |crease + offset| - |crease|, without cancelling.
fn folded(crease: f32, offset: f32) -> f32 {
    let outward: f32 = select(offset, -offset, crease < 0.0);
    return select(-outward - 2.0 * abs(crease), outward, outward >= -abs(crease));
}

fn change(reference: vec2f, offset: vec2f, unit: f32, creases: vec2f) -> vec2f {
    var center: vec2f = reference;
    var delta: vec2f = offset;
    if FOLD == BURNING_SHIP {
        center = abs(center);
        delta = vec2f(folded(creases.x, delta.x), folded(creases.y, delta.y));
    } else if FOLD == TRICORN {
        center.y = -center.y;
        delta.y = -delta.y;
    }
    let z: vec2f = center + delta * unit;
    let moved: vec2f = complex_product(sum_of_powers(z, center), delta);
    return vec2f(select(moved.x, folded(creases.x, moved.x), FOLD == CELTIC), moved.y);
}

// Returns the sum of every z^k center^(POWER - 1 - k). It is built by doubling, without a loop,
// since lavapipe would count each trip against a dispatch's few.
fn sum_of_powers(z: vec2f, center: vec2f) -> vec2f {
    var powers: mat3x2f = mat3x2f(vec2f(1.0, 0.0), z, center);
    powers = raised(powers, 3u, z, center);
    powers = raised(powers, 2u, z, center);
    powers = raised(powers, 1u, z, center);
    return raised(powers, 0u, z, center)[0];
}

// Takes one more bit of POWER into the sum, the power of z and the power of the centre.
fn raised(powers: mat3x2f, bit: u32, z: vec2f, center: vec2f) -> mat3x2f {
    if (POWER >> bit) < 2u {
        return powers;
    }
    let doubled_sum: vec2f = complex_product(powers[0], powers[1] + powers[2]);
    let of_z: vec2f = complex_product(powers[1], powers[1]);
    let of_center: vec2f = complex_product(powers[2], powers[2]);
    if ((POWER >> bit) & 1u) == 0u {
        return mat3x2f(doubled_sum, of_z, of_center);
    }
    return mat3x2f(complex_product(doubled_sum, z) + of_center, complex_product(of_z, z), complex_product(of_center, center));
}

// Returns the derivative of z^POWER. A fold does not change its size.
fn derivative_at(z: vec2f) -> vec2f {
    return select(sum_of_powers(z, z), 2.0 * z, POWER == 2u);
}
