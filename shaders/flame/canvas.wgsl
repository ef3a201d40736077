// What the two passes that paint a flame share. src/figures/flame/develop is the twin.

// A block is this many cells wide, and notes how far its light reaches.
const BLOCK: u32 = 8u;
const UNLIT: u32 = 0xffffffffu;

struct Curve {
    background: vec4f,
    balance: vec4f,
    brightness: f32,
    density: f32,
    power: f32,
    threshold: f32,
    slope: f32,
    vibrancy: f32,
    highlight_power: f32,
    glow: f32,
    saturation: f32,
    has_backdrop: u32,
    has_curves: u32,
    is_pooled: u32,
}

struct Finish {
    backdrop: array<vec4f, 9>,
    curves: array<vec4f, 256>,
}

// The cells that some rows of pixels are painted from: their own, and a margin on every side.
struct PaintParams {
    curve: Curve,
    finish: Finish,
    // The size in cells, with the margin.
    size: vec2u,
    // The whole picture's size, in cells.
    picture: vec2u,
    // The picture's row of cells at the frame's top, which may be above the picture.
    top: i32,
    // The histogram's first row, and the words in one of its cells.
    first_row: u32,
    words: u32,
    // A pixel is this many cells wide.
    side: u32,
    // The margin, in pixels.
    margin: u32,
    kernels: u32,
    // Whether the pixels become bytes just as they are.
    rounds_down: u32,
}

struct KernelInfo {
    max_hits: f32,
    reach: u32,
    // Where its weights begin.
    first: u32,
}

struct Spot {
    light: array<f32, 4>,
    kernel: u32,
}

// Counts the workgroups that have ended, which shows whether the device did all its work.
@group(0) @binding(2) var<storage, read_write> tally: atomic<u32>;
@group(0) @binding(3) var<uniform> frame: PaintParams;
@group(0) @binding(4) var<storage> kernels: array<KernelInfo>;

fn blocks_across() -> u32 {
    return (frame.size.x + BLOCK - 1u) / BLOCK;
}
