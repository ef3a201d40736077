//! The Mandelbrot set: the whole of it, deep zooms, and a dive.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use frond::{Backend, Device, Job, Scene};
use rayon::prelude::*;

use crate::timing::{Bench, Cost, Outcome, UNSMOOTHED, drawn, median, print_row, timed};

const WHOLE_SET: &str = "[mandelbrot]\niterations = 1000\n\
    [view]\ncenter = [-0.75, 0]\nheight = 2.5\n[render]\nsupersample = 1\n";

/// The escape counts of [`WHOLE_SET`], one pixel at a time on every core.
fn plain_loop() -> Vec<i32> {
    let count = |pixel: i32| {
        let (re, im) = (f64::from(pixel % 1920) - 959.5, 539.5 - f64::from(pixel / 1920));
        let (re, im) = (re * 2.5 / 1080.0 - 0.75, im * 2.5 / 1080.0);
        let (mut x, mut y) = (0.0, 0.0);
        for count in 1..=1000 {
            (x, y) = (x * x - y * y + re, 2.0 * x * y + im);
            if x * x + y * y > 4.0 {
                return count;
            }
        }
        -1
    };
    (0..1920 * 1080).into_par_iter().with_max_len(1920).map(count).collect()
}

pub fn whole_set(bench: &Bench) -> Outcome<()> {
    let (scene, device) = (Scene::from_toml(WHOLE_SET)?, Device::new(Backend::Cpu)?);
    bench.write("whole.toml", WHOLE_SET)?;
    let since = |began: Instant| Cost { seconds: began.elapsed().as_secs_f64(), megabytes: 0.0 };
    let [mut counts, mut process, mut plain] = [(); 3].map(|()| Vec::new());
    for _ in 0..11 {
        let began = Instant::now();
        drawn(&scene, &device)?;
        counts.push(since(began));
        process.push(bench.once(&bench.frond("whole.toml --backend cpu"))?);
        let began = Instant::now();
        black_box(plain_loop());
        plain.push(since(began));
    }
    for (work, costs) in [("counts, fractions and distances", counts), ("whole process", process)] {
        let own = median(costs).ok_or("no runs")?;
        print_row(
            &format!("The whole set, CPU: {work}"),
            own,
            "scalar loop",
            median(plain.clone()),
        );
    }
    bench
        .compare("The whole set, shaders: whole process", 3, "whole.toml --backend gpu", "", None)
        .map(drop)
}

/// The same view for Fraktaler 3, with none of its limits below the scene's.
fn fraktaler_file(scene: &str, [width, rows]: [u32; 2]) -> Outcome<String> {
    let value = |key: &str| {
        scene.lines().find_map(|line| line.strip_prefix(key)).ok_or(format!("no {key}"))
    };
    let center: Vec<&str> =
        scene.split_once("center = ").ok_or("no centre")?.1.split('"').collect();
    let (mantissa, exponent) =
        value("height = ")?.trim_matches('"').split_once("e-").ok_or("no exponent")?;
    let zoom = format!("{}e{exponent}", 4.0 / mantissa.parse::<f64>()?);
    let mut text = format!(
        "location = {{ real = '{}', imag = '{}', zoom = '{zoom}' }}\n",
        center[1], center[3]
    );
    for limit in [
        "iterations",
        "maximum_reference_iterations",
        "maximum_perturb_iterations",
        "maximum_bla_steps",
    ] {
        text += &format!("bailout.{limit} = {}\n", value("iterations = ")?.parse::<f64>()?);
    }
    Ok(format!(
        "{text}image = {{ width = {width}, height = {rows}, subframes = 1 }}\nrender.filename = 'fraktaler'\n"
    ))
}

pub fn deep_zoom(bench: &Bench) -> Outcome<()> {
    let mut ratios = Vec::new();
    for depth in ["1e6", "1e14", "1e24", "5e113", "5e275", "4e533"] {
        let scene = std::fs::read_to_string(format!(
            "{}/tests/expected/zoom-{depth}.toml",
            env!("CARGO_MANIFEST_DIR")
        ))?;
        bench.write("zoom.toml", &scene)?;
        bench.write("zoom.f3.toml", &fraktaler_file(&scene, [640, 360])?)?;
        let own = |backend: &str| {
            bench.frond(&format!("zoom.toml --size 640x360 --backend {backend} {UNSMOOTHED}"))
        };
        let (on_cpu, other) = bench.pair(
            3,
            &own("cpu"),
            bench.baseline("fraktaler-3", "-b -q -P zoom.f3.toml").as_ref(),
        )?;
        ratios.extend(print_row(&format!("Zoom {depth}, CPU"), on_cpu, "Fraktaler 3", other));
        print_row(
            &format!("Zoom {depth}, shaders"),
            bench.once(&own("gpu"))?,
            "Fraktaler 3",
            other,
        );
    }
    print_mean("The six zooms, CPU", &ratios);
    Ok(())
}

fn print_mean(work: &str, ratios: &[f64]) {
    if !ratios.is_empty() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        println!("| {work}: geometric mean | | | {mean:.2} | |");
    }
}

/// rust-fractal's locations, from the folder that `FROND_LOCATIONS` names.
pub fn hard_locations(bench: &Bench) -> Outcome<()> {
    let Some(folder) = std::env::var_os("FROND_LOCATIONS") else {
        println!("| Hard locations | FROND_LOCATIONS is not set | | | |");
        return Ok(());
    };
    let mut ratios = Vec::new();
    for name in ["dragon", "hard", "wfs", "olbaid5", "triangle"] {
        let path = Path::new(&folder).join(name).with_extension("toml");
        let scene =
            Scene::open(path)?.with_all([("view.rotate", "auto"), ("--size", "160x90")])?.to_toml();
        bench.write("hard.toml", &scene)?;
        bench.write("hard.f3.toml", &fraktaler_file(&scene, [160, 90])?)?;
        let other = bench.baseline("fraktaler-3", "-b -q -P hard.f3.toml");
        let (own, other) = bench.pair(
            1,
            &bench.frond(&format!("hard.toml --backend cpu {UNSMOOTHED}")),
            other.as_ref(),
        )?;
        ratios.extend(print_row(&format!("Location {name}, CPU"), own, "Fraktaler 3", other));
    }
    print_mean("The five locations, CPU", &ratios);
    Ok(())
}

/// Every picture of a dive, and no file. Frame by frame, one in every 24 is drawn, and stands for them.
pub fn dive(_: &Bench) -> Outcome<()> {
    const EVERY: usize = 24;
    let (device, still) =
        (Device::new(Backend::Cpu)?, Scene::preset("zoom-minibrot")?.with("--size", "720p")?);
    let dive = still.dive(Some(60.0), 60.0, &device, &mut |_| ControlFlow::Continue(()))?;
    let flat = dive.with("mandelbrot.dive", "false")?;
    let draw = |scene: &Scene, frame: usize| {
        timed(|| {
            black_box(Job::new(&scene.at_frame(frame as u32)?, &device)?.picture()?);
            Ok(())
        })
    };
    let [mut own, mut one_by_one] = [Cost { seconds: 0.0, megabytes: 0.0 }; 2];
    for frame in 1..=3600 {
        own.seconds += draw(&dive, frame)?.seconds;
        if frame % EVERY == EVERY / 2 {
            one_by_one.seconds += EVERY as f64 * draw(&flat, frame)?.seconds;
        }
    }
    print_row("A dive of 3,600 frames at 720p", own, "frame by frame", Some(one_by_one));
    Ok(())
}
