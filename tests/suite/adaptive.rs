//! `render.adaptive`, against a sample in every cell.

use frond::{Backend, Job, Picture, Quality, WarningKind};

use crate::support::*;

const ADAPTIVE: &str = "render.supersample=4; render.adaptive=true";

/// The root of the mean square, in levels.
fn error(a: &Picture, b: &Picture) -> f64 {
    let levels = a.pixels().as_flattened().iter().zip(b.pixels().as_flattened());
    let squares = levels.map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2));
    (squares.sum::<f64>() / (3 * a.pixels().len()) as f64).sqrt()
}

#[test]
fn it_is_about_as_near_to_the_truth_as_full_supersampling() {
    for (name, settings) in [
        ("mandelbrot", "view.rotate=20"),
        ("mandelbrot", "color.by=bands; mandelbrot.iterations=60"),
        ("mandelbrot", "color.by=stripes; color.inside=true; mandelbrot.iterations=60"),
        ("julia-rabbit", "color.slope=1; julia.iterations=3e9"),
        ("julia-rabbit", "julia.c=[0, 1]; view.center=[0, 1]; view.height=1e-400"),
        ("zoom-star", "view.mirror=true"),
        ("newton", ""),
    ] {
        let drawn = |more: &str| scene(name, &format!("render.size=56x41; {settings}; {more}"));
        // Every picture gets the same view and limit.
        let settled = Job::new(&drawn(""), &cpu()).unwrap().scene().clone();
        let with = |more: &str| {
            settled.with_all(more.split(';').filter_map(|setting| setting.split_once('='))).unwrap()
        };
        let truth = picture(&with("render.supersample=8"), &cpu());
        let [one, full] = ["render.supersample=1", "render.supersample=4"]
            .map(|more| error(&picture(&with(more), &cpu()), &truth));
        for device in devices() {
            let own = error(&picture(&with(ADAPTIVE), &device), &truth);
            assert!(
                own < one / 2.5 && own < 2.0 * full + 0.5,
                "{name} {settings}: {own} {one} {full}"
            );
        }
    }
}

/// The count at which z^2 escapes is known, and so is the side of the unit circle that a cell is on.
#[test]
fn the_cells_of_a_disc_are_right_and_its_rim_is_jittered() {
    let view = "render.size=40; view.center=[0.013, 0.007]; view.height=2.5; julia.iterations=99";
    for device in devices() {
        let counts = escapes(&scene("[julia]\nc = 0", &format!("{view}; {ADAPTIVE}")), &device);
        let (cell, mut crossed) = (2.5 / 160.0, 0);
        for (index, count) in counts.iter().enumerate() {
            let (x, y) = ((index % 160) as f64 - 79.5, 79.5 - (index / 160) as f64);
            let outside = ((0.013 + x * cell).hypot(0.007 + y * cell) - 1.0) / cell;
            if (outside > 0.0) != (*count >= 0) {
                assert!(outside.abs() < 0.71, "cell {index} is {outside} cells outside");
                crossed += 1;
            }
        }
        // A sample is a quarter of a cell from the centre on average, all along 402 cells of rim.
        assert!((60..140).contains(&crossed), "{crossed}");
        let area = counts.iter().filter(|count| **count < 0).count() as f64 * cell * cell;
        assert!((area - std::f64::consts::PI).abs() < 0.005, "{area}");
    }
}

#[test]
fn most_of_a_smooth_view_is_not_iterated() {
    let slices = |settings: &str| {
        let scene = scene(
            "mandelbrot",
            &format!("render.size=320x240; mandelbrot.iterations=50; {settings}"),
        );
        let device = device_with(Backend::Cpu, |options| options.threads = Some(1));
        let (mut renderer, mut slices, mut done) =
            (Job::new(&scene, &device).unwrap().renderer().unwrap(), 0, 0);
        while !renderer.is_done() {
            renderer.run(50_000).unwrap();
            assert!(renderer.progress().done >= done);
            (slices, done) = (slices + 1, renderer.progress().done);
        }
        slices
    };
    assert!(2 * slices(ADAPTIVE) < slices("render.supersample=4"));
}

#[test]
fn tiles_slices_and_looks_on_the_way_change_no_cell() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let [whole, tiled] =
            [None, Some(7)].map(|rows| device_with(backend, |options| options.tile_rows = rows));
        for (name, settings) in [
            ("zoom-star", "render.filter=lanczos"),
            ("burning-ship", "escape.iterations=80"),
            ("julia-rabbit", "render.size=1x2"),
        ] {
            let scene = scene(
                name,
                &format!("render.size=45x31; {ADAPTIVE}; render.supersample=3; {settings}"),
            );
            let job = Job::new(&scene, &whole).unwrap();
            let (cells, pixels) = (job.field().unwrap(), job.picture().unwrap());
            assert!(cells == field(&scene, &tiled) && pixels == picture(&scene, &tiled), "{name}");
            assert!(pixels == job.develop(&cells).unwrap(), "{name}");
            let mut renderer = job.renderer().unwrap();
            while !renderer.is_done() {
                renderer.run(200_000).unwrap();
                assert_eq!(renderer.picture().unwrap().pixels().len(), pixels.pixels().len());
            }
            assert!(renderer.field().unwrap() == cells, "{name} on {backend:?}");
        }
    }
}

