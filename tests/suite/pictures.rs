//! From a Field to colours.

mod axes;

use std::collections::BTreeSet;

use frond::{Job, Picture};

use crate::support::*;

const BLACK: [u8; 4] = [0, 0, 0, 255];

/// One point in the middle of the top left cell of a 2x2 grid.
const POINT: &str = "[ifs]\nmaps = [[0, 0, 0, 0, -0.5, 0.5]]\n[view]\ncenter = [0, 0]\nheight = 2\n[render]\nsamples = 100";

/// The mean level of the pixels that are lit.
fn brightness(picture: &Picture) -> f64 {
    let lit: Vec<f64> = picture
        .pixels()
        .iter()
        .filter(|pixel| **pixel != BLACK)
        .map(|[r, g, b, _]| {
            0.2126 * f64::from(*r) + 0.7152 * f64::from(*g) + 0.0722 * f64::from(*b)
        })
        .collect();
    lit.iter().sum::<f64>() / lit.len() as f64
}

#[test]
fn both_back_ends_paint_a_field_alike() {
    let styles = [
        "",
        "render.samples=1000",
        "color.background=transparent; render.supersample=2",
        "color.background=white; color.gamma=2.2; color.exposure=-1.5",
        "color.by=time; color.point_size=3.3; color.background='#20408080'",
        "color.depth=3; color.palette=['red', '#00ff0080', 'blue']",
    ];
    for style in styles {
        let scene = scene("fern", &format!("render.size=200x150; render.samples=2e6; {style}"));
        let jobs = devices().map(|device| Job::new(&scene, &device).unwrap());
        for job in &jobs {
            let field = job.field().unwrap();
            let [on_cpu, on_gpu] = jobs.each_ref().map(|job| job.develop(&field).unwrap());
            assert!(largest_difference(on_cpu.pixels(), on_gpu.pixels()) <= 2, "{style}");
            assert!([on_cpu, on_gpu].contains(&job.picture().unwrap()), "{style}");
        }
    }
}

#[test]
fn a_field_for_another_picture_is_refused() {
    let small = field(&scene("fern", "render.size=20; render.samples=1000"), &cpu());
    for other in ["render.size=21", "render.size=20; color.by=time"] {
        assert!(Job::new(&scene("fern", other), &cpu()).unwrap().develop(&small).is_err());
    }
}

#[test]
fn transparent_over_black_is_the_opaque_picture() {
    for device in devices() {
        for style in ["render.supersample=3", "render.samples=3000; overlay.axes=true"] {
            let draw = |background: &str| {
                picture(
                    &scene(
                        "fern",
                        &format!(
                            "render.size=200; render.samples=3e6; {style}; color.background={background}"
                        ),
                    ),
                    &device,
                )
            };
            let (opaque, clear) = (draw("black"), draw("transparent"));
            let flatten = |[r, g, b, a]: [u8; 4]| {
                [r, g, b, 255].map(|level| (f32::from(level) * f32::from(a) / 255.0).round() as u8)
            };
            let over_black: Vec<[u8; 4]> = clear
                .pixels()
                .iter()
                .map(|pixel| flatten(*pixel))
                .map(|[r, g, b, _]| [r, g, b, 255])
                .collect();
            assert!(largest_difference(&over_black, opaque.pixels()) <= 2);
            assert_eq!(clear.pixels()[0][3], 0);
            assert!(clear.pixels().iter().any(|pixel| (50..200).contains(&pixel[3])));
        }
    }
}

