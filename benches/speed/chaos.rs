//! The chaos game.

use frond::analysis::{Info, Orbit, Regime};
use frond::{Backend, Device, Scene};

use crate::baselines;
use crate::timing::{Bench, Cost, Outcome, UNSMOOTHED, median, print_row, timed};

const FERN: &str = "fern --size 1920x1080 --set view.center=[0,5] --set view.height=10.8";

/// flam3 counts its samples per pixel.
const FLAM3_QUALITY: u64 = 200;

/// The fern as a flam3 genome, with no filtering to slow it down.
fn genome() -> Outcome<String> {
    let maps = Scene::preset("fern")?.maps()?;
    let transforms = maps.iter().map(|map| {
        let [a, b, c, d, e, f] = map.coefficients;
        format!(
            "<xform weight='{}' color='0.5' linear='1' coefs='{a} {c} {b} {d} {e} {f}'/>",
            map.weight
        )
    });
    let view = "size='1920 1080' center='0 5' scale='100' palette='10'";
    let sampling = format!(
        "quality='{FLAM3_QUALITY}' supersample='1' filter='0.1' estimator_radius='0' temporal_samples='1'"
    );
    Ok(format!("<flame {view} {sampling}>{}</flame>", transforms.collect::<String>()))
}

pub fn fern(bench: &Bench) -> Outcome<()> {
    let on_cpu = |samples: &str| format!("{FERN} {UNSMOOTHED} --backend cpu --samples {samples}");
    bench.compare(
        "Fern, 4e9 samples, CPU",
        5,
        &on_cpu("4e9"),
        "fern_ceiling",
        Some(baselines::command("fern_ceiling", "4e9")?),
    )?;
    bench.write("in.flam3", &genome()?)?;
    for (backend, device) in [("cpu", "CPU"), ("gpu", "shaders")] {
        let own = format!(
            "{FERN} {UNSMOOTHED} --backend {backend} --samples {}",
            FLAM3_QUALITY * 1920 * 1080
        );
        bench.compare(
            &format!("Fern, 4.1e8 samples, {device}"),
            3,
            &own,
            "flam3",
            bench.baseline("flam3-render", ""),
        )?;
    }
    bench.compare("Fern, 1e11 samples, CPU", 1, &on_cpu("1e11"), "", None).map(drop)
}

pub fn orbit(bench: &Bench) -> Outcome<()> {
    let cases =
        [("1e7", "cpu", "CPU", 11), ("1e9", "cpu", "CPU", 3), ("1e7", "gpu", "shaders", 11)];
    let own = |steps: &str, backend: &str| {
        format!("mavares-4a --size 1080 --samples {steps} --backend {backend} {UNSMOOTHED}")
    };
    for (steps, backend, device, runs) in cases {
        let work = format!("`mavares-4a`, {steps} steps, {device}");
        bench.compare(
            &work,
            runs,
            &own(steps, backend),
            "orbit_loop",
            Some(baselines::command("orbit_loop", steps)?),
        )?;
    }
    for size in ["1080p", "4k"] {
        let on_shaders =
            |name: &str| format!("{name} --size {size} --samples 3e8 --backend gpu {UNSMOOTHED}");
        let (work, fern) =
            (format!("`mavares-4a` at {size}, 3e8 steps, shaders"), on_shaders("fern"));
        bench.compare(&work, 3, &on_shaders("mavares-4a"), "the fern", Some(bench.frond(&fern)))?;
    }
    bench.compare("`mavares-4a`, 1e10 steps, CPU", 1, &own("1e10", "cpu"), "", None).map(drop)
}

/// Each restricted game, beside the same game without its rule.
pub fn rules(bench: &Bench) -> Outcome<()> {
    let games = [
        ("square-no-repeat", "forbid=auto", "forbid=[0]"),
        ("pentagon-star", "forbid_after_repeat=auto", "forbid_after_repeat=[1,-1]"),
        (
            "sierpinski-equilateral",
            "transitions=auto",
            "transitions=[[1,2,3.3],[0,1,1.7],[2.9,1,0]]",
        ),
        ("mavares-4a", "forbid=auto", "forbid=[0]"),
        ("mavares-4a", "forbid_second=auto", "forbid_second=[0,5]"),
    ];
    for (backend, device, samples) in [("cpu", "CPU", "5e8"), ("gpu", "shaders", "1e8")] {
        for (name, free, ruled) in games {
            let kind = Scene::preset(name)?.kind();
            let run = |rule: &str| {
                format!("{name} --set {kind}.{rule} --backend {backend} --samples {samples}")
            };
            let work = format!("`{name}`, `{ruled}`, {samples} samples, {device}");
            bench.compare(&work, 3, &run(ruled), "no rule", Some(bench.frond(&run(free))))?;
        }
    }
    Ok(())
}

