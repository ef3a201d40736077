//! Every colouring of escape times, on both back ends, against a plain loop in f64.

use std::io::{Cursor, Read, Write};

use crate::support::*;

const WIDTH: usize = 70;
const HEIGHT: usize = 40;

/// The levels of every case, above its base count.
const LOW: f64 = 2.25;
const SPREAD: f64 = 9.0;

/// What the loop knows of one cell that escaped.
#[derive(Clone, Copy)]
struct Cell {
    count: f64,
    smooth: f64,
    /// How far the smooth count is above the low level, in spreads.
    excess: f64,
    tint: f64,
    /// The steeper rise along each axis, as one length, for each cell.
    steepest: f64,
}

/// The planes of saved state. One that it lacks is empty.
struct Planes {
    counts: Vec<i64>,
    fractions: Vec<f32>,
    distances: Vec<f32>,
    tints: Vec<f32>,
}

/// Adds `base` to the counts in `a.npz`, since no test could wait for such counts, and returns its
/// planes.
fn raised(sandbox: &Sandbox, base: i64) -> Planes {
    let mut archive = zip::ZipArchive::new(Cursor::new(sandbox.read("a.npz"))).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut planes = Planes { counts: vec![], fractions: vec![], distances: vec![], tints: vec![] };
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let name = entry.name().unwrap().to_string();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        let reals = || npyz::NpyFile::new(&bytes[..]).unwrap().into_vec().unwrap();
        match name.as_str() {
            "fractions.npy" => planes.fractions = reals(),
            "distances.npy" => planes.distances = reals(),
            "tints.npy" => planes.tints = reals(),
            "counts.npy" => {
                let size = bytes.len() / (WIDTH * HEIGHT);
                let header = bytes.len() % (WIDTH * HEIGHT);
                for stored in bytes[header..].chunks_mut(size) {
                    let low = i32::from_le_bytes(stored[..4].try_into().unwrap());
                    let count = if low < 0 { -1 } else { base + i64::from(low) };
                    stored.copy_from_slice(&count.to_le_bytes()[..size]);
                    planes.counts.push(count);
                }
            }
            _ => {}
        }
        let method = zip::CompressionMethod::Stored;
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        copy.start_file(name, options).unwrap();
        copy.write_all(&bytes).unwrap();
    }
    sandbox.write("a.npz", copy.finish().unwrap().into_inner());
    planes
}

/// Returns the light of a palette that runs from black to white and back. Oklab's lightness is the
/// cube root of a grey's light.
fn grey(turns: f64) -> f64 {
    (1.0 - (2.0 * (turns + 0.1).rem_euclid(1.0) - 1.0).abs()).powi(3)
}

/// Returns the light of one cell, as `keys` and `turns` colour it.
fn light(planes: &Planes, index: usize, keys: &str, low: f64, turns: &dyn Fn(Cell) -> f64) -> f64 {
    let smooth_at = |x: usize, y: usize| {
        let index = (x < WIDTH && y < HEIGHT).then(|| y * WIDTH + x)?;
        let count = planes.counts[index];
        (count >= 0).then(|| count as f64 + f64::from(planes.fractions[index]))
    };
    let (x, y) = (index % WIDTH, index / WIDTH);
    let Some(smooth) = smooth_at(x, y) else {
        let nearest = f64::from(planes.fractions[index]);
        return if keys.contains("inside") { 0.5 * grey(0.08 * nearest) } else { 0.0 };
    };
    let [across, down] = [(1, 0), (0, 1)].map(|(right, below)| {
        let before = smooth_at(x.wrapping_sub(right), y.wrapping_sub(below)).map(|it| smooth - it);
        let after = smooth_at(x + right, y + below).map(|it| it - smooth);
        let rises = Vec::from_iter(before.into_iter().chain(after));
        let mean = rises.iter().sum::<f64>() / rises.len().max(1) as f64;
        (mean, rises.iter().fold(0.0, |most, rise| rise.abs().max(most)))
    });
    let cell = Cell {
        count: planes.counts[index] as f64,
        smooth,
        excess: (smooth - low) / SPREAD,
        tint: planes.tints.get(index).map_or(0.0, |tint| f64::from(*tint)),
        steepest: across.1.hypot(down.1),
    };
    let mut light = grey(turns(cell));
    if keys.contains("by=root") {
        light /= 1.0 + cell.excess.max(0.0).powi(2);
    }
    if keys.contains("slope=0.8; color.light=30") {
        let [x, y] = [across.0, down.0].map(|rise| rise * HEIGHT as f64 / 12.0);
        let facing = -(x * 0.75f64.sqrt() - y * 0.5) / (1.0 + x * x + y * y).sqrt();
        light *= (1.0 + 0.8 * facing * (0.42 - 0.28 * facing)).powi(2);
    }
    if keys.contains("shading=distance; color.shading_width=0.7") {
        let estimate = 1.0 / (std::f64::consts::LN_2 * cell.steepest);
        let distance = planes.distances.get(index).map_or(estimate, |it| f64::from(*it));
        light *= 0.04 + 0.96 * (distance / 0.7).min(1.0).sqrt();
    }
    light
}

