//! Zooming into an attractor.

use frond::analysis::Orbit;
use frond::{ErrorKind, Job};

use crate::support::plain::{self, FERN, View};
use crate::support::*;

/// The settings that show the triangle's sub-copy with these maps as `whole` shows the triangle.
fn sub_copy(maps: impl DoubleEndedIterator<Item = usize>) -> String {
    let (mut x, mut y, mut height) = (0.5002, 0.5003, 1.001);
    for map in maps.rev() {
        let [dx, dy] = [[0.0, 0.0], [0.25, 0.5], [0.5, 0.0]][map % 3];
        (x, y, height) = (x / 2.0 + dx, y / 2.0 + dy, height / 2.0);
    }
    format!("render.size=128; render.samples=2e7; view.center=[{x}, {y}]; view.height={height:e}")
}

#[test]
fn a_deep_sub_copy_of_the_triangle_has_the_density_of_the_whole() {
    // The triangle's neighbours touch its corners, so a sliver of them shows in the margin.
    let deep = sub_copy((0..33).map(|level| level * level + level / 2));
    for device in devices() {
        let [whole, zoomed] =
            [sub_copy(0..0), deep.clone()].map(|view| hits(&scene("sierpinski", &view), &device));
        assert!(zoomed.iter().sum::<u64>() > 19_000_000);
        assert!(distance(&whole, &zoomed) < 0.015, "{device:?}: {}", distance(&whole, &zoomed));
    }
}

#[test]
fn exposure_and_address_colours_are_the_same_at_any_depth() {
    for colors in ["", "color.depth=2"] {
        let [whole, zoomed] = [0, 33].map(|depth| {
            picture(&scene("sierpinski", &format!("{}; {colors}", sub_copy(0..depth))), &cpu())
        });
        let unlike = whole
            .pixels()
            .iter()
            .zip(zoomed.pixels())
            .filter(|(a, b)| largest_difference(&[**a], &[**b]) > 24);
        let lit = whole.pixels().iter().filter(|pixel| pixel[..3] != [0; 3]).count();
        assert!(unlike.count() < lit / 20, "{colors}");
    }
}

#[test]
fn the_zoomed_fern_matches_a_long_run_that_rejects_samples() {
    let places = [([0.9, 5.5], 0.5, 0.0), ([0.0, 1.2], 0.6, 0.0), ([-1.0, 4.0], 0.5, 40.0)];
    let views =
        places.map(|(center, height, degrees)| View { size: [32, 24], center, height, degrees });
    let truths = views
        .each_ref()
        .map(|view| view.count(plain::orbit(&FERN, [0.0, 0.0], 7).take(100_000_000)));
    for (View { center, height, degrees, .. }, truth) in views.iter().zip(truths) {
        let settings = format!(
            "render.size=32x24; render.samples=4e6; view.center={center:?}; view.height={height}; view.rotate={degrees}"
        );
        for device in devices() {
            let aimed = hits(&scene("fern", &settings), &device);
            assert!(aimed.iter().sum::<u64>() > 3_000_000);
            assert!(
                distance(&aimed, &truth) < 0.02,
                "{center:?} on {device:?}: {}",
                distance(&aimed, &truth)
            );
        }
    }
}

#[test]
fn a_flat_word_keeps_its_measure_along_the_line() {
    // Both halves are flattened onto overlapping stretches of the x axis, so x is the sum of two
    // uniform numbers' worth of digits: its density is the tent min(x, 2 - x).
    let tent = "[ifs]\nmaps = [[0.5,0,0,0,0,0,1], [0.5,0,0,0,0.5,0,2], [0.5,0,0,0,1,0,1]]";
    let drawn = hits(
        &scene(
            tent,
            "render.size=16x3; render.samples=4e6; view.center=['8e-7', 0]; view.height=3e-7",
        ),
        &cpu(),
    );
    let ramp: Vec<u64> = (0..16).map(|column| 2 * column + 1).collect();
    assert!(distance(&drawn[16..32], &ramp) < 0.01, "{drawn:?}");
    // Here the words are far too many to keep.
    let many = "[ifs]\nmaps = [[0.5,0,0,0,0,0,1], [0.5,0,0,0,0.5,0,1], [0.6,0,0,0,0.2,0,1], [0.7,0,0,0,0.13,0,1]]";
    let drawn = hits(
        &scene(
            many,
            "render.size=16x3; render.samples=4e6; view.center=[0.41, 0]; view.height=1e-9",
        ),
        &cpu(),
    );
    assert!(
        drawn.iter().sum::<u64>() > 2_000_000 && distance(&drawn[16..32], &[1; 16]) < 0.05,
        "{drawn:?}"
    );
}

