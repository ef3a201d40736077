//! `render.filter`: smooth edges, and a weight that supersampling leaves alone.

use frond::{Backend, Job, Picture, Scene};

use crate::support::*;

fn decoded(level: f64) -> f64 {
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// Each pixel's luminance in linear light, as it is over black.
fn lights(picture: &Picture) -> Vec<f64> {
    let light = |pixel: &[u8; 4]| {
        let [r, g, b, alpha] = pixel.map(|level| f64::from(level) / 255.0);
        0.2126 * decoded(r * alpha) + 0.7152 * decoded(g * alpha) + 0.0722 * decoded(b * alpha)
    };
    picture.pixels().iter().map(light).collect()
}

/// The light that a figure adds to its background, or takes from it.
fn weight(scene: &Scene, background: f64) -> f64 {
    lights(&picture(scene, &cpu())).iter().map(|light| light - background).sum()
}

#[test]
fn a_figure_keeps_its_weight_at_any_supersample_on_any_background() {
    let figures = [
        ("koch", "render.samples=3e5"),
        ("fern", "render.samples=3e5"),
        ("chaos-game", "render.samples=300; overlay.vertices=false; color.point_size=2.5"),
        ("koch", "stages.count=7"),
        ("plant", "lsystem.order=6"),
        ("ikeda", "render.samples=1e5"),
    ];
    let backgrounds = [
        ("black", 0.0),
        ("white", 1.0),
        ("'#404040'", decoded(64.0 / 255.0)),
        ("transparent", 0.0),
    ];
    for (name, settings) in figures {
        for ((background, light), supersample) in backgrounds.into_iter().zip([3, 4, 8, 2]) {
            let plain = scene(
                name,
                &format!(
                    "render.size=120x80; render.supersample=1; color.background={background}; {settings}"
                ),
            );
            let fine = plain.with("render.supersample", &supersample.to_string()).unwrap();
            let usual = weight(&plain, light);
            for filter in ["box", "lanczos"] {
                let ratio = weight(&fine.with("render.filter", filter).unwrap(), light) / usual;
                assert!((ratio - 1.0).abs() < 0.1, "{name} on {background}, {filter}: {ratio}");
            }
        }
    }
}

#[test]
fn an_orbit_is_the_average_of_shifted_pictures_without_supersampling() {
    let settings = "render.size=60x40; render.samples=2e4; view.height=12; color.point_size=2.4; \
        color.depth=1; color.levels={share=0.002, side=0.03, thinning=1.7, contrast=4, dimension=1.7}";
    let (cell, mut mean) = (12.0 / 40.0 / 3.0, vec![0.0; 60 * 40]);
    for place in 0..9 {
        let [x, y] = [place % 3, place / 3].map(|cells| f64::from(cells - 1) * cell);
        let shifted = scene("fern", &format!("{settings}; view.center=[{x}, {}]", 5.0 + y));
        let lights = lights(&picture(&shifted, &cpu()));
        mean.iter_mut().zip(lights).for_each(|(mean, light)| *mean += light / 9.0);
    }
    let fine = format!("{settings}; view.center=[0, 5]; render.supersample=3; render.filter=box");
    let drawn = lights(&picture(&scene("fern", &fine), &cpu()));
    assert!(mean.iter().sum::<f64>() > 50.0);
    for (pixel, (drawn, mean)) in drawn.iter().zip(mean).enumerate() {
        assert!((drawn - mean).abs() < 0.01, "pixel {pixel}: {drawn} for {mean}");
    }
}

#[test]
fn an_edge_is_the_integral_of_the_filter() {
    /// The share of a filter that lies beyond `x`, which is not negative.
    type Tail = fn(f64) -> f64;
    let tails: [(&str, Tail); 3] = [
        ("box", |x| (0.5 - x).max(0.0)),
        ("tent", |x| (1.0 - x).max(0.0).powi(2) / 2.0),
        // Its lobe is cut off, which would otherwise draw a rim.
        ("mitchell", |x| {
            (0.5 - (5.25 * x.powi(4) - 12.0 * x.powi(3) + 16.0 * x) / 18.0).max(0.0)
                * f64::from(x < 1.0)
        }),
    ];
    // All is white to the left of x = 0.25 and below y = 0.5, and a pixel is one unit.
    let corner = "[ifs]\nmaps = [[0.5, 0, 0, 0.5, 0, 0]]\n\
        [stages]\ncount = 0\nshape = [[-99, -99], [0.25, -99], [0.25, 0.5], [-99, 0.5]]";
    let view = "render.size=10; view.center=[0, 0]; view.height=10; color.palette=white";
    for ((filter, tail), device) in tails.iter().flat_map(|it| devices().map(|device| (it, device)))
    {
        let covered = |past: f64| if past < 0.0 { 1.0 - tail(-past) } else { tail(past) };
        let scene = scene(corner, &format!("{view}; render.supersample=4; render.filter={filter}"));
        for (pixel, light) in lights(&picture(&scene, &device)).into_iter().enumerate() {
            let (x, y) = ((pixel % 10) as f64 - 4.5, 4.5 - (pixel / 10) as f64);
            let truth = covered(x - 0.25) * covered(y - 0.5);
            assert!((light - truth).abs() < 0.005, "{filter} at {x}, {y}: {light} for {truth}");
        }
    }
}

#[test]
fn a_figure_that_fills_the_view_is_no_darker_at_the_rim() {
    let square = "[game]\nvertices = [[-1, -1], [1, -1], [1, 1], [-1, 1]]\nratio = 0.5";
    for (size, supersample) in [("8", 4), ("8", 3), ("1", 8), ("9x2", 2)] {
        let settings = format!(
            "render.size={size}; render.supersample={supersample}; render.filter=gaussian; \
             render.samples=2e6; view.center=[0, 0]; view.height=0.4"
        );
        let picture = picture(&scene(square, &settings), &cpu());
        let even = vec![picture.pixels()[picture.pixels().len() / 2]; picture.pixels().len()];
        assert!(even[0][0] > 50 && largest_difference(picture.pixels(), &even) <= 3, "{size}");
    }
}

#[test]
fn tiles_and_parts_change_no_pixel() {
    let scenes = [
        "chaos-game --samples 500 --set color.point_size=5 --set render.supersample=2",
        "fern --samples 1e5 --set color.by=time --set render.supersample=3",
        "sierpinski --set stages.count=9 --set color.depth=2 --set render.supersample=4",
        "mandelbrot --set color.slope=1 --set render.supersample=2",
        "flame-julian --samples 3e4 --set render.supersample=2",
        "koch --samples 1e5",
    ];
    for (scene, backend) in scenes.iter().flat_map(|scene| [(scene, "cpu"), (scene, "gpu")]) {
        let sandbox = Sandbox::new();
        let render =
            format!("render {scene} --size 48x37 --set render.filter=lanczos --backend {backend}");
        sandbox.ok(&format!("{render} -o whole.png"));
        for part in ["1/2", "2/2"] {
            sandbox.ok(&format!("{render} --tile 7 --part {part} -o #.npz"));
        }
        sandbox.ok(&format!("merge . --backend {backend} --tile 3 -o sum.png"));
        sandbox.ok(&format!("{render} --tile 7 -o tiled.png"));
        for other in ["sum.png", "tiled.png"] {
            assert!(sandbox.read(other) == sandbox.read("whole.png"), "{render}: {other}");
        }
    }
}

#[test]
fn a_halo_counts_no_hit_twice() {
    let settings = "render.size=32; render.samples=2e4; render.supersample=2; render.filter=tent";
    let tiled = device_with(Backend::Cpu, |options| options.tile_rows = Some(5));
    let scene = scene("buddhabrot", settings);
    assert_eq!(report(&scene, &tiled).hits, report(&scene, &cpu()).hits);
    assert!(picture(&scene, &tiled) == picture(&scene, &cpu()));
}

#[test]
fn both_back_ends_colour_crowded_lines_alike() {
    let scene =
        scene("plant", "render.size=64; lsystem.order=5; render.supersample=3; render.filter=box");
    let [on_cpu, on_gpu] = devices().map(|device| picture(&scene, &device));
    assert!(largest_difference(on_cpu.pixels(), on_gpu.pixels()) <= 8);
}

#[test]
fn the_shaders_filter_pool_and_mark_as_the_cpu_does() {
    let figures = [
        ("fern", "render.samples=1e5; color.by=time; color.background=transparent"),
        ("chaos-game", "render.samples=300; color.point_size=4.5; overlay.axes=true"),
        ("plant", "lsystem.order=4; color.background=white"),
        ("mandelbrot", "overlay.axes=red"),
    ];
    for (name, settings) in figures {
        let filters = ["gaussian", "box", "lanczos", "tent", "mitchell"];
        for (supersample, filter) in (1..).zip(filters) {
            let smoothing = format!("render.supersample={supersample}; render.filter={filter}");
            let scene = scene(name, &format!("render.size=91x70; {smoothing}; {settings}"));
            let field = field(&scene, &cpu());
            let [on_cpu, on_gpu] =
                devices().map(|device| Job::new(&scene, &device).unwrap().develop(&field).unwrap());
            let apart =
                lights(&on_cpu).into_iter().zip(lights(&on_gpu)).map(|(a, b)| (a - b).abs());
            assert!(apart.fold(0.0, f64::max) < 0.01, "{name}, {smoothing}");
        }
    }
}

#[test]
fn saved_counts_take_a_filter_later() {
    let (sandbox, fine) = (Sandbox::new(), "--size 32 --backend cpu --set render.supersample=2");
    let koch = format!("koch {fine} --samples 1e5 --set view.center=[0.5,0] --set view.height=1");
    sandbox.ok(&format!("render {koch} -o koch.npz -o plain.png"));
    sandbox.ok(&format!("render {koch} --set render.filter=tent -o direct.png"));
    sandbox.ok("merge koch.npz --set render.filter=tent -o later.png");
    let pixels = |name: &str| {
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(sandbox.read(name))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    };
    assert!(
        pixels("later.png") == pixels("direct.png") && pixels("later.png") != pixels("plain.png")
    );

    sandbox.run("render koch --set render.filter=lancos").fails(2, &["render.filter", "lanczos"]);
}

#[test]
fn a_filter_leaves_an_svg_in_pixels() {
    let (sandbox, render) = (Sandbox::new(), "render hilbert --size 64 --set lsystem.order=2");
    let paths = |flags: &str| {
        sandbox.ok(&format!("{render} {flags} -o a.svg"));
        let text = String::from_utf8(sandbox.read("a.svg")).unwrap();
        Vec::from_iter(text.lines().filter(|line| line.contains("<path")).map(str::to_owned))
    };
    assert!(!paths("").is_empty());
    assert_eq!(paths("--set render.supersample=4 --set render.filter=box"), paths(""));
}

#[test]
fn a_dive_is_filtered_once() {
    let still = scene("zoom-spiral", "render.size=48x27");
    let dive = still.dive(Some(1.0), 2.0, &cpu(), &mut |_| std::ops::ControlFlow::Continue(()));
    let plain = Job::new(&dive.unwrap(), &cpu()).unwrap();
    let filtered = Job::new(&plain.scene().with("render.filter", "tent").unwrap(), &cpu()).unwrap();
    assert!(plain.field().unwrap() == filtered.field().unwrap());
    let [sharp, soft] = [plain, filtered].map(|job| lights(&job.picture().unwrap()));
    // Over squares of even light, a tent's weights are 1/8, 3/4 and 1/8.
    let weights = [0.125, 0.75, 0.125];
    for pixel in (48..26 * 48).filter(|pixel| (1..47).contains(&(pixel % 48))) {
        let near = |at: usize| {
            sharp[pixel + at / 3 * 48 + at % 3 - 49] * weights[at / 3] * weights[at % 3]
        };
        assert!((soft[pixel] - (0..9).map(near).sum::<f64>()).abs() < 0.006, "pixel {pixel}");
    }
}