#[test]
fn parts_merge_and_take_any_palette_but_no_other_pace() {
    let sandbox = Sandbox::new();
    let render = "render zoom-star --size 40x30 --quality good --backend cpu";
    sandbox.ok(&format!("{render} --palette magma --set color.offset=0.3 -o whole.npy"));
    for part in ["1/3", "2/3", "3/3"] {
        sandbox.ok(&format!("{render} --part {part} -o #.npz"));
    }
    sandbox.ok("merge . --set color.palette=magma -o sum.npy -o sum.png");
    assert!(sandbox.read("sum.npy") == sandbox.read("whole.npy"));
    for (key, value) in [("color.cycles", "9"), ("render.adaptive", "false")] {
        sandbox.run(&format!("merge . --set {key}={value} -o a.png")).fails(2, &[key]);
    }
}

#[test]
fn it_says_so_where_it_does_nothing() {
    let fern = scene("fern", ADAPTIVE);
    assert_eq!(fern.warnings().kinds(), [WarningKind::Doubt]);
    assert!(fern.warnings()[0].message.starts_with("render.adaptive does nothing"));
    assert!(scene("mandelbrot", ADAPTIVE).warnings().is_empty());
    let inside = scene(
        "mandelbrot",
        &format!("render.size=16; view.center=[0, 0]; view.height=0.1; {ADAPTIVE}"),
    );
    assert!(report(&inside, &cpu()).warnings[0].message.contains("no point escaped"));
}

#[test]
fn the_default_picture_is_much_nearer_to_the_truth_than_a_draft() {
    for (name, settings) in [
        ("mandelbrot", ""),
        ("mandelbrot", "render.adaptive=false"),
        ("julia-rabbit", "color.slope=1; view.rotate=20"),
        ("zoom-star", "view.mirror=true"),
        ("newton", ""),
    ] {
        let scene = scene(name, &format!("render.size=96x61; {settings}"));
        let scene = Job::new(&scene, &cpu()).unwrap().scene().clone();
        let at = |quality| picture(&scene.with_quality(quality).unwrap(), &cpu());
        let truth = at(Quality::Print);
        let draft = error(&at(Quality::Draft), &truth);
        for device in devices() {
            let own = error(&picture(&scene, &device), &truth);
            assert!(own < 0.6 * draft, "{name} {settings}: {own} beside {draft}");
        }
    }
}

#[test]
fn the_default_picture_has_the_planes_of_one_cell_for_each_pixel() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let tiled = device_with(backend, |options| options.tile_rows = Some(7));
        for (name, settings) in [
            ("mandelbrot", ""),
            ("mandelbrot", "render.adaptive=false; color.by=stripes; color.inside=true"),
            ("zoom-star", ""),
            ("julia-rabbit", "julia.iterations=3e9; color.slope=1"),
            ("newton", ""),
        ] {
            let scene = scene(name, &format!("render.size=45x31; {settings}"));
            let own = field(&scene, &tiled);
            let plain = field(&scene.with("render.supersample", "1").unwrap(), &tiled);
            assert!(own.planes().eq(plain.planes()), "{name} {settings} on {backend:?}");
        }
    }
}

#[test]
fn the_default_picture_has_those_counts_by_every_route_and_takes_any_colours() {
    for backend in ["cpu", "gpu"] {
        let sandbox = Sandbox::new();
        let render = format!("render zoom-spiral --size 41x30 --backend {backend}");
        sandbox.ok(&format!("{render} --set render.supersample=1 -o plain.npy"));
        sandbox.ok(&format!("{render} -o alone.npy"));
        sandbox.ok(&format!("{render} -o beside.npy -o whole.png"));
        for part in ["1/3", "2/3", "3/3"] {
            sandbox.ok(&format!("{render} --part {part} -o #.npz"));
        }
        sandbox.ok(&format!("merge . --backend {backend} -o merged.npy -o merged.png"));
        for name in ["alone.npy", "beside.npy", "merged.npy"] {
            assert!(sandbox.read(name) == sandbox.read("plain.npy"), "{name} on {backend}");
        }
        sandbox.ok("merge . --set color.cycles=9 -o faster.png");
        let [whole, merged, faster] = ["whole.png", "merged.png", "faster.png"]
            .map(|name| image::open(sandbox.path(name)).unwrap());
        assert!(whole == merged && whole != faster, "{backend}");
    }
}

/// The two back ends choose nearly the same pixels, and jitter and interpolate them alike.
#[test]
fn a_gpu_makes_the_cells_that_the_cpu_does() {
    for settings in ["", ADAPTIVE, "render.supersample=3; render.adaptive=true; color.slope=1"] {
        let scene = scene("julia-rabbit", &format!("render.size=150x90; {settings}"));
        let [one, other] = devices().map(|device| picture(&scene, &device));
        assert!(error(&one, &other) < 0.2, "{settings}: {}", error(&one, &other));
    }
}
