//! Where a figure lies in its picture: the automatic view, and views whose edges it touches.

use crate::support::*;

#[test]
fn a_slowly_contracting_figure_fills_the_picture() {
    const SIZE: usize = 100;
    let turning = "[ifs]\nmaps = [{ scale = 0.98, rotate = 20, translate = [1, 0] }, { scale = 0.97, rotate = 100 }]";
    for (source, settings, max_lost) in [
        ("mavares-4a", "game.ratio=1.8", 0),
        ("mavares-4a", "game.ratio=1.97", 500),
        ("mavares-4a", "game.ratio=1.99", 500),
        ("mavares-4a", "game.ratio=0.05; view.rotate=30", 500),
        (turning, "", 500),
        // These start at a vertex, far from where the orbit stays.
        ("pentagon-no-repeat", "game.ratio=0.05", 500),
        ("pentagon-no-repeat", "game.ratio=0.002", 2000),
    ] {
        let scene = scene(source, &format!("render.size={SIZE}; render.samples=1e6; {settings}"));
        let counts = hits(&scene, &cpu());
        let lost = 1_000_000 - counts.iter().sum::<u64>();
        // These are the rows or the columns that have enough hits to be seen.
        let span = |line: fn(usize) -> usize| {
            let mut sums = [0; SIZE];
            counts.iter().enumerate().for_each(|(cell, count)| sums[line(cell)] += count);
            sums.iter().filter(|sum| **sum > 100).count()
        };
        let span = span(|cell| cell % SIZE).max(span(|cell| cell / SIZE));
        assert!(lost <= max_lost && span >= 70, "{source} {settings}: {lost} lost, {span} wide");
    }
}

#[test]
fn a_figure_of_whole_cells_lights_just_those() {
    let pascal = "[game]\nvertices = [[0, 0], [1, 0], [0, 1]]";
    for (source, size, cells) in [
        (pascal, 256, 6561),
        ("carpet", 81, 4096),
        ("vicsek", 243, 3125),
        ("square-no-repeat", 128, 2916),
    ] {
        for turn in ["", "view.rotate=90; view.mirror=true"] {
            let view = format!("view.center=[0.5, 0.5]; view.height=1; {turn}");
            let scene = scene(source, &format!("{view}; render.size={size}; render.samples=2e6"));
            for device in devices() {
                // The first steps from a corner lie on edges.
                let mut counts = hits(&scene, &device);
                assert_eq!(counts.iter().sum::<u64>(), 2_000_000, "{source}");
                let first = hits(&scene.with("render.samples", "20").unwrap(), &device);
                counts.iter_mut().zip(first).for_each(|(count, first)| *count -= first);
                assert_eq!(counts.iter().filter(|count| **count > 0).count(), cells, "{source}");
            }
        }
    }
}

#[test]
fn a_figure_that_touches_the_views_edge_loses_nothing() {
    for (source, view) in [
        ("sierpinski", "view.center=[0.5, 0.5]; view.height=1; render.size=301"),
        ("sierpinski-equilateral", "view.center=[3, 'pi']; view.height='2pi'; render.size=200"),
        (
            "[game]\nvertices = [[0, 0], [1, 0], [1, 1]]\nratio = 0.6",
            "view.center=[0.5, 0.5]; view.height=1; render.size=99",
        ),
    ] {
        let scene = scene(source, &format!("{view}; render.samples=2e6"));
        for device in devices() {
            assert_eq!(report(&scene, &device).hits, Some(2_000_000), "{source}");
        }
    }
}

#[test]
fn a_zoom_into_copies_that_overlap_is_as_smooth_as_the_figure() {
    // The odd throws and the even ones each spread a coordinate evenly, over widths in the ratio of 1 to
    // the root of 2. The density of their sum is a trapezium, which is flat in the middle.
    let game = "[game]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\nratio = '1 - sqrt(0.5)'";
    let zoomed =
        scene(game, "render.size=8; render.samples=1e7; view.center=[0.5, 0.5]; view.height=0.003");
    let counts = hits(&zoomed, &cpu());
    let mean = counts.iter().sum::<u64>() as f64 / 64.0;
    let worst = counts.iter().map(|count| (*count as f64 / mean - 1.0).abs()).fold(0.0, f64::max);
    assert!(mean > 1e4 && worst < 0.015, "{mean}, {worst}");
    assert_eq!(report(&zoomed, &cpu()).warnings, []);
}
