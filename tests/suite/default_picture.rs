//! What a scene with no flags gives: smooth edges, a steady weight, and counts for each pixel.

use frond::{Job, Picture, Quality, Scene};

use crate::support::*;

/// The root mean square difference, in levels.
fn error(drawn: &Picture, truth: &Picture) -> f64 {
    let levels = drawn.pixels().as_flattened().iter().zip(truth.pixels().as_flattened());
    let squares: f64 = levels.map(|(own, truth)| f64::from(own.abs_diff(*truth)).powi(2)).sum();
    (squares / drawn.pixels().len() as f64).sqrt()
}

#[test]
fn it_is_much_nearer_to_a_print_than_a_draft_is() {
    for name in ["fern", "koch", "sierpinski", "hilbert", "plant", "flame-julian", "clifford"] {
        let plain = scene(name, "render.size=160x90");
        let [draft, print] = [Quality::Draft, Quality::Print]
            .map(|quality| picture(&plain.with_quality(quality).unwrap(), &cpu()));
        let ratio = error(&picture(&plain, &cpu()), &print) / error(&draft, &print);
        assert!(ratio < 0.6, "{name}: {ratio}");
    }
}

#[test]
fn counts_are_those_of_one_cell_for_each_pixel_by_every_route() {
    let scenes = [
        "fern --samples 1e6 --set color.by=time",
        "fern --samples 1e6 --set view.center=[2.6556,9.9585] --set view.height=0.01",
        "sierpinski --samples 1e6 --set view.center=[0.5,0.5] --set view.height=1",
        "square-no-repeat --samples 1e6",
        "plant --set lsystem.order=4",
        "koch --set stages.count=5",
    ];
    for (scene, backend) in scenes.iter().flat_map(|scene| [(scene, "cpu"), (scene, "gpu")]) {
        let sandbox = Sandbox::new();
        let render = format!("render {scene} --size 45x32 --backend {backend}");
        sandbox.ok(&format!("{render} --set render.supersample=1 -o plain.npy -o plain.png"));
        sandbox.ok(&format!("{render} -o alone.npy"));
        sandbox.ok(&format!("{render} --tile 7 -o beside.npy -o smooth.png"));
        for part in ["1/2", "2/2"] {
            sandbox.ok(&format!("{render} --part {part} -o #.npz"));
        }
        sandbox.ok(&format!("merge . --backend {backend} -o merged.npy -o merged.png"));
        for name in ["alone.npy", "beside.npy", "merged.npy"] {
            assert!(sandbox.read(name) == sandbox.read("plain.npy"), "{render}: {name}");
        }
        let [plain, smooth, merged] = ["plain.png", "smooth.png", "merged.png"]
            .map(|it| image::open(sandbox.path(it)).unwrap());
        assert!(smooth == merged && smooth != plain, "{render}");
    }
}

#[test]
fn an_orbit_whose_samples_are_its_figure_is_not_supersampled() {
    for name in ["mavares-4a", "chaos-game"] {
        let plain = scene(name, "render.size=64");
        let single = plain.with("render.supersample", "1").unwrap();
        assert!(picture(&plain, &cpu()) == picture(&single, &cpu()), "{name}");
    }
}

#[test]
fn version_1_keeps_its_cells_its_samples_and_its_dots() {
    let old = |more: &str| {
        let text =
            format!("version = 1\n[game]\nratio = 0.62\n[render]\nsize = [1800, 400]\n{more}");
        Job::new(&Scene::from_toml(&text).unwrap(), &cpu()).unwrap()
    };
    let samples = |more: &str| old(more).scene().value("render.samples").unwrap();
    assert_eq!(samples("supersample = 2"), "144000000");
    assert_eq!(samples("supersample = 2\nfilter = 'box'"), "36000000");
    let spills = |job: Job| {
        let (drawn, field) = (job.picture().unwrap(), job.field().unwrap());
        let mut pixels = drawn.pixels().iter().zip(field.hits().unwrap());
        pixels.any(|(pixel, hits)| *hits == 0 && pixel[..3] != [0; 3])
    };
    assert!(!spills(old("")));
    assert!(spills(old("supersample = 2")) && spills(old("[color]\nkeep_weight = true")));
}

/// The mean level that a figure adds to a black background, or takes from a white one.
fn weight(name: &str, settings: &str) -> f64 {
    let picture = picture(&scene(name, settings), &cpu());
    let background = picture.pixels()[0][1];
    let levels = picture.pixels().iter().flat_map(|pixel| &pixel[..3]);
    let sum: u64 = levels.map(|level| u64::from(level.abs_diff(background))).sum();
    sum as f64 / picture.pixels().len() as f64
}

const THIN: [&str; 3] = ["koch", "cantor-square", "mavares-4b"];

#[test]
fn a_thin_figure_keeps_its_weight_in_a_larger_picture() {
    for (name, background) in THIN.into_iter().zip(["black", "white", "black"]) {
        let at = |size: &str| {
            weight(
                name,
                &format!("render.size={size}; render.samples=1e7; color.background={background}"),
            )
        };
        let small = at("1000x500");
        for size in ["1500x750", "2000x1000", "4000x2000"] {
            let ratio = at(size) / small;
            assert!((0.7..1.3).contains(&ratio), "{name} at {size}: {ratio}");
        }
    }
}

#[test]
fn more_samples_never_make_a_figure_fainter() {
    for name in ["koch", "cantor-square", "sierpinski"] {
        for size in ["600x400", "2400x1600"] {
            let weights =
                ["1e2", "1e3", "3e3", "1e4", "3e4", "1e5", "3e5", "1e6", "1e7"].map(|samples| {
                    weight(name, &format!("render.size={size}; render.samples={samples}"))
                });
            let rises = weights.windows(2).all(|pair| pair[1] > 0.98 * pair[0]);
            assert!(rises, "{name} at {size}: {weights:?}");
        }
    }
}

#[test]
fn no_sample_lies_on_the_spike_of_the_mandelbrot_set() {
    let view = "render.size=16; view.center=[-1.9, 0]; view.height=1e-3; mandelbrot.iterations=1e4";
    let white = scene("mandelbrot", &format!("{view}; color.shading=none; color.palette=white"));
    for device in devices() {
        assert_eq!(picture(&white, &device).pixels(), [[255; 4]; 256]);
    }
}
