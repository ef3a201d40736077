//! Attractors that runs in f32 would get wrong, and views too deep for f32.

use std::f64::consts::PI;

use frond::{Backend, Job};

use super::{cell, uniform};
use crate::support::*;

const HOPALONG: &str = "[attractor]
formula = '(y - sign(x) * sqrt(abs(b * x - c)), a - x)'
parameters = { a = 2.1, b = 0.06, c = 0.6 }
fuse = 0";

fn hopalong(samples: usize) -> impl Iterator<Item = [f64; 2]> {
    let step = |[x, y]: &[f64; 2]| {
        let sign = if *x == 0.0 { 0.0 } else { x.signum() };
        Some([y - sign * (0.06 * x - 0.6).abs().sqrt(), 2.1 - x])
    };
    std::iter::successors(Some([0.0, 0.0]), step).skip(1).take(samples)
}

#[test]
fn a_map_that_keeps_areas_is_the_one_orbit_of_a_plain_loop() {
    let mut truth = vec![0; 32 * 32];
    hopalong(300_000).filter_map(|point| cell(point, 32, 61.0)).for_each(|at| truth[at] += 1);
    let view = "render.size=32; render.samples=3e5; view.center=[0, 0]; view.height=61";
    for device in devices() {
        assert_eq!(hits(&scene(HOPALONG, view), &device), truth);
    }
    for runs in ["attractor.run_length=10000", "attractor.spread=0.1"] {
        let runs = hits(&scene(HOPALONG, &format!("{view}; {runs}")), &cpu());
        assert!(misplaced(&runs, &truth) > 0.3);
    }
}

#[test]
fn one_orbit_is_framed_as_far_as_its_samples_reach() {
    let job = Job::new(&scene(HOPALONG, "render.size=32; render.samples=1e6"), &cpu()).unwrap();
    let (low, high) = hopalong(1_000_000).fold((0.0, 0.0), |(a, b), [x, _]| (x.min(a), x.max(b)));
    let height = numbers(job.scene(), "height")[0];
    assert!(high - low > 60.0 && (1.0..1.15).contains(&(height / (high - low))), "{height}");
}

#[test]
fn one_orbit_depends_on_no_slice_tile_or_part() {
    let orbit = scene(HOPALONG, "render.size=40; render.samples=100003");
    let whole = field(&orbit, &cpu());
    let mut renderer = Job::new(&orbit, &gpu()).unwrap().renderer().unwrap();
    while !renderer.is_done() {
        renderer.run(7001).unwrap();
    }
    assert!(renderer.field().unwrap() == whole);
    let tiled = device_with(Backend::Cpu, |options| options.tile_rows = Some(7));
    assert!(field(&orbit, &tiled) == whole);
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", orbit.to_toml());
    sandbox.ok("render a.toml --backend cpu -o whole.npz");
    sandbox.ok("render a.toml --backend cpu --set view.center=[0,0] --set view.height=50 -o b.npz");
    for (flags, whole) in
        [("", "whole.npz"), ("--set view.center=[0,0] --set view.height=50", "b.npz")]
    {
        for part in 1..=3 {
            sandbox.ok(&format!(
                "render a.toml {flags} --backend cpu --part {part}/3 -o {part}{whole}"
            ));
        }
        sandbox.ok(&format!("merge 1{whole} 2{whole} 3{whole} --backend cpu -o sum{whole}"));
        for plane in ["counts", "red", "blue"] {
            let [sum, whole] =
                [&format!("sum{whole}"), whole].map(|it| read_plane(&sandbox.path(it), plane));
            assert_eq!(sum, whole);
        }
    }
}

#[test]
fn a_map_with_two_attractors_shows_the_one_that_its_start_leads_to() {
    // x keeps its sign, and tends to 1 or -1, while y goes round.
    let map = "[attractor]\nformula = '(x + 0.3 * x * (1 - x^2), mod(y + sqrt(2), 1))'\nstart = [0.01, 0]";
    let view = "render.size=[2, 1]; render.samples=1e5; view.center=[0, 0.5]; view.height=2";
    assert_eq!(hits(&scene(map, view), &cpu()), [0, 100_000]);
}

