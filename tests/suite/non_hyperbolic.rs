//! Orbits that do not forget their past.

use frond::analysis::Orbit;
use frond::{Job, Scene};

use crate::support::plain::{self, Row, View, similarity};
use crate::support::*;

/// Compares 4x4 blocks with the plain loop's. Returns the share of the samples that is in view.
#[track_caller]
fn assert_is_the_plain_orbit(
    scene: &Scene,
    rows: &[Row],
    start: [f64; 2],
    samples: usize,
    skips_middle: bool,
) -> f64 {
    let jobs = devices().map(|device| Job::new(scene, &device).unwrap());
    assert_eq!(
        jobs[0].scene().to_toml(),
        jobs[1].scene().to_toml(),
        "the back ends frame it differently"
    );
    let view = View::of(jobs[0].scene());
    let exact = view.count(plain::orbit(rows, start, 1).take(samples));
    let middle = (0..exact.len()).max_by_key(|cell| exact[*cell]).unwrap();
    let summed = |mut counts: Vec<u64>| {
        counts[middle] *= u64::from(!skips_middle);
        blocks(&counts, view.size[0], 4)
    };
    let (in_view, truth) = (exact.iter().sum::<u64>(), summed(exact.clone()));
    assert!(
        truth.iter().sum::<u64>() > 10 && truth.iter().filter(|sum| **sum > 0).count() > 5,
        "too little to compare"
    );
    for job in jobs {
        let drawn = job.field().unwrap().hits().unwrap().to_vec();
        if in_view == samples as u64 {
            assert_eq!(drawn.iter().sum::<u64>(), in_view);
        }
        let share = misplaced(&summed(drawn), &truth);
        assert!(share <= 0.01, "{}: {share}", scene.name());
    }
    in_view as f64 / samples as f64
}

fn compare(rows: &[Row], start: [f64; 2], samples: usize, settings: &str) -> f64 {
    let scene = scene(
        &plain::toml(rows, start),
        &format!("render.size=1080; render.samples={samples}; {settings}"),
    );
    assert_is_the_plain_orbit(&scene, rows, start, samples, false)
}

#[test]
fn every_preset_of_the_paper_is_the_plain_orbit() {
    let figures = [
        ("2", 10, 1.25, 45.0, 20_000_000),
        ("3", 3, 2.0, 45.0, 10_000_000),
        ("4a", 10, 2.0, 45.0, 10_000_000),
        ("4b", 10, 2.0000004, 45.0, 10_000_000),
        ("5", 10, 1.0 / 0.4999, 0.1, 1_000_000),
        ("6", 4, 2.0, 60.0, 1_000_000),
        ("7", 5, 2.0, 80.0, 1_000_000),
    ];
    for (figure, vertices, ratio, theta, samples) in figures {
        let (scene, rows) =
            (scene(&format!("mavares-{figure}"), ""), plain::game(vertices, ratio, theta));
        assert_eq!(
            assert_is_the_plain_orbit(&scene, &rows, [0.0, 0.0], samples, figure == "5"),
            1.0,
            "{figure}"
        );
    }
}

#[test]
fn maps_with_different_turns() {
    let rows = [
        similarity(1.0, 30.0, [1.0, 0.0], 1.0),
        similarity(1.0, -77.0, [0.0, 1.0], 2.0),
        similarity(1.0, 140.0, [-1.0, 0.5], 1.0),
    ];
    assert_eq!(compare(&rows, [0.0, 0.0], 5_000_011, ""), 1.0);
}

#[test]
fn an_expanding_map_is_framed_on_the_bulk() {
    for (scale, weight) in [(1.2, 0.5), (1.6, 0.5), (4.0, 0.35)] {
        let rows = [
            similarity(0.4, 20.0, [1.0, 0.0], 1.0 - weight),
            similarity(scale, 100.0, [0.0, 1.0], weight),
        ];
        let share = compare(&rows, [0.0, 0.0], 2_000_003, "");
        assert!((0.97..1.0).contains(&share), "{scale}: {share}");
    }
}

#[test]
fn a_slow_contraction() {
    let rows =
        [similarity(0.999, 10.0, [1.0, 0.0], 1.0), similarity(0.999, 13.0, [-1.0, 0.3], 1.0)];
    assert_eq!(compare(&rows, [0.0, 0.0], 5_000_011, ""), 1.0);
    assert_eq!(compare(&plain::game(5, 0.001, 3.0), [0.0, 0.0], 5_000_011, ""), 1.0);
}

#[test]
fn a_game_of_many_vertices() {
    assert_eq!(compare(&plain::game(1000, 2.0, 45.0), [0.0, 0.0], 1_000_003, ""), 1.0);
}

