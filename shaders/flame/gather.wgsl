// The second pass of painting: each pixel gathers the light of the cells whose kernels reach it.

struct Piece {
    // Its place in the band, and its size.
    corner: vec2u,
    size: vec2u,
    // Where the band begins among the pixels.
    first: u32,
}

@group(0) @binding(0) var<uniform> piece: Piece;
@group(0) @binding(1) var<storage, read_write> pixels: array<vec4f>;
@group(0) @binding(5) var<storage> spots: array<Spot>;
@group(0) @binding(6) var<storage> reaches: array<u32>;
@group(0) @binding(7) var<storage> weights: array<f32>;

// Returns the light that the cells from `first` up to `end` give to a pixel of the frame.
fn light_from(first: vec2u, end: vec2u, pixel: vec2u) -> vec4f {
    var sum: vec4f = vec4f();
    for (var y: u32 = first.y; y < end.y; y++) {
        for (var x: u32 = first.x; x < end.x; x++) {
            let cell: u32 = y * frame.size.x + x;
            if spots[cell].kernel == UNLIT {
                continue;
            }
            let kernel: KernelInfo = kernels[spots[cell].kernel];
            let side: u32 = 2u * kernel.reach + 1u;
            // A pixel before the kernel's square wraps round to a huge number.
            let tap: vec2u = pixel + kernel.reach - vec2u(x, y) / frame.side;
            if all(tap < vec2u(side)) {
                let square: u32 = y % frame.side * frame.side + x % frame.side;
                let light: array<f32, 4> = spots[cell].light;
                sum += vec4f(light[0], light[1], light[2], light[3]) * weights[kernel.first + (square * side + tap.y) * side + tap.x];
            }
        }
    }
    return sum;
}

fn light_at(pixel: vec2u) -> vec4f {
    let first: vec2u = (pixel - frame.margin) * frame.side / BLOCK;
    let last: vec2u = ((pixel + frame.margin + 1u) * frame.side - 1u) / BLOCK;
    var sum: vec4f = vec4f();
    for (var y: u32 = first.y; y <= last.y; y++) {
        for (var x: u32 = first.x; x <= last.x; x++) {
            let reach: u32 = reaches[y * blocks_across() + x];
            let near: vec2u = max(vec2u(x, y) * BLOCK, (pixel + 1u - reach) * frame.side);
            let far: vec2u = min(vec2u(x + 1u, y + 1u) * BLOCK, (pixel + reach) * frame.side);
            if all(near < far) {
                sum += light_from(near, far, pixel);
            }
        }
    }
    return sum;
}

fn power(base: vec3f, exponent: f32) -> vec3f {
    return select(vec3f(), pow(max(base, vec3f(1e-37)), vec3f(exponent)), base > vec3f());
}

fn highlighted(color: vec3f) -> vec3f {
    let brightest: f32 = max(color.r, max(color.g, color.b));
    if brightest <= 255.0 {
        return color;
    }
    let fit: f32 = 255.0 / brightest;
    if frame.curve.highlight_power >= 0.0 {
        return 255.0 - (255.0 - color * fit) * pow(fit, frame.curve.highlight_power);
    }
    let kept: f32 = min(-frame.curve.highlight_power, 1.0);
    return color * (kept + (1.0 - kept) * fit);
}

// Returns a colour from 0 to 256 and beyond, and its straight alpha.
fn over(unbalanced: vec4f, background: vec4f) -> vec4f {
    let curve: Curve = frame.curve;
    let light: vec4f = unbalanced * vec4f(curve.balance.rgb, 1.0);
    var color: vec3f = vec3f();
    var alpha: f32 = 0.0;
    if light.a > 0.0 {
        let share: f32 = min(light.a / curve.threshold, 1.0);
        let lifted: f32 = (1.0 - share) * light.a * curve.slope + share * pow(light.a, curve.power);
        color = highlighted(light.rgb * (256.0 * curve.vibrancy * (lifted / light.a)));
        color += 256.0 * (1.0 - curve.vibrancy) * power(light.rgb, curve.power);
        alpha = min(lifted * curve.balance.a, 1.0);
    }
    let behind: f32 = (1.0 - alpha) * background.a;
    color = max(color + 256.0 * behind * background.rgb, vec3f());
    if background.a >= 1.0 {
        return vec4f(color, 1.0);
    }
    return vec4f(min(color / max(alpha + behind, 1e-30), vec3f(256.0)), alpha + behind);
}

