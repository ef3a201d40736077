// Detects an orbit that creeps past a parabolic point. It moves so little in each period that f32
// rounds the movement away, and its count would be wrong.
//
// The orbit is cut into windows at the powers of two, and its nearest approach to 0 is noted in
// each. That does not depend on the period. In chaos it changes by much from window to window, and
// beside an attracting or a repelling cycle the change shrinks or grows ever faster. Only in a
// creep is the change both small and about the same as the one before.

struct Creep {
    // Base-2 logarithms of |z|^2 in 2^-14ths, less NO_APPROACH, so that a new pixel's zeros mean
    // none.
    nearest: i32,
    earlier_nearest: i32,
    earlier_change: i32,
    // The window's power of two, plus 256 for each window in a row that has crept.
    window: u32,
}

const NO_APPROACH: i32 = 0x3f000000;

// A change of about a twentieth. An orbit comes to that after some hundred periods of a creep.
const SMALL_CHANGE: i32 = 1024;

// Notes a z whose square is `size` times 4^exponent. The bits of an f32 are near enough to its
// logarithm.
fn note_size(size: f32, exponent: i32) {
    let level: i32 = (bitcast<i32>(abs(size)) >> 9u) + (clamp(exponent, -32000, 200) << 15u);
    pixel.creep.nearest = min(pixel.creep.nearest, level - NO_APPROACH);
}

// Defers the pixel once it has crept for this many `windows`.
fn watch_for_creep(windows: u32) {
    let window: u32 = firstLeadingBit(pixel.count | 1u);
    let creep: Creep = pixel.creep;
    if window == (creep.window & 0xffu) || pixel.escaped != 0u {
        return;
    }
    let change: i32 = min(abs(creep.nearest - creep.earlier_nearest), 16 * SMALL_CHANGE);
    let is_steady: bool = change > 1 && change < 4 * creep.earlier_change && creep.earlier_change < 4 * change;
    let before: u32 = creep.window >> 8u;
    let crept: u32 = select(0u, before + 1u, change < SMALL_CHANGE && (is_steady || before > 0u));
    pixel.creep = Creep(0, creep.nearest, change, window | (crept << 8u));
    is_deferred |= crept >= windows;
}