#[test]
fn a_start_beyond_f32_is_still_the_start() {
    compare(&plain::FERN, [1e60, -1e50], 500_009, "");
}

#[test]
fn a_view_too_fine_for_f32_is_drawn_in_f64() {
    // A slow spiral onto a far point, whose last turns f32 could not tell apart.
    let turn = similarity(0.9999, 7.0, [1000.0, 0.0], 1.0);
    let [x, y] = plain::orbit(&[turn], [0.0, 0.0], 1).nth(1_000_000).unwrap().1;
    let settings = format!("view.center=[{}, {y}]; view.height=1e-3", x + 0.002);
    compare(&[turn], [0.0, 0.0], 200_000, &settings);

    let zoomed = "view.center=[3, 2]; view.height=0.2; render.size=1080; render.samples=3e6; game.ratio=1.9; color.by=time";
    let scene = scene("mavares-4a", zoomed);
    assert_is_the_plain_orbit(&scene, &plain::game(10, 1.9, 45.0), [0.0, 0.0], 3_000_000, false);
    assert!(report(&scene, &gpu()).warnings[0].message.contains("f64"));
}

#[test]
fn the_beginning_of_a_divergent_orbit_can_be_viewed() {
    let scene = scene("mavares-5", "view.center=[0, 0]; view.height=2000; render.size=500");
    assert_is_the_plain_orbit(
        &scene,
        &plain::game(10, 1.0 / 0.4999, 0.1),
        [0.0, 0.0],
        1_000_000,
        false,
    );
}

#[test]
fn a_field_with_fewer_samples_than_its_scene_is_exposed_for_those_that_it_has() {
    let overflowing = scene("mavares-5", "render.size=128x72; render.samples=8e6");
    let job = Job::new(&overflowing, &cpu()).unwrap();
    assert!(job.develop(&job.field().unwrap()).unwrap() == job.picture().unwrap());

    let job = Job::new(&scene("fern", "render.size=64; render.samples=1e8"), &cpu()).unwrap();
    let mut begun = job.renderer().unwrap();
    begun.run(100_000).unwrap();
    assert!(job.develop(&begun.field().unwrap()).unwrap() == begun.picture().unwrap());
}

#[test]
fn an_orbit_that_overflows_is_drawn_as_far_as_it_goes() {
    for (ratio, settings) in
        [(3.0, ""), (3.0, "view.center=[0,0]; view.height=100"), (2.01, ""), (1e200, "")]
    {
        let rows = plain::game(10, ratio, 45.0);
        let finite = plain::orbit(&rows, [0.0, 0.0], 1)
            .take_while(|(_, point)| point.iter().all(|x| x.is_finite()))
            .count() as u64;
        for device in devices() {
            let report = report(
                &scene("mavares-4a", &format!("game.ratio={ratio:e}; render.size=200; {settings}")),
                &device,
            );
            assert_eq!(report.samples, Some(finite));
            assert!(
                report
                    .warnings
                    .iter()
                    .any(|warning| warning.message.contains(&format!("step {}", finite + 1))),
                "{report:?}"
            );
            assert!(
                if settings.is_empty() {
                    report.hits == Some(finite)
                } else {
                    report.hits > Some(2)
                },
                "{ratio}: {report:?}"
            );
        }
    }
}

/// The lit cells around the origin: each one's radius in cells, its angle in degrees, and its hits.
fn polar(name: &str, settings: &str) -> (Vec<(f64, f64, u64)>, f64) {
    let scene = scene(name, &format!("render.size=1001; view.center=[0,0]; {settings}"));
    let job = Job::new(&scene, &cpu()).unwrap();
    let field = job.field().unwrap();
    let lit = field.hits().unwrap().iter().enumerate().filter(|(_, hits)| **hits > 0).map(
        |(cell, hits)| {
            let (x, y) = ((cell % 1001) as f64 - 500.0, 500.0 - (cell / 1001) as f64);
            (x.hypot(y), y.atan2(x).to_degrees().rem_euclid(360.0), *hits)
        },
    );
    (lit.collect(), View::of(job.scene()).height / 1001.0)
}

#[test]
fn the_figures_have_their_symmetries() {
    for (name, order) in [("mavares-3", 8), ("mavares-4a", 8), ("mavares-6", 3), ("mavares-7", 18)]
    {
        let (cells, _) = polar(name, "");
        let turned = |degrees: f64| {
            let mut bins = vec![0; 36 * 36];
            for (radius, angle, hits) in &cells {
                let (sin, cos) = (angle + degrees).to_radians().sin_cos();
                bins[((radius * sin + 720.3) / 40.0) as usize * 36
                    + ((radius * cos + 720.3) / 40.0) as usize] += hits;
            }
            bins
        };
        let step = 360.0 / f64::from(order);
        let [whole, half] =
            [step, step / 2.0].map(|degrees| distance(&turned(0.0), &turned(degrees)));
        assert!(whole < 0.02 && half > 3.0 * whole, "{name}: {whole}, {half}");
    }
}

