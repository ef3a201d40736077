// Log-density tone mapping. With DOTS, it colours the marks that dots.wgsl left instead.

@group(0) @binding(8) var<storage> marks: array<u32>;

fn shade(level: f32, tint: u32) -> vec4f {
    let opacity: f32 = min(level * tone.curve.fade, 1.0);
    return ramp[tint] * mix(opacity, opacity * opacity, tone.curve.squared);
}

fn cell_light(cell: u32) -> vec4f {
    if DOTS {
        let mark: u32 = marks[cell];
        let level: f32 = f32((mark % (1u << COVERAGE_BIT)) >> LEVEL_BIT) / FULL_LEVEL;
        return shade(level, mark & LAST_TINT) * (f32(mark >> COVERAGE_BIT) / FULL_COVERAGE);
    }
    let sums: vec2f = pooled(cell);
    if sums.x == 0.0 {
        return vec4f();
    }
    let level: f32 = level_of(sums.x);
    return shade(level, tint_of(sums, level));
}
