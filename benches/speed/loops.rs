//! Typed formulas, Newton's method and the Buddhabrot, each beside a scalar loop on every core.

use std::hint::black_box;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use frond::{Backend, Device, Scene};
use rayon::prelude::*;

use crate::timing::{Bench, Outcome, drawn, median, print_row, timed};

type Point = [f64; 2];

/// A name and a scene, and the loop that does the same.
type Case = ((String, String), fn());

const VIEW: &str =
    "[view]\ncenter = [0, 0]\nheight = 3\n[render]\nsize = '1080p'\nsupersample = 1\n";
const LIMIT: i32 = 250;
const SAMPLES: u64 = 15_000_000;

fn times([a, b]: Point, [c, d]: Point) -> Point {
    [a * c - b * d, a * d + b * c]
}

fn plus([a, b]: Point, [c, d]: Point) -> Point {
    [a + c, b + d]
}

fn norm([x, y]: Point) -> f64 {
    x * x + y * y
}

/// The count of each pixel of [`VIEW`]. A `step` takes z and c to the next z, or ends the orbit.
fn counts(step: impl Fn(Point, Point) -> Option<Point> + Sync) {
    let count = |pixel: i32| {
        let c = [f64::from(pixel % 1920) - 959.5, 539.5 - f64::from(pixel / 1920)];
        let c = c.map(|part| part * (3.0 / 1080.0));
        (1..LIMIT).try_fold(c, |z, count| step(z, c).ok_or(count)).err().unwrap_or(-1)
    };
    black_box((0..1920 * 1080).into_par_iter().with_max_len(1920).map(count).collect::<Vec<_>>());
}

fn escapes(formula: impl Fn(Point, Point) -> Point + Sync) {
    counts(|z, c| Some(formula(z, c)).filter(|z| norm(*z) <= 1e4));
}

fn newton(z: Point, _: Point) -> Option<Point> {
    let square = times(z, z);
    let top = times(plus(times(square, z), [-1.0, 0.0]), [square[0], -square[1]]);
    let factor = -1.0 / (3.0 * norm(square));
    let step = top.map(|part| part * factor);
    (norm(step) >= 1e-9).then(|| plus(z, step))
}

fn sin([x, y]: Point) -> Point {
    let (sin, cos) = x.sin_cos();
    let rise = y.exp();
    [0.5 * sin * (rise + 1.0 / rise), 0.5 * cos * (rise - 1.0 / rise)]
}

fn polar(size: f64, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    [size * cos, size * sin]
}

/// The Buddhabrot in [`VIEW`], with its default limits. Threads may lose one another's hits, which
/// spares the loop an atomic add.
fn buddhabrot() {
    let hits = Vec::from_iter((0..3 * 1920 * 1080).map(|_| AtomicU32::new(0)));
    (0..SAMPLES).into_par_iter().for_each(|sample| {
        // Multiples of two irrational numbers cover the half square evenly.
        let unit = |step: u64| (sample.wrapping_mul(step) >> 40) as f64 / f64::from(1 << 24);
        let c = [4.0 * unit(0xc13f_a9a9_02a6_328f) - 2.0, 2.0 * unit(0x91e1_0da5_c79e_7b1d)];
        let q = norm([c[0] - 0.25, c[1]]);
        if q * (q + c[0] - 0.25) < 0.25 * c[1] * c[1] || norm([c[0] + 1.0, c[1]]) < 0.0625 {
            return;
        }
        let orbit = std::iter::successors(Some(c), |z| Some(plus(times(*z, *z), c)));
        let inside = orbit.clone().take(5000).take_while(|z| norm(*z) <= 4.0).count();
        if !(4..5000).contains(&inside) {
            return;
        }
        let class = usize::from(inside >= 50) + usize::from(inside >= 500);
        for [x, y] in orbit.take(inside).skip(1).filter(|[_, y]| y.abs() < 1.5) {
            for row in [540.0 - 360.0 * y, 540.0 + 360.0 * y] {
                let cell = (row as usize).min(1079) * 1920 + (960.0 + 360.0 * x) as usize;
                let count = &hits[3 * cell + class];
                count.store(count.load(Relaxed) + 1, Relaxed);
            }
        }
    });
    black_box(hits);
}

pub fn fields(_: &Bench) -> Outcome<()> {
    let typed = |keys: &str| format!("{VIEW}[escape]\niterations = {LIMIT}\n{keys}");
    let formula = |text: &str| (format!("Typed `{text}`"), typed(&format!("formula = '{text}'")));
    let ship = "dialect = 'fractint'\nformula = 'z = pixel: z = sqr(abs(z)) + pixel, |z| <= 1e4'";
    let cases: [Case; 7] = [
        (formula("z^2 + c"), || escapes(|z, c| plus(times(z, z), c))),
        (("Newton's `z^3 - 1`".into(), typed("newton = 'z^3 - 1'")), || counts(newton)),
        (formula("z^3 + c*sin(z)"), || {
            escapes(|z, c| plus(times(times(z, z), z), times(c, sin(z))));
        }),
        (formula("c*exp(z)"), || escapes(|[x, y], c| times(c, polar(x.exp(), y)))),
        (formula("z^2.5 + c"), || {
            escapes(|z, c| plus(polar(norm(z).powf(1.25), 2.5 * z[1].atan2(z[0])), c));
        }),
        (("Fractint's `sqr(abs(z)) + pixel`".into(), typed(ship)), || {
            escapes(|z, c| plus(times(z.map(f64::abs), z.map(f64::abs)), c));
        }),
        (("The Buddhabrot".into(), format!("{VIEW}samples = {SAMPLES}\n[buddhabrot]")), buddhabrot),
    ];
    let device = Device::new(Backend::Cpu)?;
    for ((work, text), plain) in cases {
        let scene = Scene::from_toml(&text)?;
        let (mut own, mut other) = (Vec::new(), Vec::new());
        for _ in 0..5 {
            own.push(timed(|| drawn(&scene, &device))?);
            other.push(timed(|| {
                plain();
                Ok(())
            })?);
        }
        let own = median(own).ok_or("no runs")?;
        print_row(&format!("{work}, CPU: the Field alone"), own, "scalar loop", median(other));
    }
    Ok(())
}
