//! The chaos game as `docs/formats.md` specifies it: one slow loop in f64, sharing no code with frond.

use frond::Scene;

pub type Row = [f64; 7];

pub const FERN: [Row; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];

fn threefry(seed: u64, block: u64) -> (u32, u32) {
    let keys = [seed as u32, (seed >> 32) as u32, seed as u32 ^ (seed >> 32) as u32 ^ 0x1bd11bda];
    let (mut a, mut b) =
        ((block as u32).wrapping_add(keys[0]), ((block >> 32) as u32).wrapping_add(keys[1]));
    for round in 1..=20 {
        a = a.wrapping_add(b);
        b = b.rotate_left([24, 13, 15, 26, 6, 17, 29, 16][round % 8]) ^ a;
        if round % 4 == 0 {
            a = a.wrapping_add(keys[round / 4 % 3]);
            b = b.wrapping_add(keys[(round / 4 + 1) % 3]).wrapping_add(round as u32 / 4);
        }
    }
    (a, b)
}

fn words(seed: u64) -> impl Iterator<Item = u32> {
    (0..).map(move |block| threefry(seed, block)).flat_map(|(a, b)| {
        (0..1024u32).map(move |i| {
            let x = a.wrapping_add(i.wrapping_mul(b | 1));
            let x = (x ^ x >> 16).wrapping_mul(0x7feb352d);
            (x ^ x >> 15).wrapping_mul(0x846ca68b)
        })
    })
}

/// Each step's map, from 0, and the point after it.
pub fn orbit(rows: &[Row], start: [f64; 2], seed: u64) -> impl Iterator<Item = (usize, [f64; 2])> {
    let sum = |count: usize| rows[..count].iter().map(|row| row[6]).sum::<f64>();
    let ends: Vec<f64> = (1..=rows.len())
        .map(|count| (sum(count) / sum(rows.len()) * 4294967296.0).round())
        .collect();
    let [mut x, mut y] = start;
    words(seed).map(move |word| {
        let map = ends.partition_point(|end| *end <= f64::from(word));
        let [a, b, c, d, e, f, _] = rows[map];
        (x, y) = (a * x + b * y + e, c * x + d * y + f);
        (map, [x, y])
    })
}

/// The same, where `weights` gives the next map's from the last two. `past` is the two before step 1.
pub fn ruled_orbit(
    rows: &[Row],
    start: [f64; 2],
    mut past: [usize; 2],
    weights: impl Fn([usize; 2]) -> Vec<f64>,
) -> impl Iterator<Item = (usize, [f64; 2])> {
    let ends = |past: usize| {
        let weights = weights([past / rows.len(), past % rows.len()]);
        let sums = weights.iter().scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        });
        let total: f64 = weights.iter().sum();
        Vec::from_iter(sums.map(|sum| (sum / total * 4294967296.0).round()))
    };
    let ends = Vec::from_iter((0..rows.len().pow(2)).map(ends));
    let [mut x, mut y] = start;
    words(1).map(move |word| {
        let map =
            ends[past[0] * rows.len() + past[1]].partition_point(|end| *end <= f64::from(word));
        let [a, b, c, d, e, f, _] = rows[map];
        (x, y, past) = (a * x + b * y + e, c * x + d * y + f, [past[1], map]);
        (map, [x, y])
    })
}

/// Mavares's game, which turns clockwise by `theta` degrees.
pub fn game(vertices: usize, ratio: f64, theta: f64) -> Vec<Row> {
    let (sin, cos) = theta.to_radians().sin_cos();
    let row = |k: usize| {
        let angle = std::f64::consts::TAU * k as f64 / vertices as f64;
        let (x, y, keep) = (-ratio * angle.sin(), ratio * angle.cos(), 1.0 - ratio);
        [keep * cos, keep * sin, -keep * sin, keep * cos, cos * x + sin * y, cos * y - sin * x, 1.0]
    };
    (0..vertices).map(row).collect()
}

pub fn similarity(scale: f64, degrees: f64, [x, y]: [f64; 2], weight: f64) -> Row {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [scale * cos, -scale * sin, scale * sin, scale * cos, x, y, weight]
}

pub fn toml(rows: &[Row], start: [f64; 2]) -> String {
    format!("[ifs]\nmaps = {rows:?}\nstart = {start:?}")
}

pub struct View {
    pub size: [usize; 2],
    pub center: [f64; 2],
    pub height: f64,
    pub degrees: f64,
}

impl View {
    /// The view of a scene that a job has resolved.
    pub fn of(scene: &Scene) -> Self {
        let center = super::numbers(scene, "center").try_into().unwrap();
        Self {
            size: scene.size().map(|side| side as usize),
            center,
            height: super::numbers(scene, "height")[0],
            degrees: 0.0,
        }
    }

    pub fn count(&self, points: impl Iterator<Item = (usize, [f64; 2])>) -> Vec<u64> {
        let [width, height] = self.size.map(|side| side as f64);
        let (sin, cos) = self.degrees.to_radians().sin_cos();
        let mut counts = vec![0; self.size[0] * self.size[1]];
        for (_, [x, y]) in points {
            let [x, y] = [x - self.center[0], y - self.center[1]]
                .map(|offset| offset / self.height * height);
            let (column, row) =
                (width / 2.0 + (cos * x + sin * y), height / 2.0 - (cos * y - sin * x));
            if (0.0..width).contains(&column) && (0.0..height).contains(&row) {
                counts[row as usize * self.size[0] + column as usize] += 1;
            }
        }
        counts
    }
}
