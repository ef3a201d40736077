// Smooth counts of up to 1e12, which keep their fractions although an f32 has only 24 bits.

// Its rest is from 0 to a lap. Its laps and its fraction may be below 0.
struct Count {
    laps: i32,
    rest: i32,
    fraction: f32,
}

// Takes a cell's words from the planes of counts, laps and fractions.
fn count_of(escaped: u32, laps: u32, fraction: u32) -> Count {
    let count: u32 = escaped - 1u;
    let more: i32 = select(0, i32(bitcast<f32>(laps)), LONG);
    return Count(i32(count / LAP) + more, i32(count % LAP), bitcast<f32>(fraction));
}

fn count_minus(one: Count, other: Count) -> Count {
    let rest: i32 = one.rest - other.rest;
    return Count(one.laps - other.laps + (rest >> 30u), rest & i32(LAP - 1u), one.fraction - other.fraction);
}

// A count just below 0 has a lap of -1, which must cancel before it is rounded.
fn rounded(count: Count) -> f32 {
    let far: f32 = f32(count.laps) * f32(LAP) + f32(count.rest);
    return select(far, f32(count.rest - i32(LAP)), count.laps == -1) + count.fraction;
}