/// The slowest of several places on each figure.
pub fn zoom(bench: &Bench) -> Outcome<()> {
    for name in ["fern", "bare-tree", "sierpinski"] {
        for (backend, device, samples) in [("cpu", "CPU", "5e8"), ("gpu", "shaders", "1e8")] {
            let whole = format!("{name} --backend {backend} --samples {samples}");
            let mut costs: Vec<(Cost, Option<Cost>)> = Vec::new();
            for place in Orbit::new(&Scene::preset(name)?)?.step_by(1000).skip(1).take(4) {
                let zoomed = format!(
                    "{whole} --set view.center=[{},{}] --set view.zoom=1e6",
                    place.x, place.y
                );
                costs.push(bench.pair(3, &bench.frond(&zoomed), Some(&bench.frond(&whole)))?);
            }
            let (own, other) = costs
                .into_iter()
                .max_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds))
                .ok_or("no places")?;
            print_row(
                &format!("`{name}` zoomed 1e6 times, {samples} samples, {device}"),
                own,
                "not zoomed",
                other,
            );
        }
    }
    Ok(())
}

pub fn large(bench: &Bench) -> Outcome<()> {
    for (side, backend, device) in
        [(16384, "gpu", "shaders"), (16384, "cpu", "CPU"), (32768, "cpu", "CPU")]
    {
        let own = format!("fern --size {side} --samples 2e8 --backend {backend} {UNSMOOTHED}");
        bench.compare(
            &format!("Fern at {side}x{side}, 2e8 samples, {device}"),
            1,
            &own,
            "",
            None,
        )?;
    }
    Ok(())
}

/// A scene of so many small maps, each turned in its own way.
fn table(maps: u32) -> String {
    let map = |k: u32| {
        let (turn, reach) = (137.5 * f64::from(k), f64::from(k).sqrt());
        let place = [reach * turn.to_radians().cos(), reach * turn.to_radians().sin()];
        format!(
            "{{ scale = {}, rotate = {turn}, translate = {place:?} }},",
            0.04 + 0.0004 * f64::from(k)
        )
    };
    format!("[ifs]\nmaps = [{}]", (1..=maps).map(map).collect::<String>())
}

/// Every still preset of maps that has no rules and that contracts, and some large tables.
pub fn presets(bench: &Bench) -> Outcome<()> {
    let device = Device::new(Backend::Cpu)?;
    let is_timed = |name: &&str| {
        let scene = Scene::preset(name).ok().filter(|it| it.frames().is_none());
        let is_plain = |it: &Scene| {
            ["forbid", "choices", "stages"].iter().all(|key| !it.to_toml().contains(key))
        };
        let info = scene.filter(is_plain).and_then(|scene| Info::new(&scene, &device).ok());
        info.is_some_and(|info| info.regime == Regime::Contractive)
    };
    let mut scenes = Vec::from_iter(Scene::presets().filter(is_timed).map(str::to_owned));
    for maps in [40, 64] {
        scenes.push(format!("{maps}-maps.toml"));
        bench.write(&scenes[scenes.len() - 1], &table(maps))?;
    }
    for scene in &scenes {
        for size in ["1080p", "4k"] {
            let own = format!("{scene} --size {size} --samples 4e9 --backend cpu {UNSMOOTHED}");
            let (work, ceiling) = (
                format!("`{scene}` at {size}, 4e9 samples, CPU"),
                baselines::command("fern_ceiling", "4e9")?,
            );
            bench.compare(&work, 3, &own, "fern_ceiling", Some(ceiling))?;
        }
        let on_shaders =
            |name: &str| format!("{name} --size 1080p --samples 1e8 --backend gpu {UNSMOOTHED}");
        let (work, fern) =
            (format!("`{scene}` at 1080p, 1e8 samples, shaders"), on_shaders("fern"));
        bench.compare(&work, 3, &on_shaders(scene), "the fern", Some(bench.frond(&fern)))?;
    }
    Ok(())
}

/// What slows the CPU down, beside the fern with the same samples.
pub fn scaling(bench: &Bench) -> Outcome<()> {
    bench.write("many.toml", &table(100))?;
    let run = |scene: &str, samples: &str| {
        format!("{scene} --backend cpu --samples {samples} {UNSMOOTHED}")
    };
    for (work, scene) in [("100 maps", "many.toml"), ("Fern at 8K", "fern --size 8k")] {
        bench.compare(
            &format!("{work}, 4e9 samples, CPU"),
            3,
            &run(scene, "4e9"),
            "the fern",
            Some(bench.frond(&run("fern", "4e9"))),
        )?;
    }
    Ok(())
}

/// Painting a drawn Field and writing it, beside the drawing of 2e8 samples alone.
pub fn writing(bench: &Bench) -> Outcome<()> {
    let scene = Scene::preset("fern")?.with_all([
        ("render.size", "4k"),
        ("render.samples", "2e8"),
        ("render.supersample", "1"),
    ])?;
    let job = frond::Job::new(&scene, &Device::new(Backend::Cpu)?)?;
    let (mut drawing, mut saving) = (Vec::new(), Vec::new());
    for _ in 0..11 {
        drawing.push(timed(|| {
            let mut renderer = job.renderer()?;
            while !renderer.is_done() {
                renderer.run_slice()?;
            }
            Ok(())
        })?);
        saving.push(timed(|| Ok(job.save(bench.folder.path().join("out.png")).map(drop)?))?);
    }
    let (drawing, saving) = median(drawing).zip(median(saving)).ok_or("no runs")?;
    print_row(
        "Tone mapping and writing a 4K PNG, CPU",
        Cost { seconds: saving.seconds - drawing.seconds, ..saving },
        "its 2e8 samples",
        Some(drawing),
    );
    Ok(())
}