#[test]
fn brightness_follows_neither_size_nor_samples() {
    for name in ["fern", "sierpinski", "tree", "bare-tree"] {
        let settings = [
            "render.size=250; render.samples=1e7",
            "render.size=250; render.samples=1e8",
            "render.size=700; render.samples=1e8",
            "render.size=2000; render.samples=2e8",
        ];
        // Smooth edges and dots would add pixels that are only partly lit.
        let plain = "render.supersample=1; color.keep_weight=false";
        let levels = settings.map(|settings| {
            brightness(&picture(&scene(name, &format!("{plain}; {settings}")), &cpu()))
        });
        println!("{name}: {levels:?}");
        assert!((levels[1] / levels[0] - 1.0).abs() < 0.03, "{name}: {levels:?}");
        assert!(
            levels.iter().all(|level| (level / levels[2] - 1.0).abs() < 0.1),
            "{name}: {levels:?}"
        );
    }
}

#[test]
fn a_thousand_samples_are_clear_dots() {
    for device in devices() {
        let picture = picture(&scene("sierpinski", "render.samples=1000"), &device);
        let bright = picture.pixels().iter().filter(|pixel| pixel[0] > 200).count();
        assert!((10_000..40_000).contains(&bright), "{bright}");
    }
}

#[test]
fn a_dot_has_the_area_of_its_point_size() {
    for device in devices() {
        let dot = picture(
            &scene(POINT, "render.size=50; color.point_size=12; color.palette=white"),
            &device,
        );
        let light = |level: u8| ((f64::from(level) / 255.0 + 0.055) / 1.055).powf(2.4);
        let area: f64 =
            dot.pixels().iter().filter(|pixel| pixel[0] > 0).map(|pixel| light(pixel[0])).sum();
        assert!((area / (36.0 * std::f64::consts::PI) - 1.0).abs() < 0.03, "{area}");
    }
}

#[test]
fn supersampling_averages_light_not_levels() {
    let corner = "[ifs]\nmaps = [[0.5, 0, 0, 0.5, 0, 0]]\n\
        [stages]\ncount = 0\nshape = [[-9, -9], [0, -9], [0, 0], [-9, 0]]";
    let view = "render.size=1; render.supersample=2; view.center=[0, 0]; view.height=1";
    for device in devices() {
        let pixel = picture(&scene(corner, &format!("{view}; color.palette=white")), &device);
        // A quarter of white's light is level 137; a quarter of its level would be 64.
        assert_eq!(pixel.pixels(), [[137, 137, 137, 255]]);
    }
}

#[test]
fn exposure_and_gamma_brighten() {
    let level = |style: &str| {
        brightness(&picture(
            &scene("fern", &format!("render.size=200; render.samples=1e7; {style}")),
            &cpu(),
        ))
    };
    let usual = level("");
    assert!(
        level("color.exposure=1") > 1.1 * usual
            && level("color.exposure=-1") < 0.9 * usual
            && level("color.gamma=2") > 1.1 * usual
    );
}

#[test]
fn backgrounds_are_exact_and_a_named_palette_shows_on_white() {
    for device in devices() {
        let draw = |background: &str| {
            picture(
                &scene(
                    "carpet",
                    &format!(
                        "render.size=60; render.samples=1e6; color.palette=gray; color.background={background}"
                    ),
                ),
                &device,
            )
        };
        assert_eq!(draw("#123456").pixels()[0], [0x12, 0x34, 0x56, 255]);
        assert!(largest_difference(&draw("#ff800080").pixels()[..1], &[[255, 128, 0, 128]]) <= 1);
        assert!(draw("white").pixels().iter().filter(|pixel| pixel[0] < 128).count() > 1000);
    }
}

#[test]
fn each_sub_copy_has_its_own_colour() {
    for device in devices() {
        let draw = |style: &str| {
            picture(
                &scene(
                    "cantor-square",
                    &format!(
                        "render.size=81; render.supersample=1; render.samples=1e6; color.exposure=30; {style}"
                    ),
                ),
                &device,
            )
        };
        for (depth, copies) in [(1, 4), (2, 16), (3, 64)] {
            let colors: BTreeSet<[u8; 4]> =
                draw(&format!("color.depth={depth}")).pixels().iter().copied().collect();
            assert_eq!(colors.len(), copies + 1);
        }
        let own = draw("ifs.maps.1.color=red; ifs.maps.4.color=#0000ff");
        let lit: Vec<[u8; 4]> =
            own.pixels().iter().copied().filter(|pixel| *pixel != BLACK).collect();
        let top_row =
            own.pixels().chunks(81).find(|row| row.iter().any(|pixel| *pixel != BLACK)).unwrap();
        assert_eq!(top_row.iter().rfind(|pixel| **pixel != BLACK), Some(&[0, 0, 255, 255]));
        assert!(lit[lit.len() / 2..].contains(&[255, 0, 0, 255]));
    }
}

