//! The Mandelbrot set and Julia sets, against published values.

use std::collections::BTreeSet;

use frond::Job;
use frond::analysis::{Fate, Sequence};

use crate::support::*;

/// A scene, a point, and its published count or -1.
const KNOWN: &[(&str, &str, i32)] = &[
    ("mandelbrot", "1+i", 2),
    ("mandelbrot", "0.4+0.3i", 15),
    ("mandelbrot", "0.5+0.25i", 5),
    ("mandelbrot", "1-i", 2),
    ("mandelbrot", "0.5i", -1),
    ("mandelbrot", "-0.25", -1),
    ("mandelbrot", "-0.5+0.25i", -1),
    ("mandelbrot", "0.25+0.25i", -1),
    ("mandelbrot", "-0.5+0.5i", -1),
    ("mandelbrot", "-1.2", -1),
    ("mandelbrot", "i", -1),
    ("mandelbrot", "-2", -1),
    ("mandelbrot", "-0.12+0.75i", -1),
    ("mandelbrot", "-0.75+i", 3),
    ("mandelbrot", "-0.75+0.1i", 33),
    ("mandelbrot", "-0.75+0.01i", 315),
    ("mandelbrot", "-0.75+0.001i", 3143),
    ("mandelbrot", "-0.75+0.0001i", 31417),
    ("mandelbrot", "-0.75+0.00001i", 314160),
    ("julia-rabbit", "0.25i", -1),
    ("julia-rabbit", "0.1", -1),
    ("julia-rabbit", "0.25+0.25i", 29),
    ("julia-basilica", "0.5i", -1),
    ("julia-basilica", "1", -1),
    ("julia-basilica", "0.5-0.25i", 15),
];

fn count_at(name: &str, point: &str, height: &str, limit: i32, device: &frond::Device) -> i32 {
    let kind = name.split('-').next().unwrap();
    escapes(
        &scene(
            name,
            &format!(
                "render.size=1; view.center='{point}'; view.height={height}; {kind}.iterations={limit}"
            ),
        ),
        device,
    )[0]
}

#[test]
fn published_counts_by_every_method() {
    for device in devices() {
        for (name, point, count) in KNOWN {
            for (height, limit) in
                [("1", 1000), ("1", 400_000), ("1e-13", 400_000), ("1e-60", 400_000)]
            {
                let expected = if *count > limit { -1 } else { *count };
                assert_eq!(
                    count_at(name, point, height, limit, &device),
                    expected,
                    "{name} at {point}, {height} high, on {device:?}"
                );
            }
        }
    }
}

#[test]
fn a_count_may_equal_the_limit_but_not_pass_it() {
    for device in devices() {
        for (point, height, count) in [("-0.75+0.1i", "1", 33), ("-0.75+0.001i", "1e-20", 3143)] {
            let counts = [count - 1, count]
                .map(|limit| count_at("mandelbrot", point, height, limit, &device));
            assert_eq!(counts, [-1, count]);
        }
    }
}

#[test]
fn a_julia_set_escapes_past_the_larger_of_2_and_c() {
    for device in devices() {
        let count = |point: &str| {
            escapes(
                &scene(
                    "julia-rabbit",
                    &format!("julia.c=-6; render.size=1; view.center={point}; view.height=1"),
                ),
                &device,
            )[0]
        };
        // 3 is a fixed point, and 3.5 goes to 6.25.
        assert_eq!(["3", "3.5", "6.5"].map(count), [-1, 1, 0]);
    }
}

#[test]
fn published_fates() {
    let follow = |name: &str, point: &str| Sequence::new(&scene(name, ""), point).unwrap();
    for (name, point, count) in KNOWN {
        let escape =
            if let Fate::Escapes { count } = follow(name, point).fate { count as i32 } else { -1 };
        assert_eq!(escape, *count, "{name} at {point}");
    }
    let periods = [
        ("0.5i", 1),
        ("-0.25", 1),
        ("-0.5+0.25i", 1),
        ("0.25+0.25i", 1),
        ("-0.5+0.5i", 1),
        ("-1.2", 2),
        ("i", 2),
        ("-0.12+0.75i", 3),
    ];
    for (point, period) in periods {
        assert_eq!(follow("mandelbrot", point).fate, Fate::Repeats { period }, "{point}");
    }
    for point in ["0.25", "0.25 + 1e-15", "-1.9"] {
        assert_eq!(follow("mandelbrot", point).fate, Fate::Undecided, "{point}");
    }
    assert_eq!(
        follow("mandelbrot", "1+i").points,
        [[0.0, 0.0], [1.0, 1.0], [1.0, 3.0], [-7.0, 7.0], [1.0, -97.0]]
    );
    assert_eq!(
        follow("mandelbrot", "0.5i").points[1..5],
        [[0.0, 0.5], [-0.25, 0.5], [-0.1875, 0.25], [-0.02734375, 0.40625]]
    );
}