#[test]
fn most_samples_land_at_a_zoom_of_a_million() {
    for name in ["fern", "bare-tree"] {
        let places =
            Orbit::new(&scene(name, "render.seed=5")).unwrap().step_by(1000).skip(1).take(24);
        let share = |(index, place): (usize, frond::analysis::OrbitPoint)| {
            let settings = format!(
                "render.size=640x360; render.samples=2e5; view.center=[{}, {}]; view.zoom=1e6",
                place.x, place.y
            );
            hits(&scene(name, &settings), &devices()[index % 2]).iter().sum::<u64>() as f64 / 2e5
        };
        let mut shares: Vec<f64> = places.enumerate().map(share).collect();
        shares.sort_by(f64::total_cmp);
        println!("{name}: median {}, worst {}", shares[11], shares[0]);
        assert!(shares[11] >= 0.8 && shares[0] >= 0.1, "{name}: {shares:?}");
    }
}

#[test]
fn a_stem_stays_one_cell_wide_at_a_zoom_of_1e10() {
    // The fern's second length of stem runs from (0, 1.6) along (0.04, 0.85).
    let settings = "render.size=201; render.samples=1e6; view.center=[0.02, 2.025]; view.height=1e-9; view.rotate='-atan(0.04/0.85)*180/pi'";
    for device in devices() {
        let drawn = hits(&scene("fern", settings), &device);
        assert!((0..201).all(|row| drawn[row * 201 + 100] > 0));
        let on_stem: u64 = (0..201).map(|row| drawn[row * 201 + 100]).sum();
        assert!(on_stem > 700_000 && on_stem == drawn.iter().sum::<u64>());
    }
}

#[test]
fn a_slowly_contracting_spiral_can_be_zoomed() {
    let rows = [
        plain::similarity(0.98, 20.0, [0.0, 0.0], 0.95),
        plain::similarity(0.12, 0.0, [1.0, 0.0], 0.05),
    ];
    let [x, y] = plain::orbit(&rows, [0.0, 0.0], 3).nth(5000).unwrap().1;
    let zoomed = scene(
        &plain::toml(&rows, [0.0, 0.0]),
        &format!("render.size=200; render.samples=1e6; view.center=[{x}, {y}]; view.zoom=1e6"),
    );
    let [on_cpu, on_gpu] = devices().map(|device| hits(&zoomed, &device));
    assert!(on_cpu.iter().sum::<u64>() > 600_000 && misplaced(&on_gpu, &on_cpu) < 0.01);
}

#[test]
fn a_view_that_misses_says_where_the_figure_is() {
    for (name, view, place) in [
        ("sierpinski", "[0.5, 0.3]", "x 0 to 1, y 0 to 1"),
        ("mavares-6", "[1e9, 0]", "within x -"),
    ] {
        for device in devices() {
            let report = report(
                &scene(
                    name,
                    &format!(
                        "render.size=50; render.samples=1e4; view.center={view}; view.height=0.05"
                    ),
                ),
                &device,
            );
            assert!(
                report.warnings.iter().any(
                    |it| it.message.contains("misses the figure") && it.message.contains(place)
                ),
                "{report:?}"
            );
        }
    }
}

#[test]
fn a_zoom_past_f64_is_refused_with_a_limit_that_works() {
    let error =
        Job::new(&scene("koch", "view.center=['1/3', 0]; view.height=1e-15"), &cpu()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    let message = error.to_string();
    let limit = message.split("a height of ").nth(1).unwrap().lines().next().unwrap();
    assert!(limit.parse::<f64>().unwrap() < 1e-11);
    let deepest =
        scene("koch", &format!("view.center=['1/3', 0]; view.height={limit}; render.samples=1e5"));
    assert!(report(&deepest, &cpu()).hits > Some(80_000));
}
