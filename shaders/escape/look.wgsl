// What a cell shows, apart from the palette. src/figures/escape/cpu/shade.rs is the twin, and
// gpu/look.rs sets the constants.

struct LookParams {
    // The direction towards the light.
    sun: vec2f,
    // The low counts in view, as the parts of a Count.
    low_laps: i32,
    low_rest: i32,
    low_fraction: f32,
    inverse_spread: f32,
    rate: f32,
    cycles: f32,
    offset: f32,
    slope: f32,
    relief: f32,
    shading_reach: f32,
    growth: f32,
    // A steepness is the rise over this many cells.
    span: f32,
    // The Field's cells in a row and in a plane, and its first row.
    width: u32,
    cells: u32,
    top: u32,
    // On RINGS, the rows in an octave.
    ring_rows: f32,
}

@group(0) @binding(3) var<uniform> look: LookParams;
@group(0) @binding(4) var<storage> field: array<u32>;

// The values of BY. Smooth colours and bands are below these.
const STRIPES: u32 = 2u;
const TRAP: u32 = 3u;
const ROOT: u32 = 4u;

// The values of MEASURE.
const WHOLE_COUNT: u32 = 0u;
const STEEPNESS: u32 = 2u;

// What shading leaves of a cell that is on the set, so that dense places keep some colour.
const FAINTEST: f32 = 0.04;

struct Shade {
    // The place in the palette, from 0 to 1.
    place: f32,
    // These two multiply the colour. The first is for the inside and for slow roots, and the second
    // is for a slope.
    dim: f32,
    gain: f32,
    // This multiplies the colour and its alpha.
    strength: f32,
    // The distance to the set, in cells, if the look has shading.
    distance: f32,
}

fn real_at(plane: u32, cell: u32) -> f32 {
    return bitcast<f32>(field[plane * look.cells + cell]);
}

fn count_at(cell: u32) -> Count {
    var laps: u32 = 0u;
    if LONG {
        laps = field[LAPS * look.cells + cell];
    }
    return count_of(field[cell], laps, field[FRACTIONS * look.cells + cell]);
}

// Returns the mean rise along one axis, and the steeper of the two. A neighbour is passed over if it
// stayed, or if it is the cell itself.
fn rises(cell: u32, own: Count, before: u32, after: u32) -> vec2f {
    let has_before: bool = (before != cell) & (field[before] != 0u);
    let has_after: bool = (after != cell) & (field[after] != 0u);
    let onward: f32 = select(0.0, rounded(count_minus(count_at(after), own)), has_after);
    let first: f32 = select(onward, rounded(count_minus(own, count_at(before))), has_before);
    let second: f32 = select(first, onward, has_after);
    return vec2f((first + second) / 2.0, max(abs(first), abs(second)));
}

// Returns what the light of a slope multiplies a colour by.
fn slope_gain(rise: vec2f, column: u32) -> f32 {
    var sun: vec2f = look.sun;
    if RINGS {
        let turns: f32 = (f32(column) + 0.5) / f32(look.width) - 0.5;
        let outward: vec2f = -vec2f(cos_of_phase(turns), sin_of_phase(turns));
        sun = vec2f(outward.x * sun.y - outward.y * sun.x, -dot(outward, sun));
    }
    let tilt: vec2f = rise * look.relief;
    let facing: f32 = -dot(tilt, sun) / sqrt(1.0 + dot(tilt, tilt));
    // Bright colours have little room above them, so the shade does most of the work.
    let gain: f32 = 1.0 + look.slope * facing * (0.42 - 0.28 * facing);
    return gain * gain;
}

fn shade_at(cell: u32) -> Shade {
    if field[cell] == 0u {
        // A cell that is not drawn yet has no fraction.
        let nearest: f32 = real_at(FRACTIONS, cell);
        let strength: f32 = select(0.0, 1.0, INSIDE & (nearest != 0.0));
        return Shade(fract(0.08 * look.cycles * nearest + look.offset), 0.5 * strength, 1.0, strength, 3e38);
    }
    var shade: Shade = Shade(0.0, 1.0, 1.0, 1.0, 3e38);
    let count: Count = count_at(cell);
    var steepest: f32 = 0.0;
    if HALO {
        let column: u32 = cell % look.width;
        // The ends of a ring meet.
        let wrap: u32 = select(0u, look.width - 1u, RINGS);
        let left: u32 = select(cell - 1u, cell + wrap, column == 0u);
        let right: u32 = select(cell + 1u, cell - wrap, column + 1u == look.width);
        let above: u32 = select(cell - look.width, cell, cell < look.width);
        let below: u32 = select(cell + look.width, cell, cell + look.width >= look.cells);
        let across: vec2f = rises(cell, count, left, right);
        let down: vec2f = rises(cell, count, above, below);
        steepest = length(vec2f(across.y, down.y));
        shade.gain = slope_gain(vec2f(across.x, down.x), column);
    }

    let excess: f32 = rounded(count_minus(count, Count(look.low_laps, look.low_rest, look.low_fraction))) * look.inverse_spread;
    var turns: f32;
    if BY < STRIPES {
        var measured: Count = count;
        if MEASURE == WHOLE_COUNT {
            measured.fraction = 0.0;
        } else if MEASURE == STEEPNESS {
            measured = Count(0, 0, steepest * look.span);
        }
        turns = curve_turns(measured, excess);
    } else {
        let tint: f32 = real_at(TINT_VALUES, cell);
        turns = look.cycles * select(tint, sqrt(max(tint, 0.0)), BY == TRAP) + select(0.0, 0.25, BY == STRIPES);
    }
    shade.place = fract(turns + look.offset);
    if BY == ROOT {
        shade.dim = 1.0 / (1.0 + max(excess, 0.0) * max(excess, 0.0));
    }

    if SHADING {
        // The count rises by one each time that the distance shrinks by the power.
        shade.distance = 1.0 / max(look.growth * steepest, 1e-20);
        if SHADED {
            shade.distance = real_at(DISTANCES, cell);
            if RINGS {
                // It is in the cells of the outer circle.
                shade.distance *= exp2((f32(look.top + cell / look.width) - 0.5) / look.ring_rows);
            }
        }
        shade.strength = mix(FAINTEST, 1.0, sqrt(min(shade.distance / look.shading_reach, 1.0)));
    }
    return shade;
}
