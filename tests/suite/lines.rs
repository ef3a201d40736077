//! Generator curves, trees, L-systems and subdivisions.

use frond::analysis::Measures;
use frond::{Job, Scene};

use crate::support::*;

fn measures(source: &str, settings: &str) -> Measures {
    Measures::new(&scene(source, settings)).unwrap()
}

fn svg(scene: &Scene) -> String {
    let sandbox = Sandbox::new();
    Job::new(scene, &cpu()).unwrap().save(sandbox.path("out.svg")).unwrap();
    String::from_utf8(sandbox.read("out.svg")).unwrap()
}

/// Each step of an SVG's paths: whether it draws, and where it ends, in world units from the origin.
fn steps(source: &str, settings: &str) -> Vec<(bool, [f64; 2])> {
    let text = svg(&scene(
        source,
        &format!("render.size=1000; view.center=[0, 0]; view.height=10; {settings}"),
    ));
    let data: String =
        text.split(" d=\"").skip(1).map(|path| path.split('"').next().unwrap()).collect();
    let step = |step: &str| {
        let numbers: Vec<f64> = step[1..]
            .trim_end_matches('Z')
            .split(' ')
            .map(|number| number.parse().unwrap())
            .collect();
        (step.starts_with('L'), [numbers[0] / 100.0 - 5.0, 5.0 - numbers[1] / 100.0])
    };
    data.replace('M', "\nM").replace('L', "\nL").lines().skip(1).map(step).collect()
}

fn ends(source: &str, settings: &str) -> Vec<[f64; 2]> {
    steps(source, settings).into_iter().filter(|step| step.0).map(|step| step.1).collect()
}

fn is_among(point: &[f64; 2], points: &[[f64; 2]]) -> bool {
    points.iter().any(|other| (other[0] - point[0]).hypot(other[1] - point[1]) < 1e-4)
}

#[test]
fn koch_has_its_segments_length_and_dimension() {
    for depth in 0..=7 {
        let [curve, flake] = ["koch-curve", "koch-snowflake"]
            .map(|name| measures(name, &format!("curve.depth={depth}")));
        assert_eq!((curve.segments, flake.segments), (4u64.pow(depth), 3 * 4u64.pow(depth)));
        assert!((curve.length / (4.0f64 / 3.0).powi(depth as i32) - 1.0).abs() < 1e-10);
        assert!((curve.dimension.unwrap() - 1.26186).abs() < 1e-5);
    }
    // The snowflake's bumps point outwards.
    assert!((measures("koch-snowflake", "").bounds[0][1] + 3f64.sqrt() / 6.0).abs() < 1e-12);
    let lsystem = "[lsystem]\naxiom = '@I27F'\nrules = { f = 'F+F--F+F' }\nangle = 60\norder = 3";
    let curve = ends("koch-curve", "curve.depth=3");
    assert!(curve.len() == 64 && ends(lsystem, "").iter().all(|point| is_among(point, &curve)));
}

