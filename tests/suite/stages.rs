//! The deterministic algorithm.

use frond::analysis::Measures;
use frond::{Job, Scene};

use crate::support::*;

const UNIT_VIEW: &str = "render.size=500; view.center=[0.5003, 0.4991]; view.height=1.1";

fn area(scene: &Scene, device: &frond::Device) -> f64 {
    coverage(scene, device).iter().map(|share| f64::from(*share)).sum::<f64>()
        * (1.1f64 / 500.0).powi(2)
}

#[test]
fn areas_are_the_published_ones() {
    for (name, share, last) in [("carpet", 8.0 / 9.0f64, 5), ("sierpinski", 0.75, 8)] {
        for count in 0..=last {
            let (scene, exact) = (
                scene(name, &format!("{UNIT_VIEW}; stages.count={count}; stages.shape=square")),
                share.powi(count),
            );
            assert!(
                devices().iter().all(|device| (area(&scene, device) / exact - 1.0).abs() < 0.005),
                "{name} at {count}"
            );
            assert!((Measures::new(&scene).unwrap().area / exact - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn edges_are_crisp_and_copies_leave_no_seams() {
    let quarters = "[game]\nvertices = [[0, 0], [1, 0], [0, 1], [1, 1]]\n[stages]\ncount = 4";
    for device in devices() {
        let drawn = coverage(
            &scene(quarters, "render.size=100; view.center=[0.5, 0.5]; view.height='100/80.5'"),
            &device,
        );
        // The square is 80.5 cells wide, so it covers a quarter of the cells along its border.
        assert!((10..90).all(|row| drawn[row * 100..][8..=10] == [0.0, 0.25, 1.0]
            && drawn[row * 100..][10..90].iter().all(|share| *share == 1.0)));
    }
}

#[test]
fn shapes_may_be_concave_or_have_holes() {
    let shapes = [
        ("triangle", 0.5),
        ("[[0,0], [1,0], [1,1], [0.5,0.2], [0,1]]", 0.6),
        ("[[[0,0], [1,0], [1,1], [0,1]], [[0.2,0.2], [0.7,0.2], [0.7,0.7], [0.2,0.7]]]", 0.75),
        ("[[0,0], [1,1], [1,0], [0,1]]", 0.5),
    ];
    for (shape, exact) in shapes {
        let scene =
            scene("cantor-square", &format!("{UNIT_VIEW}; stages.count=1; stages.shape={shape}"));
        assert!((area(&scene, &cpu()) / (exact * 4.0 / 9.0) - 1.0).abs() < 0.005, "{shape}");
    }
}

#[test]
fn the_ferns_flat_stem_shows() {
    for device in devices() {
        let drawn = coverage(
            &scene(
                "fern",
                "stages.count=1; stages.shape=[[0,0], [1,0], [1,1], [0,1]]; render.size=101; view.center=[0, 0.08]; view.height=0.2",
            ),
            &device,
        );
        assert!((15..85).all(|row| drawn[row * 101..][49..=51] == [0.0, 1.0, 0.0]));
    }
}

/// An L: a black bar down the left of a white page, with a foot to the right.
fn write_silhouette(sandbox: &Sandbox) {
    let is_ink = |x: u32, y: u32| {
        (20..180).contains(&y) && (20..60).contains(&x)
            || (140..180).contains(&y) && (20..180).contains(&x)
    };
    image::GrayImage::from_fn(200, 200, |x, y| [if is_ink(x, y) { 10 } else { 240 }].into())
        .save(sandbox.path("l.png"))
        .unwrap();
}

#[test]
fn a_silhouette_is_traced_upright_and_kept_in_the_scene() {
    let sandbox = Sandbox::new();
    write_silhouette(&sandbox);
    sandbox.write(
        "scene.toml",
        "[game]\nvertices = [[0, 0], [1, 1]]\n[stages]\ncount = 0\nshape = 'l.png'",
    );
    let stored = Scene::open(sandbox.path("scene.toml")).unwrap().to_toml();
    std::fs::remove_file(sandbox.path("l.png")).unwrap();
    let drawn = coverage(&scene(&stored, UNIT_VIEW), &cpu());
    assert_eq!([(80, 80), (420, 80), (420, 420)].map(|(x, y)| drawn[y * 500 + x]), [1.0, 0.0, 1.0]);
    assert!((area(&scene(&stored, UNIT_VIEW), &cpu()) - 7.0 / 16.0).abs() < 0.005);
    sandbox
        .run("render scene.toml")
        .fails(2, &["cannot take a shape from `l.png`", "scene.toml:5"]);
}

/// Whether every lit cell of `from` has one of `to` within two cells.
fn is_within_two(from: &[bool], to: &[bool], width: i32) -> bool {
    let near = |cell: i32| {
        (-2..=2).any(|dy: i32| {
            (-2..=2).any(|dx: i32| {
                dx * dx + dy * dy <= 4 && to.get((cell + dy * width + dx) as usize) == Some(&true)
            })
        })
    };
    (0..from.len() as i32).all(|cell| !from[cell as usize] || near(cell))
}

#[test]
fn three_shapes_converge_on_the_chaos_games_picture() {
    let sandbox = Sandbox::new();
    write_silhouette(&sandbox);
    let shapes = [
        "square".to_owned(),
        "[[3, 1], [5, 1], [4, 6]]".to_owned(),
        sandbox.path("l.png").display().to_string(),
    ];
    for (name, settings) in [
        ("fern", "render.size=800"),
        ("sierpinski", "render.size=400"),
        ("cantor-maze", "render.size=400"),
        ("koch", "render.size=400; view.center=['1/3', 0]; view.zoom=1e6"),
    ] {
        let job =
            Job::new(&scene(name, &format!("{settings}; render.samples=3e8")), &cpu()).unwrap();
        let game: Vec<bool> =
            job.field().unwrap().hits().unwrap().iter().map(|hits| *hits > 0).collect();
        for (index, shape) in shapes.iter().enumerate() {
            let stage =
                job.scene().with_all([("stages.count", "70"), ("stages.shape", shape)]).unwrap();
            let lit: Vec<bool> =
                coverage(&stage, &devices()[index % 2]).iter().map(|share| *share > 0.0).collect();
            let width = stage.size()[0] as i32;
            assert!(
                is_within_two(&lit, &game, width) && is_within_two(&game, &lit, width),
                "{name} from {shape}"
            );
        }
    }
}

#[test]
fn late_stages_neither_fade_nor_thicken() {
    let areas = [13, 20, 60, 1000].map(|count| {
        area(&scene("sierpinski", &format!("{UNIT_VIEW}; stages.count={count}")), &cpu())
    });
    let lit = hits(&scene("sierpinski", UNIT_VIEW), &cpu()).iter().filter(|hits| **hits > 0).count()
        as f64
        * (1.1f64 / 500.0).powi(2);
    assert!(
        areas.iter().all(|area| (0.85..=1.0).contains(&(area / lit))),
        "{areas:?} beside {lit}"
    );
    assert!((areas[3] / areas[0] - 1.0).abs() < 0.03, "{areas:?}");
}

#[test]
fn hausdorff_distances_shrink_by_the_ratio() {
    for (name, first, ratio) in [("carpet", 1.0 / 6.0, 3.0f64), ("sierpinski", 0.25, 2.0)] {
        let distances = Measures::new(&scene(name, "stages.count=9; stages.shape=square"))
            .unwrap()
            .hausdorff_distances;
        assert_eq!(distances.len(), 9);
        assert!(
            (0..9)
                .all(|stage| (distances[stage] * ratio.powi(stage as i32) / first - 1.0).abs()
                    < 1e-6),
            "{name}: {distances:?}"
        );
    }
    assert!(
        Sandbox::new().ok("info carpet --set stages.count=2").contains("stage 1 to 2: 0.0555556")
    );
}

#[test]
fn sub_copies_take_their_maps_colours() {
    for (count, device) in
        [2, 30].into_iter().flat_map(|count| devices().map(|device| (count, device)))
    {
        let picture = picture(
            &scene(
                "sierpinski",
                &format!("{UNIT_VIEW}; stages.count={count}; ifs.colors=['red', 'lime', 'blue']"),
            ),
            &device,
        );
        let whole = |rows: std::ops::Range<usize>, columns: std::ops::Range<usize>| {
            let pixels =
                rows.flat_map(|row| picture.pixels()[row * 500..][columns.clone()].to_vec());
            pixels.map(|pixel| [0, 1, 2].map(|channel| pixel[channel])).max().unwrap()
        };
        assert_eq!(
            [whole(260..500, 0..240), whole(0..240, 0..500), whole(260..500, 260..500)],
            [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
        );
    }
}

#[test]
fn a_stage_that_would_explode_names_one_that_fits() {
    let stage = |count: &str| {
        Job::new(&scene("mavares-4a", &format!("render.size=1000; stages.count={count}")), &cpu())
    };
    let message = stage("40").err().unwrap().to_string();
    assert!(message.contains("the largest that fits is 6"), "{message}");
    assert!(stage("6").is_ok());
}

#[test]
fn a_sheet_lays_out_each_picture_with_a_caption() {
    let sandbox = Sandbox::new();
    sandbox.ok("sheet carpet --stages 2 --size 96 --columns 2 --backend cpu");
    let sheet = image::open(sandbox.path("carpet-sheet.png")).unwrap().into_rgba8();
    assert_eq!(sheet.dimensions(), (192, 224));
    let part =
        |left, top, height| image::imageops::crop_imm(&sheet, left, top, 96, height).to_image();
    assert!(
        part(0, 112, 96)
            == picture(&scene("carpet", "render.size=96; stages.count=2"), &cpu()).into_image()
    );
    assert!(
        part(0, 96, 16) != part(96, 96, 16)
            && part(96, 208, 16).pixels().all(|pixel| pixel.0 == [0, 0, 0, 255])
    );

    sandbox.ok(
        "sheet mavares-7 --size 32 --samples 1e3 --vary vertices=3..5,[[0,0],[1,1]] -o four.png",
    );
    assert_eq!(image::open(sandbox.path("four.png")).unwrap().width(), 128);
    sandbox.run("sheet fern --vary seed=1..500").fails(2, &["limit of 400"]);
    sandbox.run("sheet fern --vary samples=1,x").fails(2, &["render.samples"]);
}

#[test]
fn stage_0_suits_the_figure() {
    let height = 0.75f64.sqrt();
    let heighway = "[ifs]\nmaps = [[0.5, -0.5, 0.5, 0.5, 0, 0], [-0.5, -0.5, 0.5, -0.5, 1, 0]]";
    let rounded = "[ifs]\nmaps = [[0.333, 0, 0, 0.333, 0, 0], [0.167, -0.289, 0.289, 0.167, 0.333, 0], \
        [0.167, 0.289, -0.289, 0.167, 0.5, 0.289], [0.333, 0, 0, 0.333, 0.667, 0]]";
    // Each has the area of its stage 0, and the greatest x and y.
    for (source, shape, area, corner) in [
        ("sierpinski-equilateral", "auto", 18.0 * height, [6.0, 6.0 * height]),
        ("sierpinski-equilateral", "triangle", 18.0 * height, [6.0, 6.0 * height]),
        ("sierpinski-equilateral", "square", 36.0 * height, [6.0, 6.0 * height]),
        ("[game]\nvertices = [[0, 0], [2, 0], [0, 4]]", "triangle", 4.0, [2.0, 4.0]),
        ("[game]\nvertices = 6\nratio = '2/3'", "auto", 3.0 * height, [height, 1.0]),
        // Two vertices in turn lead to a point a third of the way along their side.
        ("square-no-repeat", "auto", 7.0 / 9.0, [1.0, 1.0]),
        ("koch", "auto", 0.0, [1.0, 0.0]),
        ("koch", "hull", height / 6.0, [1.0, height / 3.0]),
        ("koch", "triangle", height / 6.0, [1.0, height / 3.0]),
        (rounded, "auto", 0.0, [1.0, 0.0]),
        (heighway, "auto", 0.0, [1.0, 0.0]),
        ("cantor-set", "auto", 0.0, [1.0, 0.0]),
        ("cantor-set", "square", 1.0, [1.0, 1.0]),
        ("mavares-4a", "auto", 1.0, [1.0, 1.0]),
    ] {
        let measures =
            Measures::new(&scene(source, &format!("stages.count=0; stages.shape={shape}")))
                .unwrap();
        let [x, y] = measures.bounds[1];
        let miss = (measures.area - area).abs() + (x - corner[0]).hypot(y - corner[1]);
        assert!(miss < 1e-6, "{source} from {shape}: {measures:?}");
    }
    let koch = Measures::new(&scene("koch", "stages.count=3")).unwrap();
    assert!(koch.segments == 64 && (koch.length - 64.0 / 27.0).abs() < 1e-12);
}

#[test]
fn every_stage_of_a_hull_covers_the_figure_closely() {
    for name in ["oak-leaf", "fern", "bare-tree", "tree", "crystal", "cantor-maze", "pentagon-star"]
    {
        let job = Job::new(&scene(name, "render.size=100; render.samples=1e6"), &cpu()).unwrap();
        let game =
            Vec::from_iter(job.field().unwrap().hits().unwrap().iter().map(|hits| *hits > 0));
        for count in ["0", "3"] {
            let stage = job.scene().with("stages.count", count).unwrap();
            let lit = Vec::from_iter(coverage(&stage, &cpu()).iter().map(|share| *share > 0.0));
            assert!(is_within_two(&game, &lit, 100), "{name} at {count}");
            assert!((0..100).all(|row| !lit[row] && !lit[100 * row]), "{name} at {count}");
        }
    }
}

#[test]
fn a_picture_is_fitted_to_the_figure_but_not_in_version_1() {
    let sandbox = Sandbox::new();
    write_silhouette(&sandbox);
    let stage = |version: &str, shape: &str| {
        let game = "[game]\nvertices = [[2, 2], [6, 2], [6, 6]]";
        sandbox.write("a.toml", format!("{version}\n{game}\n[stages]\ncount = 0\n{shape}"));
        let stored = Scene::open(sandbox.path("a.toml")).unwrap().to_toml();
        let measures = Measures::new(&Scene::from_toml(&stored).unwrap()).unwrap();
        (measures.bounds, (measures.area * 100.0).round() / 100.0)
    };
    assert_eq!(stage("", "shape = 'l.png'"), ([[2.0, 2.0], [6.0, 6.0]], 7.0));
    // These are what frond 0.3.0 measures.
    for (shape, area) in [("", 1.0), ("shape = 'Triangle'", 0.5), ("shape = 'l.png'", 0.44)] {
        assert_eq!(stage("version = 1", shape), ([[0.0, 0.0], [1.0, 1.0]], area), "{shape}");
    }
}

#[test]
fn a_sheet_replaces_no_file_that_it_reads() {
    let sandbox = Sandbox::new();
    write_silhouette(&sandbox);
    sandbox.ok("render fern --size 8 --samples 9 -o own.png");
    sandbox.write("colors.hex", "ff0000\n00ff00\n");
    for (arguments, file) in [
        ("own.png --stages 1", "own.png"),
        ("fern --stages 1 --set stages.shape=l.png", "l.png"),
        ("fern --set stages.count=1 --vary stages.shape=square,l.png", "l.png"),
        ("fern --vary palette=ice,colors.hex", "colors.hex"),
    ] {
        let before = sandbox.read(file);
        sandbox.run(&format!("sheet {arguments} --size 8 -o {file}")).fails(2, &["would replace"]);
        assert!(sandbox.read(file) == before);
    }
}
