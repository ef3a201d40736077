// Makes the cells of some rows from the centres of their pixels and the samples of the chosen ones.
// An invocation makes those of one pixel. src/figures/escape/adaptive/interpolate.rs is the twin.

struct FillParams {
    // The pixels in a row, and the cells along one of them.
    width: u32,
    side: u32,
    // Whether a pixel's last cell lies on its centre, and so has no sample of its own.
    is_centered: u32,
    // The rows of cells to make, and the first row that `made` holds.
    top: u32,
    end: u32,
    made_top: u32,
    // The first row of pixels in `centers`, and the first in `slots`.
    center_top: u32,
    slot_top: u32,
    // The cells in a plane of each Field. With no samples, each pixel is like its centre all over.
    center_cells: u32,
    sample_cells: u32,
    made_cells: u32,
}

@group(0) @binding(0) var<uniform> fill: FillParams;
@group(0) @binding(1) var<storage> centers: array<u32>;
// One more than each pixel's place among the chosen ones, or 0.
@group(0) @binding(2) var<storage> slots: array<u32>;
@group(0) @binding(3) var<storage> samples: array<u32>;
@group(0) @binding(4) var<storage, read_write> made: array<u32>;

// The pixel's place among the centres, and one more than that among the chosen ones.
var<private> pixel: u32;
var<private> slot: u32;
// Its first cell, and those of its rows that are to be made.
var<private> corner: vec2u;
var<private> rows: vec2u;

fn center_word(plane: u32, index: u32) -> u32 {
    return centers[plane * fill.center_cells + index];
}

fn center_count(index: u32) -> Count {
    var laps: u32 = 0u;
    if LONG {
        laps = center_word(LAPS, index);
    }
    return count_of(centers[index], laps, center_word(FRACTIONS, index));
}

// Returns how a plane changes from the pixel to another. A fraction takes in the change of the count.
fn change(plane: u32, other: u32) -> f32 {
    if plane == FRACTIONS {
        return rounded(count_minus(center_count(other), center_count(pixel)));
    }
    return bitcast<f32>(center_word(plane, other)) - bitcast<f32>(center_word(plane, pixel));
}

fn changes(plane: u32, middle: u32) -> vec3f {
    return vec3f(change(plane, middle - 1u), change(plane, middle), change(plane, middle + 1u));
}

// Returns the Lagrange weights of the pixel before, the pixel of this cell, and the one after.
fn weights(cell: u32) -> vec3f {
    let x: f32 = (f32(cell) + select(0.5, 0.0, fill.is_centered != 0u)) / f32(fill.side) - 0.5;
    return vec3f(x * (x - 1.0) / 2.0, 1.0 - x * x, x * (x + 1.0) / 2.0);
}

// Writes one plane of the pixel's cells. Counts and laps are never interpolated.
fn make(plane: u32, is_real: bool) {
    let own: u32 = center_word(plane, pixel);
    let is_even: bool = is_real & (slot == 0u) & (fill.sample_cells != 0u);
    var nine: mat3x3f = mat3x3f();
    if is_even {
        nine = mat3x3f(changes(plane, pixel - fill.width), changes(plane, pixel), changes(plane, pixel + fill.width));
    }
    let per_pixel: u32 = fill.side * fill.side - fill.is_centered;
    for (var y: u32 = rows.x; y < rows.y; y++) {
        let line: vec3f = nine * weights(y);
        let first: u32 = plane * fill.made_cells + (corner.y + y - fill.made_top) * fill.width * fill.side + corner.x;
        for (var x: u32 = 0u; x < fill.side; x++) {
            let within: u32 = y * fill.side + x;
            let is_center: bool = within == per_pixel;
            let value: f32 = bitcast<f32>(own) + dot(line, weights(x));
            var word: u32 = select(own, bitcast<u32>(value), is_even & !is_center);
            if SHADED && plane == DISTANCES {
                // It was in pixels. A parabola through vast distances could dip onto the set.
                word = bitcast<u32>(max(bitcast<f32>(word), bitcast<f32>(own) / 4.0) * f32(fill.side));
            }
            if slot != 0u && !is_center {
                word = samples[plane * fill.sample_cells + (slot - 1u) * per_pixel + within];
            }
            made[first + x] = word;
        }
    }
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let index: u32 = id.y * ROW_INVOCATIONS + id.x;
    let whole: vec2u = vec2u(index % fill.width, fill.top / fill.side + index / fill.width);
    corner = whole * fill.side;
    if corner.y >= fill.end {
        return;
    }
    rows = vec2u(max(corner.y, fill.top), min(corner.y + fill.side, fill.end)) - corner.y;
    pixel = (whole.y - fill.center_top) * fill.width + whole.x;
    if fill.sample_cells != 0u {
        slot = slots[(whole.y - fill.slot_top) * fill.width + whole.x];
    }
    make(0u, false);
    make(FRACTIONS, true);
    if SHADED {
        make(DISTANCES, true);
    }
    if TINTED {
        make(TINT_VALUES, true);
    }
    if LONG {
        make(LAPS, false);
    }
}
