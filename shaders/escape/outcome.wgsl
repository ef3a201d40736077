// What a finished pixel of a built-in formula records: its fraction, its distance and its tint.
// src/figures/escape/cpu/outcome.rs is the twin.

fn outcome() -> vec3f {
    if pixel.escaped == 0u {
        return vec3f(pixel.own[NEAREST], 0.0, 0.0);
    }
    let tail: f32 = f32(pixel.count + 2u - pixel.escaped);
    if PLAIN {
        let size: f32 = max(norm(in_units(ComplexExp(pixel.z, pixel.z_exponent), 0)), 4.0);
        let log_size: f32 = log2(size) / 2.0;
        let dz_dc: f32 = length(in_units(ComplexExp(pixel.dz_dc, min(pixel.dz_dc_exponent, 50)), 0));
        return vec3f(tail - log2(log_size), sqrt(size) * log_size * 0.693147 / max(dz_dc, 1e-18), 0.0);
    }
    // A high power leaps past the range of f32.
    let z: ComplexExp = ComplexExp(pixel.z, pixel.z_exponent);
    let log_size: f32 = max(log_norm(z) / 2.0, 1.0);
    let log_distance: f32 = log_size - log_norm(ComplexExp(pixel.dz_dc, pixel.dz_dc_exponent)) / 2.0;
    let log_power: f32 = log2(f32(POWER));
    // The further past the radius z has leapt, the less its own step counts.
    let excess: f32 = min(log2(2.0 * log_size / log2(escape.far)) / log_power, 1.0);
    let tint: f32 = mix(tint_after_step(pixel.own[TINT_VALUE], z), pixel.own[TINT_VALUE], excess);
    return vec3f(tail - log2(log_size) / log_power, exp2(min(log_distance, 50.0)) * log_size * 0.693147, tint);
}