#[test]
fn time_runs_through_the_palette() {
    // Each step moves one cell to the right.
    let march = scene(
        "[ifs]\nmaps = [[1, 0, 0, 1, 1, 0]]",
        "render.size=1000x1; render.samples=1000; view.center=[500.5, 0]; view.height=1; color.by=time; color.exposure=3; color.palette=['red', 'blue']",
    );
    for device in devices() {
        let picture = picture(&march, &device);
        let pixels = picture.pixels();
        assert!(
            pixels[0][0] > 250 && pixels[0][2] < 10 && pixels[999][0] < 10 && pixels[999][2] > 250
        );
        assert!(pixels.windows(2).all(|pair| pair[0][2] <= pair[1][2]));
    }
}

#[test]
fn sums_of_tints_do_not_wrap() {
    let settings =
        "render.size=2; render.samples=3e7; color.by=time; color.palette=['red', 'lime', 'blue']";
    let [on_cpu, on_gpu] =
        devices().map(|device| picture(&scene(POINT, settings), &device).pixels()[0]);
    assert!(
        largest_difference(&[on_cpu, on_gpu], &[[0, 255, 0, 255]; 2]) < 8,
        "{on_cpu:?} {on_gpu:?}"
    );
}

#[test]
fn vertices_and_axes_are_drawn_in_place() {
    let settings = "render.size=400; render.samples=1; view.center=[0.5, 0.5]; view.height=2; overlay.axes=#00ff00; overlay.vertices=#ff0000";
    let picture = picture(&scene("chaos-game", settings), &cpu());
    let at = |x: usize, y: usize| picture.pixels()[y * 400 + x];
    assert_eq!([at(100, 300), at(300, 300), at(200, 100)], [[255, 0, 0, 255]; 3]);
    assert!(at(100, 20)[1] > 100 && at(380, 300)[1] > 100 && at(20, 20) == BLACK);
    // The tick at x = 0.5, and its label below.
    assert!(at(200, 298)[1] > 100 && (190..210).any(|x| at(x, 308)[1] > 100));
}

#[test]
fn the_approach_to_a_single_point_shows_as_dots() {
    let spiral = "[ifs]\nmaps = [{ scale = 0.9, rotate = 30 }]\nstart = [1, 0]";
    for settings in [
        "render.samples=50",
        "render.samples=1e7",
        "view.center=[0.7, 0.4]; view.height=0.5",
        "view.center=[0, 0]; view.height=1e-3",
    ] {
        let scene = scene(spiral, &format!("render.size=400; render.samples=1000; {settings}"));
        let bright = picture(&scene, &cpu()).pixels().iter().filter(|pixel| pixel[0] > 200).count();
        assert!(bright > if settings.contains("0.7") { 2 } else { 100 }, "{settings}: {bright}");
        assert!(!report(&scene, &cpu()).warnings.text().contains("blank"));
    }
}

#[test]
fn colours_that_hide_the_figure_get_a_warning() {
    for (name, style) in [
        ("fern", "color.palette=black"),
        ("koch-curve", "color.palette=white; color.background=white; render.bits=16"),
        ("mandelbrot", "color.exposure=-30"),
    ] {
        assert!(
            report(&scene(name, &format!("render.size=64; render.samples=1e4; {style}")), &cpu())
                .warnings
                .text()
                .contains("blank"),
            "{name}"
        );
    }
}