#[test]
fn just_past_2_there_are_eight_rays() {
    let (cells, cell) = polar("mavares-4b", "");
    let mut is_lit = [false; 72];
    cells.iter().filter(|lit| lit.0 > 200.0).for_each(|lit| is_lit[(lit.1 / 5.0) as usize] = true);
    assert_eq!((0..72).filter(|bin| is_lit[*bin] && !is_lit[(bin + 1) % 72]).count(), 8);
    assert!(is_lit.iter().filter(|is_lit| **is_lit).count() <= 16);
    assert!((1e4..1e6).contains(&(cells.iter().map(|lit| lit.0).fold(0.0, f64::max) * cell)));
}

#[test]
fn the_spiral_obeys_equation_6() {
    let (cells, cell) = polar("mavares-5", "");
    let (reach, last_angle, _) = cells.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert!((173.0..178.0).contains(&(reach * cell).log10()));
    // A step multiplies the radius by s - 1, and turns by 180 - θ degrees: onto the other arm, less θ.
    let outer: Vec<_> = cells.iter().filter(|lit| lit.0 > 60.0).collect();
    assert!(outer.len() > 1000);
    for (radius, angle, _) in outer {
        let steps = (radius / reach).ln() / (1.0 / 0.4999 - 1.0f64).ln();
        let error = (angle - (last_angle - 0.1 * steps) + 90.0).rem_euclid(180.0) - 90.0;
        assert!(error.abs() < 4.0, "{error} degrees at radius {radius}");
    }
}

#[test]
fn more_samples_extend_the_orbit_and_another_seed_does_not() {
    for device in devices() {
        let draw = |settings: &str| {
            hits(
                &scene(
                    "mavares-6",
                    &format!("render.size=400; view.center=[0,0]; view.height=16000; {settings}"),
                ),
                &device,
            )
        };
        let (short, long, other) = (draw("render.samples=400003"), draw(""), draw("render.seed=2"));
        assert!(short.iter().zip(&long).all(|(short, long)| short <= long));
        assert_eq!(long.iter().sum::<u64>(), 1_000_000);
        assert!(distance(&long, &other) > 0.5);
    }
}

#[test]
fn worked_orbits() {
    let points = |orbit: Orbit| orbit.map(|point| (point.x, point.y)).collect::<Vec<_>>();
    let classroom = Orbit::with_choices(&scene("chaos-game", ""), &[2, 1, 3]).unwrap();
    assert_eq!(points(classroom), [(0.75, 0.5), (0.375, 0.25), (0.4375, 0.625)]);
    let recursion = scene(
        "[ifs]\nmaps = [{ rotate = 90, translate = '1 - i' }]\nstart = 4",
        "render.samples=4",
    );
    assert_eq!(
        points(Orbit::new(&recursion).unwrap()),
        [(1.0, 3.0), (-2.0, 0.0), (1.0, -3.0), (4.0, 0.0)]
    );
    assert_eq!(hits(&recursion, &cpu()).iter().filter(|hits| **hits == 1).count(), 4);
}

#[test]
fn a_game_applies_its_transform_after_the_move() {
    // Half way from (0, 2) to the vertex (4, 0) is (2, 1).
    let cases = [
        ("", (2.0, 1.0)),
        ("game.rotate=90", (-1.0, 2.0)),
        ("game.reflect=x", (2.0, -1.0)),
        ("game.reflect=y", (-2.0, 1.0)),
        ("game.reflect=45", (1.0, 2.0)),
        ("game.shear=3", (5.0, 1.0)),
        ("game.shear=[0, 3]", (2.0, 7.0)),
        ("game.translate=[1, 1]; game.rotate=180", (-1.0, 0.0)),
        ("game.matrix=[[1, 2], [3, 4]]", (4.0, 10.0)),
        ("game.matrix=[1, 2, 3, 4, 5, 6]", (9.0, 16.0)),
    ];
    for (settings, expected) in cases {
        let game = scene(
            "[game]\nvertices = [[9, 9], [4, 0]]\nweights = [0, 1]\nstart = [0, 2]",
            settings,
        );
        let point = Orbit::new(&game).unwrap().next().unwrap();
        assert_eq!((point.map, (point.x, point.y)), (2, expected), "{settings}");
    }
}