#[test]
fn orbit_at_prints_the_sequence_and_its_fate() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .ok("orbit mandelbrot --at 1+i")
            .ends_with("z4 = 1 - 97i\nThe sequence escapes at step 2.\n")
    );
    let json = sandbox.json("orbit mandelbrot --at -1.2 --samples 2");
    assert_eq!(
        json,
        serde_json::json!({ "fate": "cycle", "period": 2, "points": [[0.0, 0.0], [-1.2, 0.0], [0.24, 0.0]] })
    );
    assert_eq!(sandbox.json("orbit julia-rabbit --at 0.25+0.25i")["escape_count"], 29);
    sandbox.run("orbit mandelbrot").fails(2, &["--at"]);
    sandbox.run("orbit fern --at 1").fails(2, &["[mandelbrot]"]);
    sandbox.run("orbit mandelbrot --at 1+j").fails(2, &["`j`"]);
}

#[test]
fn the_area_is_the_published_one() {
    let upper_half = scene(
        "mandelbrot",
        "render.size=1000x480; view.center=[-0.75, 0.6]; view.height=1.2; mandelbrot.iterations=10000",
    );
    for device in devices() {
        let area = 2.0
            * escapes(&upper_half, &device).iter().filter(|count| **count == -1).count() as f64
            * 0.0025f64.powi(2);
        assert!((area / 1.50659 - 1.0).abs() < 0.005, "{device:?}: {area}");
    }
}

#[test]
fn the_rabbit_is_the_right_way_up_in_a_turned_view_too() {
    let plain = |mut x: f64, mut y: f64| {
        let escapes = |_: &i32| {
            let is_out = x.hypot(y) > 2.0;
            (x, y) = (x * x - y * y - 0.12, 2.0 * x * y + 0.75);
            is_out
        };
        (0..=500).find(escapes).unwrap_or(-1)
    };
    for (degrees, device) in
        [0.0f64, 30.0].into_iter().flat_map(|degrees| devices().map(|device| (degrees, device)))
    {
        let settings = format!(
            "render.size=61x40; render.supersample=2; view.center=[0.1, 0.2]; view.height=2.4; view.rotate={degrees}; julia.iterations=500"
        );
        let (sin, cos) = degrees.to_radians().sin_cos();
        let drawn = escapes(&scene("julia-rabbit", &settings), &device);
        let wrong = drawn.iter().enumerate().filter(|(cell, count)| {
            let (x, y) = (((cell % 122) as f64 - 60.5) * 0.03, (39.5 - (cell / 122) as f64) * 0.03);
            **count != plain(0.1 + cos * x - sin * y, 0.2 + sin * x + cos * y)
        });
        assert!(wrong.count() <= 5);
    }
}

#[test]
fn every_preset_shows_detail_and_the_back_ends_paint_it_alike() {
    for name in frond::Scene::presets()
        .filter(|name| ["mandelbrot", "julia", "zoom"].iter().any(|kind| name.starts_with(kind)))
    {
        for style in [
            "",
            "color.by=bands",
            "color.shading=none; color.palette=viridis; color.background=transparent; render.supersample=2",
        ] {
            let jobs = devices().map(|device| {
                Job::new(&scene(name, &format!("render.size=48x27; {style}")), &device).unwrap()
            });
            let field = jobs[0].field().unwrap();
            let [on_cpu, on_gpu] = jobs.each_ref().map(|job| job.develop(&field).unwrap());
            assert!(largest_difference(on_cpu.pixels(), on_gpu.pixels()) <= 2, "{name}: {style}");
            assert!(on_cpu.pixels().iter().collect::<BTreeSet<_>>().len() > 4, "{name}: {style}");
            if style.is_empty() {
                let own = jobs[1].picture().unwrap();
                let unlike = own
                    .pixels()
                    .iter()
                    .zip(on_cpu.pixels())
                    .filter(|(a, b)| largest_difference(&[**a], &[**b]) > 8);
                assert!(unlike.count() < 48 * 27 / 20, "{name}");
            }
        }
    }
}

