//! Perturbation, against direct iteration in big floats.

use frond::{Backend, ErrorKind, Job, Scene};

use crate::support::place::{PLAIN, Place};
use crate::support::*;

fn mandelbrot(center: [&str; 2], height: &str, limit: i32) {
    Place { center, height, limit, ..PLAIN }.check();
}

#[test]
fn the_listed_pixels_of_each_expected_scene() {
    let folder = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/expected"));
    for name in [
        "zoom-1e6",
        "zoom-1e14",
        "zoom-1e24",
        "zoom-5e113",
        "zoom-5e275",
        "zoom-4e533",
        "julia-1e40",
    ] {
        let table = std::fs::read_to_string(folder.join(format!("{name}.csv"))).unwrap();
        let rows: Vec<Vec<i32>> = table
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|n| n.parse().unwrap()).collect())
            .collect();
        assert!(rows.len() >= 15);
        for device in devices() {
            let drawn =
                escapes(&Scene::open(folder.join(format!("{name}.toml"))).unwrap(), &device);
            let wrong =
                rows.iter().filter(|row| drawn[(row[1] * 64 + row[0]) as usize] != row[2]).count();
            assert!(wrong <= 1, "{name} on {device:?}: {wrong}");
        }
    }
}

/// Cells of 2^-12 end direct iteration; those of 2^-24 and 2^-48 bring exponents to a Julia and a
/// Mandelbrot shader, and offsets of 2^-120 to the CPU. The rest pass the ends of f32 and f64.
const HEIGHTS: [&str; 12] = [
    "1.6e-3", "1.3e-3", "4e-7", "3e-7", "2.3e-14", "2e-14", "1e-35", "1e-37", "1e-46", "1e-300",
    "1e-330", "1e-1100",
];

#[test]
fn the_mandelbrot_set_on_both_sides_of_every_change_of_method() {
    for height in HEIGHTS {
        mandelbrot(["0", "1"], height, if height == "1e-1100" { 4000 } else { 2048 });
    }
    for limit in [2048, 2049] {
        mandelbrot(["-0.745", "0.113"], "1e-2", limit);
    }
}

#[test]
fn a_julia_set_on_both_sides_of_every_change_of_method() {
    for height in HEIGHTS {
        Place {
            julia: Some(["0", "1"]),
            center: ["0", "1"],
            height,
            limit: if height == "1e-1100" { 4000 } else { 2048 },
            ..PLAIN
        }
        .check();
    }
}

#[test]
fn a_julia_set_at_its_critical_point_where_offsets_are_squared() {
    for (center, height) in
        [(["0", "0"], "4e-7"), (["0", "0"], "1e-30"), (["1e-201", "0"], "1e-200")]
    {
        Place { julia: Some(["0", "1"]), center, height, limit: 3000, ..PLAIN }.check();
    }
}

#[test]
#[ignore = "slow by its nature; .ci/run runs it"]
fn the_deepest_view_allowed() {
    let scene =
        scene("zoom-dendrite", "render.size=4; view.height=1e-100000; mandelbrot.iterations=3e5");
    let folder = tempfile::tempdir().unwrap();
    let [on_cpu, on_gpu] = [Backend::Cpu, Backend::Gpu].map(|backend| {
        escapes(&scene, &device_with(backend, |options| options.cache = Some(folder.path().into())))
    });
    // The cycle at i multiplies an offset by |4 + 4i| every two steps.
    let expected = 2.0 * 100_000.0 / 32f64.sqrt().log10();
    assert!(
        on_cpu == on_gpu && on_cpu.iter().all(|count| (f64::from(*count) - expected).abs() < 20.0),
        "{on_cpu:?}"
    );
}

#[test]
fn the_tip_where_escape_hangs_on_the_last_digit() {
    for height in ["1e-12", "1e-60", "1e-400"] {
        let shifted = format!("-2.{}1", "0".repeat(height[3..].parse().unwrap()));
        mandelbrot([&shifted, "0"], height, 3000);
    }
}

#[test]
fn a_reference_that_escapes_early_gives_no_glitch() {
    mandelbrot(["0.5", "0.1"], "1.2", 5000);
    mandelbrot(["-0.75", "0.1"], "0.05", 5000);
    mandelbrot(["3e-41", "1"], "1e-40", 5000);
    Place {
        julia: Some(["-0.12", "0.75"]),
        center: ["0.8", "0.8"],
        height: "2",
        limit: 5000,
        ..PLAIN
    }
    .check();
}

