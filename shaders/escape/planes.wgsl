// How a Field lies in its buffer. The planes follow one another: each cell's count plus one, so that
// zero means none, its fraction, and then any distance, tint and laps. The host sets SHADED, TINTED
// and LONG.

const FRACTIONS: u32 = 1u;
const DISTANCES: u32 = 2u;
const TINT_VALUES: u32 = DISTANCES + u32(SHADED);
const LAPS: u32 = TINT_VALUES + u32(TINTED);
const PLANES: u32 = LAPS + u32(LONG);

// A LONG count is held as a number of laps of this length, and the rest.
const LAP: u32 = 1u << 30u;
