use super::*;
use crate::Backend;
use crate::film::{Field, Plane, PlaneOf};
use crate::platform::threads::block_on;
use crate::progress::unobserved;

/// Returns a preview's Field, with the samples that it is exposed for. Its frame is so long that no
/// machine's speed changes it.
fn sketch(preview: &mut Preview, scene: &Scene, samples: u64) -> (Field, u64) {
    preview.begin(scene);
    preview.pace = Pace::affording(samples);
    let field = async |renderer: &mut Renderer| renderer.read(renderer.rows.clone()).await;
    let drawn = block_on(preview.draw(scene, Effort::Coarseness(1.0), &mut unobserved, field));
    drawn.map(|drawn| (drawn.picture, drawn.samples.unwrap_or(0))).unwrap()
}

fn previews() -> [Preview; 2] {
    [Backend::Cpu, Backend::Gpu]
        .map(|it| Preview::new(&Device::new(it).unwrap(), Duration::from_secs(100)))
}

fn scene(preset: &str, settings: &[(&str, &str)]) -> Scene {
    let sized = Scene::preset(preset).unwrap().with("render.size", "96x72").unwrap();
    sized.with_all(settings.iter().copied()).unwrap()
}

fn exact(scene: &Scene) -> Field {
    Job::new(scene, &Device::new(Backend::Cpu).unwrap()).unwrap().field().unwrap()
}

fn sums(field: &Field, plane: Plane) -> &[u64] {
    field.get(PlaneOf::added(plane.name))
}

/// Returns the share of one's weight that would have to move to make it the other.
fn distance(one: &[u64], other: &[u64]) -> f64 {
    let [first, second] = [one, other].map(|counts| counts.iter().sum::<u64>() as f64);
    one.iter().zip(other).map(|(a, b)| (*a as f64 / first - *b as f64 / second).abs() / 2.0).sum()
}

#[test]
fn samples_that_are_carried_over_make_the_true_picture_with_less_noise() {
    let view = [("view.center", "[0, 5]"), ("view.height", "11"), ("color.by", "address")];
    let faint = [("flame.xforms.2.opacity", "0.5")];
    for scene in [scene("fern", &view), scene("flame-julian", &[]), scene("flame-julian", &faint)] {
        let scene = scene.with("render.samples", "2e7").unwrap();
        let truth = exact(&scene);
        for mut preview in previews() {
            let previews = Vec::from_iter((0..25).map(|_| sketch(&mut preview, &scene, 100_000)));
            let (first, few) = &previews[0];
            let (last, many) = &previews[24];
            assert!(*few == 100_000 && *many > 900_000, "{few}, {many}");
            for plane in scene.film().planes() {
                let sums = [first, last, &truth].map(|field| sums(field, *plane));
                let [before, after] = [0, 1].map(|at| distance(sums[at], sums[2]));
                assert!(after < 0.4 * before, "{}: {before}, {after}", plane.name);
                let [own, theirs] = [1, 2].map(|at| sums[at].iter().sum::<u64>() as f64);
                assert!((own / *many as f64 / (theirs / 2e7) - 1.0).abs() < 0.02, "{}", plane.name);
            }
        }
    }
}

#[test]
fn a_figure_that_jumps_leaves_nothing_behind_in_the_film_that_it_reuses() {
    let [here, there] = ["[0, 5]", "[3, 6]"].map(|center| {
        scene("fern", &[("view.center", center), ("view.height", "20"), ("color.by", "address")])
    });
    for (mut used, mut fresh) in previews().into_iter().zip(previews()) {
        sketch(&mut used, &here.with("render.size", "200").unwrap(), 50_000);
        sketch(&mut used, &here, 50_000);
        let [after, alone] = [&mut used, &mut fresh].map(|it| sketch(it, &there, 50_000));
        assert!(after == alone && after.1 == 50_000);
    }
}

#[test]
fn a_gesture_allocates_no_film_and_compiles_nothing() {
    let gestures = [
        (
            "fern",
            "view",
            ["auto", "{ center = [1, 6], height = 9 }", "{ center = [1, 6], height = 0.1 }"],
        ),
        ("mavares-4a", "game.ratio", ["2", "2.0000004", "1.5"]),
        ("flame-julian", "flame.xforms.1.map.rotate", ["45", "45.01", "80"]),
        ("zoom-spiral", "view.height", ["2e-4", "1", "1e-40"]),
    ];
    for (preset, key, values) in gestures {
        let scenes = values.map(|it| scene(preset, &[("render.samples", "1e6"), (key, it)]));
        for mut preview in previews() {
            let mut renderer =
                preview.job(&scenes[0], &mut unobserved).unwrap().renderer().unwrap();
            renderer.run(1000).and_then(|()| renderer.picture()).unwrap();
            drop(renderer);
            preview.prepare(&mut unobserved).unwrap();
            let counts = |Preview { device, .. }: &Preview| {
                (
                    device.recycler.allocations(),
                    device.gpu.as_ref().map(|gpu| gpu.pipelines.count()),
                )
            };
            let before = counts(&preview);
            for (scene, coarseness) in scenes.iter().cycle().zip([2.0, 2.0, 1.0, 4.0, 1.0, 3.0]) {
                preview.pace = Pace::affording(100_000);
                let effort = Effort::Coarseness(coarseness);
                block_on(preview.draw(scene, effort, &mut unobserved, Renderer::paint_picture))
                    .unwrap();
            }
            assert!(before.0 > 0);
            assert_eq!(counts(&preview), before, "{preset} on {preview:?}");
        }
    }
}