#[test]
fn an_exactly_periodic_reference_gives_no_glitch() {
    mandelbrot(["0", "0"], "2", 40_000);
    mandelbrot(["-1", "0"], "0.6", 40_000);
    for (name, limit) in [("zoom-minibrot", 40_000), ("zoom-rings", 20_000)] {
        let text = scene(name, "").to_toml();
        let quoted: Vec<&str> = text.split("center = ").nth(1).unwrap().split('"').collect();
        mandelbrot([quoted[1], quoted[3]], quoted[5], limit);
    }
}

#[test]
fn two_billion_iterations_end_early_for_interior_cells() {
    for device in devices() {
        let [usual, highest] = ["2e5", "2e9"].map(|limit| {
            escapes(
                &scene(
                    "zoom-minibrot",
                    &format!("render.size=16x9; mandelbrot.iterations={limit}"),
                ),
                &device,
            )
        });
        assert!(usual == highest && highest.contains(&-1));
    }
}

#[test]
fn a_count_can_pass_the_length_of_its_reference() {
    // Just past 1/4, a point crawls through a gap for pi / sqrt(c - 1/4) steps.
    let check = |gap: f64, device: &frond::Device| {
        let settings = format!(
            "render.size=3x1; view.center=['0.25 + 3 * {gap:e}', 0]; view.height={:e}; mandelbrot.iterations=2e9",
            2.0 * gap
        );
        for (count, gaps) in
            escapes(&scene("mandelbrot", &settings), device).into_iter().zip([1.0, 3.0, 5.0])
        {
            let ratio = f64::from(count) * (gaps * gap).sqrt() / std::f64::consts::PI;
            assert!((ratio - 1.0).abs() < 1e-3, "{device:?}: {count}");
        }
    };
    check(1e-9, &gpu());
    check(5e-14, &cpu());
}

#[test]
fn slices_and_threads_change_no_count() {
    let scene = scene("zoom-minibrot", "render.size=21x13");
    for backend in [Backend::Cpu, Backend::Gpu] {
        let [whole, sliced] = [(1, u64::MAX), (3, 5000)].map(|(threads, work)| {
            let device = device_with(backend, |options| options.threads = Some(threads));
            let mut renderer = Job::new(&scene, &device).unwrap().renderer().unwrap();
            while !renderer.is_done() {
                renderer.run(work).unwrap();
            }
            renderer.field().unwrap()
        });
        assert!(whole == sliced, "{backend:?}");
    }
}

#[test]
fn the_automatic_limit_shows_what_a_far_higher_one_does() {
    for name in ["mandelbrot", "zoom-spiral", "zoom-minibrot", "zoom-rings", "zoom-dendrite"] {
        let stayed = |settings: &str| {
            escapes(&scene(name, &format!("render.size=160x90; {settings}")), &cpu())
                .iter()
                .filter(|count| **count == -1)
                .count()
        };
        assert!(stayed("") - stayed("mandelbrot.iterations=2e6") < 160 * 90 / 200, "{name}");
    }
}

#[test]
fn every_digit_survives_the_command_line_and_the_png() {
    let (sandbox, re) = (Sandbox::new(), format!("0.{}123456789", "0".repeat(1200)));
    sandbox.ok(&format!("render mandelbrot --size 8x6 --set view.center=[{re},1] --set view.height=4e-1200 -o a.png -o a.npy"));
    let shown = sandbox.ok("show a.png");
    assert!(
        shown.contains(&re) && shown.contains("4e-1200") && shown.contains("iterations = "),
        "{shown}"
    );
    sandbox.ok("render a.png -o b.npy");
    let (shape, counts) = read_npy::<i64>(&sandbox.path("a.npy"));
    assert!(
        shape == [6, 8]
            && counts.iter().all(|count| *count > 3000)
            && sandbox.read("a.npy") == sandbox.read("b.npy")
    );
}

#[test]
fn limits_are_named() {
    let refusal = |settings: &str| {
        let scene = Scene::preset("mandelbrot")
            .unwrap()
            .with_all(settings.split(';').filter_map(|setting| setting.split_once('=')));
        let error = scene.and_then(|scene| Job::new(&scene, &cpu())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        error.to_string()
    };
    assert!(refusal("view.height=1e-100001").contains("limit of 1e-100000"));
    assert!(refusal("view.zoom=1e109999").contains("limit of 1e-100000"));
    assert!(refusal("view.height=1e7").contains("limit of 1e6"));
    assert!(refusal("mandelbrot.iterations=1000000000001").contains("limit of 1000000000000"));
    assert!(refusal("mandelbrot.power=17").contains("from 2 to 16"));
}