#[test]
fn smooth_colours_have_no_bands_and_plain_ones_do() {
    // Next to the gap at -0.75, counts near 314160 rise by about ten across the row.
    let rows = [
        "view.center=[0.8, 0.3]; view.height=1e-4; mandelbrot.iterations=100",
        "view.center=[-0.75, 1e-5]; view.height=1e-13; view.rotate=90; mandelbrot.iterations=4e5",
    ];
    for (row, device) in rows.into_iter().flat_map(|row| devices().map(|device| (row, device))) {
        let steepest = |by: &str| {
            let picture = picture(
                &scene(
                    "mandelbrot",
                    &format!("render.size=4000x1; color.shading=none; color.by={by}; {row}"),
                ),
                &device,
            );
            picture
                .pixels()
                .windows(2)
                .map(|pair| largest_difference(&pair[..1], &pair[1..]))
                .max()
                .unwrap()
        };
        assert!(
            steepest("smooth") <= 3 && steepest("bands") > 30,
            "{row} on {device:?}: {}",
            steepest("smooth")
        );
    }
}

#[test]
fn shading_darkens_just_the_cells_next_to_the_set() {
    for (device, height) in devices()
        .into_iter()
        .flat_map(|device| ["0.1", "1e-30"].map(|height| (device.clone(), height)))
    {
        // The set is the real axis here, and the rows are 0.05, 1.05 and 2.05 cells above it.
        let settings = format!(
            "render.size=1x3; render.supersample=1; view.center=[0.3, '{height}*1.05/3']; \
             view.height={height}; color.palette=white"
        );
        let levels: Vec<u8> = picture(&scene("julia-segment", &settings), &device)
            .pixels()
            .iter()
            .map(|pixel| pixel[0])
            .collect();
        assert!(
            levels[..2] == [255, 255] && (120..140).contains(&levels[2]),
            "{height} on {device:?}: {levels:?}"
        );
    }
}

#[test]
fn a_blank_picture_is_explained() {
    let warning = |settings: &str| {
        report(&scene("mandelbrot", &format!("render.size=32; {settings}")), &cpu()).warnings.text()
    };
    assert!(warning("view.center=[0, 0]; view.height=0.01").contains("no point escaped"));
    assert!(warning("view.center=[0.5, 0.5]; view.height=1e-30").contains("misses the set"));
    assert_eq!(warning(""), "");
}

#[test]
fn the_automatic_limit_sees_that_a_julia_set_is_dust_and_is_no_higher_than_it_need_be() {
    assert!(
        !escapes(&scene("julia-rabbit", "julia.c=0.250001; render.size=60x40"), &cpu())
            .contains(&-1)
    );
    let siegel = scene(
        "julia-rabbit",
        "julia.c='-0.3905408702184-0.58678790734697i'; view.center=[-0.3, -0.3]; view.height=1e-3; render.size=4",
    );
    assert_eq!(report(&siegel, &cpu()).iteration_limit, Some(2000));
}

/// The cells of a view on the real axis that escape within 1e5 steps, by a plain loop.
fn plainly_escaping(center: f64, height: f64, [columns, rows]: [u32; 2]) -> usize {
    let offset = |index: u32, count: u32| {
        (f64::from(index) + 0.5 - f64::from(count) / 2.0) * height / f64::from(rows)
    };
    let escapes = |cell: &u32| {
        let (a, b) = (center + offset(cell % columns, columns), offset(cell / columns, rows));
        let step = |(x, y): &(f64, f64)| Some((x * x - y * y + a, 2.0 * x * y + b));
        std::iter::successors(Some((a, b)), step).take(100_000).any(|(x, y)| x * x + y * y > 4.0)
    };
    (0..columns * rows).filter(escapes).count()
}

#[test]
fn the_automatic_limit_follows_thin_channels_at_necks_and_cusps() {
    // The first two counts are a plain loop's too, but it would take many seconds to find them.
    for (center, height, size, escaping) in [
        (-0.75, 0.003, [241, 135], 132),
        (-1.75, 3e-6, [240, 135], 162),
        (-1.25, 0.002, [3, 73], plainly_escaping(-1.25, 0.002, [3, 73])),
        (0.25, 1e-5, [161, 1], plainly_escaping(0.25, 1e-5, [161, 1])),
    ] {
        let view = format!("view.center=[{center}, 0]; view.height={height}; render.size={size:?}");
        let job = Job::new(&scene("[mandelbrot]", &view), &cpu()).unwrap();
        let counts = job.field().unwrap().escapes().unwrap().to_vec();
        let escaped = counts.iter().filter(|count| **count >= 0).count();
        assert!(escaped >= escaping, "{view}: {escaped} of {escaping}");
        let limit: i32 = job.scene().value("mandelbrot.iterations").unwrap().parse().unwrap();
        assert!(limit <= 2000.max(6 * counts.iter().max().unwrap()), "{view}: {limit}");
    }
}