fn check(figure: &str, base: i64, keys: &str, turns: &dyn Fn(Cell) -> f64) {
    let low = base as f64 + LOW;
    let common = format!(
        "render.size={WIDTH}x{HEIGHT}; render.supersample=1; view.center=[0.03, 0.02]; \
         view.height=2.2; color.palette=black,white; color.background=black; color.offset=0.1; \
         color.levels={{low = {low}, spread = {SPREAD}}}; color.shading=none"
    );
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", scene(figure, &format!("{common}; {keys}")).to_toml());
    sandbox.ok("render a.toml -o a.npz --backend cpu");
    let planes = raised(&sandbox, base);
    let level = |index: usize| {
        let light = light(&planes, index, keys, low, turns).min(1.0);
        255.0
            * if light < 0.003_130_8 {
                12.92 * light
            } else {
                1.055 * light.powf(1.0 / 2.4) - 0.055
            }
    };
    let truth = Vec::from_iter((0..WIDTH * HEIGHT).map(level));
    let darkest = truth.iter().filter(|level| **level > 0.0).fold(255.0, |a: f64, b| a.min(*b));
    assert!(truth.iter().any(|level| *level > darkest + 40.0), "{keys} shows too little");
    for backend in ["cpu", "gpu"] {
        sandbox.ok(&format!("merge a.npz -o {backend}.png --backend {backend}"));
        let picture = image::open(sandbox.path(&format!("{backend}.png"))).unwrap().into_rgb8();
        for (index, (pixel, truth)) in picture.pixels().zip(&truth).enumerate() {
            let own = f64::from(pixel[1]);
            assert!(
                (own - truth).abs() < 1.1,
                "{keys} on {backend}, at {index}: {own}, not {truth}"
            );
        }
    }
}

const RABBIT: &str = "[julia]\nc = [-0.123, 0.745]\niterations = 2e9";
const LONG_RABBIT: &str = "[julia]\nc = [-0.123, 0.745]\niterations = 1e12";
const SHADED: &str = "color.shading=distance; color.shading_width=0.7";
const SLOPED: &str = "color.slope=0.8; color.light=30";

fn fitted(cell: Cell) -> f64 {
    0.4 * cell.excess.asinh()
}

#[test]
fn colours_from_the_orbit_slopes_and_shading() {
    check(RABBIT, 0, &format!("{SHADED}; color.cycles=2"), &|cell| 2.0 * fitted(cell));
    check(RABBIT, 0, &format!("{SLOPED}; color.inside=nearest"), &fitted);
    let ship = "[escape]\nformula = 'burning-ship'\niterations = 90";
    check(ship, 0, &format!("{SHADED}; {SLOPED}"), &fitted);
    check(RABBIT, 0, "color.by=stripes; color.cycles=2", &|cell| 0.25 + 2.0 * cell.tint);
    check(RABBIT, 0, &format!("color.by=trap; {SHADED}"), &|cell| cell.tint.max(0.0).sqrt());
    check("[escape]\nnewton = 'z^3 - 1'", 0, "color.by=root", &|cell| cell.tint);
}

#[test]
fn periods_with_their_measures_ranges_and_transfers() {
    type Transfer = fn(f64) -> f64;
    let transfers: [(&str, Transfer); 7] = [
        ("linear", |value| value),
        ("sqrt", |value| value.max(0.0).sqrt()),
        ("cbrt", |value| value.max(0.0).cbrt()),
        ("fourth-root", |value| value.max(0.0).powf(0.25)),
        ("log", |value| value.max(1.0).ln()),
        ("log-log", |value| value.max(0.0).ln_1p().ln_1p()),
        ("atan", f64::atan),
    ];
    for (name, transfer) in transfers {
        let keys = format!("color.period=1.7; color.shift=-3.5; color.transfer={name}");
        check(RABBIT, 0, &keys, &|cell| transfer(cell.smooth - 3.5) / 1.7);
    }
    let ranged = |value: f64| match value {
        ..3.0 => 0.0,
        ..5.5 => 1.0 + (value - 3.0) / 2.5,
        ..12.0 => 2.0 + (value - 5.5) / 6.5,
        _ => 3.0 + (value - 12.0),
    };
    let ranges = "color.period=7; color.shift=0.75; color.ranges=[3, 5.5, 12]";
    check(RABBIT, 0, ranges, &|cell| ranged(cell.smooth + 0.75) / 7.0);
    let keys = format!("{ranges}; color.by=bands");
    check(RABBIT, 0, &keys, &|cell| ranged(cell.count + 0.75).floor() / 7.0);
    let keys = format!("{keys}; color.measure=smooth; color.transfer=sqrt");
    check(RABBIT, 0, &keys, &|cell| ranged(cell.smooth + 0.75).floor().sqrt() / 7.0);
    let keys = "color.period=5; color.measure=steepness; color.transfer=log";
    check(RABBIT, 0, keys, &|cell| (cell.steepest * WIDTH as f64).max(1.0).ln() / 5.0);
}

/// The counts of the first two bases cross the end of a lap of 2^30.
#[test]
fn counts_up_to_a_trillion_keep_their_fractions() {
    for (figure, base) in
        [(RABBIT, (1 << 30) - 6), (LONG_RABBIT, (900 << 30) - 6), (LONG_RABBIT, 999_999_000_000)]
    {
        check(figure, base, SLOPED, &fitted);
        check(figure, base, "color.by=bands", &|cell| cell.count % 12.0 / 12.0);
        check(figure, base, "color.period=7.3", &|cell| cell.smooth / 7.3);
        let keys = "color.period=1e-3; color.cycles=100; color.transfer=sqrt";
        check(figure, base, keys, &|cell| cell.smooth.sqrt() * 1e5);
        let keys =
            format!("color.pace=[[{}, 0.7], [{}, 0.2], [{}, 3]]", base + 3, base + 5, base + 15);
        check(figure, base, &keys, &|cell| match cell.smooth - base as f64 {
            ..3.0 => 0.7,
            count @ ..5.0 => 0.7 - 0.25 * (count - 3.0),
            count @ ..15.0 => 0.2 + 0.28 * (count - 5.0),
            _ => 3.0 + fitted(cell),
        });
    }
}