// Returns the background of a pixel, whose row is counted from the frame's first below the margin.
fn background_at(pixel: vec2u) -> vec4f {
    if frame.curve.has_backdrop == 0u {
        return frame.curve.background;
    }
    let row: u32 = pixel.y + u32(frame.top + i32(frame.margin * frame.side)) / frame.side;
    let place: vec2f = 2.0 * vec2f(vec2u(pixel.x, row)) / max(vec2f(frame.picture / frame.side) - 1.0, vec2f(1.0));
    let cell: vec2f = min(floor(place), vec2f(1.0));
    let within: vec2f = place - cell;
    let first: u32 = 3u * u32(cell.y) + u32(cell.x);
    let above: vec4f = mix(frame.finish.backdrop[first], frame.finish.backdrop[first + 1u], within.x);
    let below: vec4f = mix(frame.finish.backdrop[first + 3u], frame.finish.backdrop[first + 4u], within.x);
    return vec4f(mix(above.rgb, below.rgb, within.y), 1.0);
}

fn saturated(color: vec3f, more: f32) -> vec3f {
    let low: f32 = min(color.r, min(color.g, color.b));
    let high: f32 = max(color.r, max(color.g, color.b));
    let lightness: f32 = (low + high) / 2.0;
    let chroma: f32 = high - low;
    let room: f32 = 1.0 - abs(2.0 * lightness - 1.0);
    let hue: vec3f = select(vec3f(0.5, -0.5, -0.5), (color - lightness) / max(chroma, 1e-30), chroma > 0.0);
    return saturate(lightness + hue * clamp(chroma + more * room, 0.0, room));
}

fn curved(level: f32, channel: u32) -> f32 {
    let place: f32 = level * 255.0;
    let index: u32 = min(u32(place), 254u);
    return mix(frame.finish.curves[index][channel], frame.finish.curves[index + 1u][channel], place - f32(index));
}

fn finished(pixel: vec4f) -> vec4f {
    if (frame.curve.saturation == 0.0) & (frame.curve.has_curves == 0u) {
        return pixel;
    }
    var color: vec3f = min(pixel.rgb / 256.0, vec3f(1.0));
    if frame.curve.saturation != 0.0 {
        color = saturated(color, frame.curve.saturation);
    }
    if frame.curve.has_curves != 0u {
        color = vec3f(curved(color.r, 0u), curved(color.g, 1u), curved(color.b, 2u));
    }
    return vec4f(256.0 * color, pixel.a);
}

// Returns a pixel's premultiplied light. flam3 rounds its bytes down, and the resolve stage rounds
// to the nearest, so it is given light that lies on whole levels. A pixel whose alpha rounds to 0
// gets a quarter of a level, in order to keep its colour.
fn to_light(pixel: vec4f) -> vec4f {
    var straight: vec4f = vec4f(pixel.rgb / 256.0, pixel.a);
    if frame.rounds_down != 0u {
        straight = vec4f(min(floor(pixel.rgb), vec3f(255.0)), max(floor(255.0 * pixel.a), 0.25 * sign(pixel.a))) / 255.0;
    }
    let levels: vec3f = straight.rgb * straight.a;
    return vec4f(select(power((levels + 0.055) / 1.055, 2.4), levels / 12.92, levels <= vec3f(0.04045)), straight.a);
}

@compute @workgroup_size(BLOCK, BLOCK)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    if all(id.xy < piece.size) {
        let place: vec2u = piece.corner + id.xy;
        let pixel: vec4f = finished(over(light_at(place + frame.margin), background_at(place)));
        pixels[piece.first + place.y * (frame.picture.x / frame.side) + place.x] = to_light(pixel);
    }
    workgroupBarrier();
    if lane == 0u {
        atomicAdd(&tally, 1u);
    }
}
