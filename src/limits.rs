//! The limits on input. One that concerns a single reader stands beside its code. `docs/limits.md`
//! lists them all for users.

/// Bytes in a text file, or in the scene inside a PNG.
pub const TEXT_BYTES: usize = 16 << 20;
/// Characters of a packed scene in a link. Chromium takes twice as many.
pub const LINK: usize = 1_000_000;
/// Bytes in the header of an array in saved state: all that version 1 of `.npy` has room for.
pub const NPY_HEADER_BYTES: u32 = 65_535;
/// Words, signs and lines in a text of any format, or in one entry of it, where `scene::tokens`
/// counts them. It has room for a morph of [`KEY_FRAMES`].
pub const TOKENS: usize = 2_500_000;
/// Entries in one file.
pub const ENTRIES: usize = 100_000;
/// Cells in a row of a table.
pub const CELLS: usize = 64;
/// Characters in a cell. No coefficient needs more, and evaluating more could take long.
pub const CELL_LENGTH: usize = 200;
/// Maps in a system, or vertices in a game.
pub const MAPS: usize = 10_000;
/// Maps or targets under a rule on the last throw, and under one on the last two.
pub const RULED_MAPS: usize = 128;
pub const TWO_THROW_TARGETS: usize = 20;
/// Steps under rules that remember their first throw, so that one thread must play them all.
pub const SEQUENTIAL_SAMPLES: u64 = 10_000_000_000;
/// Characters of given choices. The scene that holds them stays within [`TEXT_BYTES`].
pub const CHOICES: usize = 16_000_000;
/// Brackets and operators nested in one expression, or terms in one of an L-system's.
pub const NESTING: usize = 64;
/// Characters in one number or expression.
pub const DIGITS: usize = 250_000;
/// Series, such as sines and logarithms, in one expression and in all those of a scene.
pub const SERIES: u64 = 2_000;
pub const SCENE_SERIES: usize = 100_000;
/// The digits that one series may be summed to. Half as many allow four series, and so on.
pub const SERIES_DIGITS: u64 = 60_000;
/// Operations in one expression, times its digits.
pub const OPERATION_DIGITS: u64 = 20_000_000;
/// The largest power of ten, up or down, that a number may reach.
pub const EXPONENT: isize = 110_000;
/// Pixels along one side of a picture.
pub const SIDE: u32 = 65_536;
/// The same for a JPEG. The format has room for 65,535, but libjpeg reads no more than this.
pub const JPEG_SIDE: u32 = 65_500;
/// The same for a WebP.
pub const WEBP_SIDE: u32 = 16_383;
/// Pixels in an inch, which a JPEG holds in 16 bits.
pub const DPI: f64 = 65_535.0;
/// Cells along one side of a pixel.
pub const SUPERSAMPLE: u32 = 8;
/// Steps of an orbit. A cell's sum of 12-bit tints stays within the 60 bits that a GPU keeps.
pub const SAMPLES: u64 = 100_000_000_000_000;
/// A dot's diameter, in pixels. Its cells, at most, are within the loop budget of one invocation.
pub const POINT_SIZE: f64 = 30.0;
/// Frames of an animation.
pub const FRAMES: u32 = 1_000_000;
/// Pixels in a frame of a movie. ffmpeg takes none much larger, and is slow to say so.
pub const MOVIE_PIXELS: u64 = 250_000_000;
/// Parts of one picture.
pub const PARTS: u32 = 1_000_000;
/// Threads on the CPU.
pub const THREADS: usize = 1024;
/// A view of a built-in formula is at least 10^-DEPTH high.
pub const DEPTH: isize = 100_000;
/// The height of such a view, and its distance from the origin.
pub const ESCAPE_VIEW: f64 = 1e6;
/// The size of each part of a Julia set's c, for the power 2 and for any higher one.
pub const JULIA_C: f64 = 1e3;
pub const HIGHER_JULIA_C: f64 = 2.0;
/// The power of a built-in formula.
pub const POWER: u32 = 16;
/// Iterations of one pixel.
pub const ITERATIONS: u64 = 1_000_000_000_000;
/// Steps of a reference orbit.
pub const REFERENCE: u64 = 1_000_000_000;
/// Points that are held of its compressed part. They then take 1 GB.
pub const WAYPOINTS: usize = 1 << 24;
/// Cells in a frame of a dive. Its strips then take about 4 GB.
pub const DIVE_CELLS: u64 = 1 << 26;
/// Steps of one orbit of the Buddhabrot.
pub const BUDDHABROT_ITERATIONS: u64 = 1_000_000;
/// Segments or polygons in a line figure, and symbols in an L-system's expansion.
pub const PIECES: u64 = 100_000_000;
/// Segments or polygons in an SVG.
pub const SVG_PIECES: u64 = 5_000_000;
/// A stage's number, a depth or an order, however few pieces it has.
pub const LEVELS: u64 = 1_000;
/// Corners of a shape, or points of a curve's initiator or generator.
pub const CORNERS: usize = 5_000;
/// Bytes of pixels in a picture that a shape is traced from.
pub const SHAPE_BYTES: u64 = 512 << 20;
/// A landscape's depth: 2049 heights along a side.
pub const LANDSCAPE_DEPTH: u64 = 11;
/// Values on a contact sheet, and pixels in the whole of it.
pub const SHEET: (usize, u64) = (400, 1 << 28);
/// Characters in a formula.
pub const FORMULA_LENGTH: usize = 10_000;
/// Operations on real numbers in a formula.
pub const FORMULA_OPERATIONS: usize = 2_000;
/// Real numbers that a formula for escape times carries from step to step.
pub const FORMULA_STATE: usize = 64;
/// Xforms in a flame, with those of its symmetry.
pub const XFORMS: usize = 256;
/// Variations in one xform, and the user's own in one scene.
pub const VARIATIONS: usize = 256;
/// Operations in all the xforms of a flame.
pub const FLAME_OPERATIONS: usize = 50_000;
/// Key frames of a flame.
pub const KEY_FRAMES: usize = 1_000;
/// Instants of a motion blur.
pub const INSTANTS: u64 = 256;
/// Samples of a flame or an attractor. A cell's sum of 8-bit colours stays within a GPU's 48 bits.
pub const FLAME_SAMPLES: u64 = 1_000_000_000_000;
/// The reach of density estimation, in cells.
pub const ESTIMATOR_CELLS: f64 = 256.0;
/// Colours in the palette of a flame file.
pub const PALETTE_COLORS: usize = 4096;
/// Attributes of one XML element.
pub const ATTRIBUTES: usize = 5_000;
/// XML elements inside one another.
pub const XML_NESTING: usize = 10_000;