#[test]
fn maps_of_one_dimension_have_their_invariant_densities() {
    let [even, arcsine]: [fn(f64) -> f64; 2] = [|x| x, |x| 2.0 / PI * x.sqrt().asin()];
    for (map, below) in
        [("4 * x * (1 - x)", arcsine), ("1 - abs(2 * x - 1)", even), ("mod(2 * x, 1)", even)]
    {
        let text = format!("[attractor]\nformula = '({map}, 0)'\nstart = [0.3, 0]");
        let view =
            "render.size=[200, 1]; render.samples=1e6; view.center=[0.5, 0]; view.height=0.005";
        let share = |at: u32| below(f64::from(at + 1) / 200.0) - below(f64::from(at) / 200.0);
        let truth = Vec::from_iter((0..200).map(|at| (1e6 * share(at)) as u64));
        for device in devices() {
            let off = misplaced(&hits(&scene(&text, view), &device), &truth);
            assert!(off < 0.02, "{map}: {off}");
        }
    }
}

#[test]
fn the_bakers_map_fills_its_square_evenly() {
    let map =
        "[attractor]\nformula = '(mod(2 * x, 1), (y + floor(2 * x)) / 2)'\nstart = [0.3, 0.3]";
    let view = "render.size=16; render.samples=512e3; view.center=[0.5, 0.5]; view.height=1";
    assert!(misplaced(&hits(&scene(map, view), &cpu()), &[2000; 256]) < 0.02);
}

#[test]
fn a_view_too_deep_for_f32_is_drawn_in_f64() {
    // The samples fill a square of side 1e-7 evenly. In f32 it has two points along each side.
    let square = "[flame]\nxforms = [{ variations.square = 1e-7, post.translate = [0.7, 0.7] }]
        [view]\ncenter = [0.7, 0.7]\nheight = 2e-7\n[render]\nsize = 16\nsamples = 2e5";
    let (mut state, mut truth) = (1, vec![0; 16 * 16]);
    for _ in 0..200_000 {
        truth[cell([(); 2].map(|()| uniform(&mut state) - 0.5), 16, 2.0).unwrap()] += 1;
    }
    for device in devices() {
        assert!(misplaced(&hits(&scene(square, ""), &device), &truth) < 0.03);
        assert!(report(&scene(square, ""), &device).warnings.kinds().is_empty());
    }
    let refused = Job::new(&scene(square, "view.height=1e-16"), &cpu()).unwrap_err();
    assert!(refused.message().contains("the limit is a height of"), "{refused}");
}

#[test]
fn a_deep_corner_of_the_gasket_has_the_whole_gaskets_shape_and_nothing_beside_it() {
    let gasket = "[flame]\nxforms = [{ weight = 20, map = [0.5, 0, 0, 0.5, 0.35, 0.15] },
        { map = [0.5, 0, 0, 0.5, 0.85, 0.15] }, { map = [0.5, 0, 0, 0.5, 0.35, 0.65] }]";
    // The corner is just off the middle, and each cell is a copy of the gasket or a hole.
    let cell = 0.5f64.powi(27);
    for (last, [x, y]) in [("", [0.7, 0.3]), ("final.map.translate = [-0.7, -0.3]", [0.0, 0.0])] {
        let [x, y] = [x, y].map(|part| part - cell / 1000.0);
        let view = format!("view.center=[{x:e}, {y:e}]; view.height={:e}", 16.0 * cell);
        let settings = format!("{view}; render.size=16; render.samples=1e6; render.supersample=1");
        for device in devices() {
            let hits = hits(&scene(&format!("{gasket}\n{last}"), &settings), &device);
            let at = |right: i32, up: i32| hits[((7 - up) * 16 + 8 + right) as usize];
            for (right, up) in (0..256).map(|index| (index % 16 - 8, index / 16 - 8)) {
                assert!(right >= 0 && up >= 0 || at(right, up) == 0, "{last}: {right}, {up}");
            }
            let lit = [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (4, 0), (0, 4), (1, 2)];
            assert!(lit.iter().all(|(right, up)| at(*right, *up) > 50), "{last}: {hits:?}");
        }
    }
}

#[test]
fn a_flame_in_f64_has_the_colours_that_it_has_in_f32() {
    let flame = |size: f64| {
        let text = format!(
            "[flame]\nxforms = [
              {{ variations.square = {size:e}, post.translate = [1, 1], color = 0.2, opacity = 0.7 }},
              {{ map = [0.5, 0, 0, 0.5, 0.5, 0.5], color = 0.9 }}]
            [view]\ncenter = [1, 1]\nheight = {size:e}\n[render]\nsize = 4\nsamples = 2e5
            [color]\npalette_mode = 'linear'\ndensity_scale = {:e}\nbrightness = 0.5",
            size * size
        );
        picture(&scene(&text, ""), &cpu())
    };
    assert!(largest_difference(flame(1e-6).pixels(), flame(1.0).pixels()) <= 2);
}
