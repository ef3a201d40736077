// Gives a cell's shade the colour of the palette.

const TINTS: u32 = 4096u;

fn cell_light(cell: u32) -> vec4f {
    // The first row of rings is not painted.
    let shade: Shade = shade_at(cell + select(0u, look.width, RINGS));
    let along: f32 = shade.place * f32(TINTS);
    let color: vec4f = mix(ramp[u32(along) % TINTS], ramp[(u32(along) + 1u) % TINTS], fract(along));
    return vec4f(color.rgb * (shade.dim * shade.gain), color.a) * shade.strength;
}
