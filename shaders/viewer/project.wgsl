// Shows a picture, or one colour, in a quadrilateral of the window.

struct Slide {
    // The corners are in clip space, in the order of a triangle strip.
    corners: array<vec4f, 4>,
    // The colour has premultiplied alpha. A picture is multiplied by it.
    color: vec4f,
}

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) place: vec2f,
}

@group(0) @binding(0) var<uniform> slide: Slide;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var blending: sampler;

@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    return Corner(slide.corners[index], vec2f(f32(index % 2u), f32(index / 2u)));
}

// Colours are sRGB levels already, so a surface that encodes must be given their light.
fn for_surface(levels: vec4f) -> vec4f {
    if !SURFACE_ENCODES {
        return levels;
    }
    let curved: vec3f = pow((levels.rgb + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curved, levels.rgb / 12.92, levels.rgb <= vec3f(0.04045)), levels.a);
}

@fragment
fn pictured(corner: Corner) -> @location(0) vec4f {
    return for_surface(textureSampleLevel(picture, blending, corner.place, 0.0) * slide.color);
}

@fragment
fn plain() -> @location(0) vec4f {
    return for_surface(slide.color);
}