#[test]
fn a_line_covers_its_length_times_its_width() {
    for device in devices() {
        let drawn = coverage(
            &scene(
                "koch-curve",
                "curve.depth=1; render.size=400; view.center=[0.5, 0]; view.height='4/3'; color.line_width=3",
            ),
            &device,
        );
        assert!((drawn.iter().sum::<f32>() / (400.0 * 3.0) - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_generator_of_any_scale_and_a_kept_trunk() {
    let eight = "[curve]\ngenerator = [[2,2], [2,3], [1,3], [1,4], [2,4], [3,4], [3,5], [2,5], [2,6]]\ndepth = 2";
    let curve = measures(eight, "");
    assert_eq!(
        (curve.segments, curve.length, curve.dimension.map(|dimension| dimension as f32)),
        (64, 4.0, Some(1.5))
    );
    // Each level keeps one trunk for every branch of the level before.
    assert_eq!(measures("branches", "curve.depth=3").segments, 1 + 4 + 16 + 64);
    assert!(is_among(&[0.0, 1.0], &ends("branches", "curve.depth=3")));
}

#[test]
fn the_turtle_tree_has_its_segments_and_its_symmetry() {
    for depth in [0, 1, 9] {
        assert_eq!(
            measures("turtle-tree", &format!("tree.depth={depth}")).segments,
            (2 << depth) - 1
        );
    }
    let tips = ends("turtle-tree", "tree.depth=6");
    assert!(tips.len() == 127 && tips.iter().all(|[x, y]| is_among(&[-x, *y], &tips)));
    for device in devices() {
        let drawn = coverage(
            &scene("turtle-tree", "render.size=300; view.center=[0, 2]; view.height=6"),
            &device,
        );
        let unlike: f32 = drawn
            .chunks(300)
            .flat_map(|row| row.iter().zip(row.iter().rev()).map(|(a, b)| (a - b).abs()))
            .sum();
        // The samples within a cell are not mirror images, which thin twigs feel.
        assert!(unlike < 0.06 * drawn.iter().sum::<f32>(), "{unlike}");
        // The trunk tapers from 6 cells towards 4.
        let width = |row: usize| drawn[row * 300..][..300].iter().sum::<f32>();
        assert!(
            (width(248) - 5.94).abs() < 0.1 && (width(210) - 4.48).abs() < 0.1,
            "{} {}",
            width(248),
            width(210)
        );
    }
}

#[test]
fn wind_blows_the_way_of_its_sign() {
    let [right, left] =
        [9, -9].map(|wind| measures("turtle-tree-wind", &format!("tree.wind={wind}")).bounds);
    assert!(right[1][0] > -1.2 * right[0][0] && right[1][0] == -left[0][0]);
}

#[test]
fn a_random_branch_is_no_longer_than_its_parent() {
    let lengths = [0, 1, 2, 3].map(|depth| {
        measures("turtle-tree-random", &format!("tree.depth={depth}; tree.shrink=1")).length
    });
    assert!(
        lengths[1] - lengths[0] < 2.0 && lengths[3] - lengths[2] < 2.0 * (lengths[2] - lengths[1])
    );
}

#[test]
fn a_seed_gives_one_figure_which_depth_refines() {
    let figures = [
        ("turtle-tree-random", "tree.depth", ""),
        ("branches-random", "curve.depth", ""),
        ("koch-curve", "curve.depth", "curve.randomness=0.1"),
        ("random-gasket", "gasket.depth", ""),
    ];
    for (name, key, settings) in figures {
        let points = |depth: u32, seed: u32| -> Vec<[f64; 2]> {
            steps(name, &format!("{settings}; {key}={depth}; render.seed={seed}"))
                .into_iter()
                .map(|step| step.1)
                .collect()
        };
        let (coarse, fine, other) = (points(3, 7), points(4, 7), points(4, 8));
        assert!(
            fine == points(4, 7)
                && fine.len() > coarse.len()
                && coarse.iter().all(|point| is_among(point, &fine)),
            "{name}"
        );
        assert!(
            coarse.iter().filter(|point| is_among(point, &other)).count() < coarse.len() / 4,
            "{name}"
        );
    }
    assert!(
        (measures("random-gasket", "gasket.skew=0").area / (3f64.sqrt() / 4.0) - 0.75f64.powi(7))
            .abs()
            < 1e-12
    );
}

#[test]
fn a_deeper_landscape_is_the_same_land() {
    let draw = |settings: &str| {
        picture(
            &scene(
                "landscape",
                &format!(
                    "render.size=96x54; render.supersample=4; view.center=[0, 0]; view.height=0.9; {settings}"
                ),
            ),
            &cpu(),
        )
    };
    let [fine, coarse, other] =
        ["landscape.depth=8", "landscape.depth=6", "landscape.depth=8; render.seed=2"].map(draw);
    let apart = |picture: &frond::Picture| {
        fine.pixels()
            .iter()
            .zip(picture.pixels())
            .map(|(a, b)| u32::from(largest_difference(&[*a], &[*b])))
            .sum::<u32>()
    };
    assert!(3 * apart(&coarse) < apart(&other), "{} {}", apart(&coarse), apart(&other));
    // Snow lies above grass, and there is water.
    let mean_row = |is: fn(&[u8; 4]) -> bool| {
        let rows: Vec<usize> = (0..96 * 54)
            .filter(|pixel| is(&fine.pixels()[*pixel]))
            .map(|pixel| pixel / 96)
            .collect();
        rows.iter().sum::<usize>() / rows.len()
    };
    assert!(
        mean_row(|[r, _, b, _]| *r > 190 && *b > 190)
            < mean_row(|[r, g, b, _]| *g > r.saturating_add(30) && g > b)
    );
    assert!(fine.pixels().iter().any(|[r, _, b, _]| *b > r.saturating_add(60)));
}

#[test]
fn each_turtle_command() {
    let cases: &[(&str, u32, &[[f64; 2]])] = &[
        ("F+F--f", 90, &[[1.0, 0.0], [1.0, 1.0], [1.0, 0.0]]),
        ("GF X", 90, &[[2.0, 0.0]]),
        ("|F", 90, &[[-1.0, 0.0]]),
        ("|F", 120, &[[-0.5, 0.86603]]),
        ("+D\\90DM/180DF", 90, &[[1.0, 0.0], [1.0, 1.0], [1.0, 1.0], [1.0, 2.0]]),
        ("!+F\\90D!+F", 90, &[[0.0, -1.0], [0.0, -2.0], [1.0, -2.0]]),
        ("@2F@IQ4F@.5F", 90, &[[2.0, 0.0], [3.0, 0.0], [3.5, 0.0]]),
        ("[+!@2\\45F]+FD", 90, &[[0.0, 2.0], [0.0, 1.0], [1.0, 1.0]]),
    ];
    for (axiom, angle, expected) in cases {
        let drawn = ends(
            "[lsystem]\ndialect = 'fractint'\naxiom = 'F'",
            &format!("lsystem.axiom='{axiom}'; lsystem.angle={angle}"),
        );
        assert!(
            drawn.len() == expected.len()
                && drawn.iter().zip(*expected).all(|(a, b)| is_among(a, &[*b])),
            "{axiom}: {drawn:?}"
        );
    }
    let colors = svg(&scene("[lsystem]\naxiom = 'C2F<1F>1F[C9]F'", ""));
    let colors: Vec<&str> = colors.split("stroke=\"").skip(1).map(|rest| &rest[..7]).collect();
    assert!(colors.len() == 3 && colors[0] == colors[2] && colors[0] != colors[1], "{colors:?}");
    assert_eq!(
        measures("[lsystem]\naxiom = 'FFX'\nrules = { F = '', X = 'FX' }\norder = 5", "").segments,
        1
    );
}

#[test]
fn a_depth_that_would_explode_names_the_largest_that_fits() {
    for (name, key, largest) in [
        ("koch-curve", "curve.depth", 13),
        ("turtle-tree", "tree.depth", 25),
        ("dragon", "lsystem.order", 24),
        ("random-gasket", "gasket.depth", 16),
        ("landscape", "landscape.depth", 11),
    ] {
        let with = |depth: u32| Scene::preset(name).unwrap().with(key, &depth.to_string());
        assert!(
            with(100)
                .unwrap_err()
                .to_string()
                .contains(&format!("the largest that fits is {largest}")),
            "{:?}",
            with(100)
        );
        assert!(with(largest).is_ok() && with(largest + 1).is_err());
    }
}

#[test]
fn faults_in_a_construction_are_named() {
    let cases = [
        ("[lsystem]\naxiom = 'F[F'", "no `]`"),
        ("[lsystem]\naxiom = '@I0F'", "usable number"),
        (
            "[lsystem]\ndialect = 'fractint'\naxiom = 'F'\nrules = { F = 'f', f = 'F' }",
            "ignore case",
        ),
        ("[lsystem]\naxiom = 'F'\nrules = { FF = 'F' }", "single symbol"),
        ("[curve]\ngenerator = [[0, 0], [1, 1], [0, 0]]", "ends where it begins"),
        ("[curve]", "has no `generator`"),
        ("[mandelbrot]\n[stages]", "needs an [ifs] or a [game]"),
    ];
    for (text, phrase) in cases {
        assert!(Scene::from_toml(text).unwrap_err().to_string().contains(phrase), "{text}");
    }
    assert!(
        report(&scene("hilbert", "lsystem.order=0; render.size=9"), &cpu()).warnings[0]
            .message
            .contains("draws nothing")
    );
    assert!(
        report(&scene("hilbert", "view.center=[900, 0]; view.height=1; render.size=9"), &gpu())
            .warnings[0]
            .message
            .contains("misses the figure")
    );
}

#[test]
fn both_back_ends_draw_every_construction_alike() {
    for scene in Scene::presets()
        .map(|name| scene(name, "render.size=160x120"))
        .filter(|scene| scene.depth_key().is_some())
    {
        let scene = scene.with(scene.depth_key().unwrap(), "5").unwrap();
        let [on_cpu, on_gpu] = devices().map(|device| coverage(&scene, &device));
        assert!(
            on_cpu.iter().sum::<f32>() > 50.0
                && on_cpu.iter().zip(&on_gpu).all(|(a, b)| (a - b).abs() <= 1.0 / 16.0),
            "{}",
            scene.name()
        );
        let field = field(&scene, &gpu());
        let [on_cpu, on_gpu] =
            devices().map(|device| Job::new(&scene, &device).unwrap().develop(&field).unwrap());
        assert!(largest_difference(on_cpu.pixels(), on_gpu.pixels()) <= 2, "{}", scene.name());
    }
}

#[test]
fn an_svg_holds_every_piece_and_keeps_the_title_as_text() {
    let stage =
        svg(&scene("carpet", "stages.count=2").with("title", "</title><script>&\u{1}").unwrap());
    assert_eq!((stage.matches('Z').count(), stage.matches("<path ").count()), (64, 64));
    let is_element = |line: &str| line.starts_with('<') && line.ends_with('>');
    let others = [
        scene("plant", "overlay.axes=true"),
        scene("dragon", "lsystem.order=16; color.by=solid"),
        scene("random-gasket", ""),
    ];
    assert!(
        stage.lines().all(is_element)
            && others.iter().all(|scene| svg(scene).lines().all(is_element))
    );
    assert!(
        stage.contains("<title>&lt;/title&gt;&lt;script&gt;&amp; </title>")
            && stage.ends_with("</svg>\n")
    );
    let sandbox = Sandbox::new();
    sandbox.run("render fern -o a.svg").fails(2, &["[stages]"]);
    sandbox.run("render carpet --size 50 --set stages.count=9 -o a.svg").fails(2, &["SVG's limit"]);
    sandbox.ok("render dragon --size 50x40 -o a.npy -o a.svg");
    assert_eq!(read_npy::<f32>(&sandbox.path("a.npy")).0, [40, 50]);
}