#[test]
fn a_scene_of_few_samples_never_gets_more() {
    let scene = scene("fern", &[("render.samples", "1500")]);
    let [mut preview, _] = previews();
    for affordable in [1000, 1000, 1000, 5000, 5000] {
        let (field, samples) = sketch(&mut preview, &scene, affordable);
        assert_eq!([field.hits().unwrap().iter().sum(), samples], [affordable.min(1500); 2]);
    }
}

/// Its first tenth is a much smaller figure.
#[test]
fn a_tenth_of_the_samples_show_the_whole_of_a_wandering_orbit() {
    let device = Device::new(Backend::Cpu).unwrap();
    let scene = Job::new(&scene("mavares-4a", &[]), &device).unwrap().scene().clone();
    let [truth, start] =
        ["1e7", "1e6"].map(|all| exact(&scene.with("render.samples", all).unwrap()));
    assert!(distance(start.hits().unwrap(), truth.hits().unwrap()) > 0.5);
    for mut preview in previews() {
        let (field, samples) = sketch(&mut preview, &scene, 1_000_000);
        let distance = distance(field.hits().unwrap(), truth.hits().unwrap());
        assert!(samples == 1_000_000 && distance < 0.15, "{samples}: {distance}");
    }
}

#[test]
fn a_deep_view_that_moves_has_the_true_counts() {
    let start = scene("zoom-star", &[]);
    let (center, _) = start.settings.resolved_view().unwrap();
    let [x, y] = [&center.re, &center.im].map(crate::math::big::to_text);
    let at = |step: i32| {
        let center = format!("['{x} + {step}e-102', '{y}']");
        let height = format!("{:e}", 4.52e-102 * 1.5f64.powi(-step));
        start.with_all([("view.center", center), ("view.height", height)]).unwrap()
    };
    for mut preview in previews() {
        preview.job(&start, &mut unobserved).unwrap();
        for step in [1, 2, -1, -3, 4] {
            let (field, _) = sketch(&mut preview, &at(step), 1);
            let truth = exact(&at(step));
            let pairs = field.escapes().unwrap().iter().zip(truth.escapes().unwrap());
            let unlike = pairs.filter(|(own, theirs)| own != theirs).count();
            assert!(unlike < 96 * 72 / 50, "step {step}: {unlike}");
        }
    }
}

/// 0 is attracted at the first two, and escapes only slowly at the last.
#[test]
fn a_julia_set_that_changes_has_the_true_counts() {
    let at = |c: &str| {
        scene(
            "julia-rabbit",
            &[
                ("julia.c", c),
                ("julia.iterations", "900"),
                ("view", "{ center = [0, 0], height = 3 }"),
            ],
        )
    };
    let [mut preview, _] = previews();
    preview.job(&at("0"), &mut unobserved).unwrap();
    for c in ["-1", "-0.12 + 0.75i", "0.2501"] {
        assert_eq!(sketch(&mut preview, &at(c), 1).0.escapes(), exact(&at(c)).escapes(), "{c}");
    }
}

#[test]
fn every_preset_has_a_preview_with_about_its_own_light() {
    let device = Device::new(Backend::Cpu).unwrap();
    let light = |picture: &Picture| {
        let levels = picture.pixels().iter().flat_map(|pixel| &pixel[..3]);
        levels.map(|level| f64::from(*level)).sum::<f64>() / picture.pixels().len() as f64
    };
    let mut preview = Preview::new(&device, Duration::from_secs(100));
    for name in Scene::presets() {
        let scene = scene(name, &[("render.size", "192x144"), ("render.supersample", "1")]);
        let scene =
            scene.with("render.samples", &scene.samples().min(2_000_000).to_string()).unwrap();
        let truth = Job::new(&scene, &device).unwrap().picture().unwrap();
        preview.job(&scene, &mut unobserved).unwrap();
        preview.pace = Pace::affording(500_000);
        // By then it has forgotten the exact levels that it started from.
        for _ in 0..12 {
            let mut job = block_on(preview.plan_quickly(&scene, 500_000, &mut unobserved)).unwrap();
            preview.exposure.steady(&mut job, preview.job.as_ref());
            preview.job = Some(job);
        }
        let drawn = block_on(preview.draw(
            &scene,
            Effort::Coarseness(1.0),
            &mut unobserved,
            Renderer::paint_picture,
        ));
        let ratio = light(&drawn.unwrap().picture) / light(&truth);
        // Each step of this orbit is a place of its own on a line, so half of them leave dashes.
        let least = if name == "mavares-5" { 0.5 } else { 0.85 };
        assert!((least..1.15).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn the_first_preview_after_a_deep_zoom_has_the_colours_of_its_picture() {
    for (preset, zoom) in
        [("zoom-star", "8"), ("zoom-spiral", "8"), ("zoom-minibrot", "3"), ("zoom-rings", "1.5")]
    {
        let [mut preview, _] = previews();
        let start = scene(preset, &[("render.size", "192x144")]);
        preview.job(&start, &mut unobserved).unwrap();
        let moved = start.with("view.zoom", zoom).unwrap();
        let sketch = block_on(preview.draw(
            &moved,
            Effort::Coarseness(4.0),
            &mut unobserved,
            Renderer::paint_picture,
        ));
        let exact = preview.job(&moved, &mut unobserved).unwrap().picture().unwrap();
        let [sketch, exact] = [sketch.unwrap().picture, exact].map(|picture| {
            let pixels = picture.pixels();
            [0, 1, 2].map(|at| {
                pixels.iter().map(|pixel| f64::from(pixel[at])).sum::<f64>() / pixels.len() as f64
            })
        });
        assert!(
            (0..3).all(|at| (sketch[at] - exact[at]).abs() < 10.0),
            "{preset}: {sketch:?}, {exact:?}"
        );
    }
}
