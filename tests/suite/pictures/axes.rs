//! Axes lie at 0, and ticks at their numbers.

use frond::Job;

use crate::support::plain::View;
use crate::support::*;

#[test]
fn axes_and_ticks_are_where_their_numbers_are() {
    // Each has a tick of the x axis, which may be a ruler along the bottom.
    for (settings, degrees, is_mirrored, tick) in [
        ("render.size=600", 0.0, false, [0.4, 0.0]),
        ("render.size=[300, 200]; render.supersample=3", 0.0, false, [0.5, 0.0]),
        ("render.size=600; view.mirror=true", 0.0, true, [0.4, 0.0]),
        ("render.size=600; view.rotate=90", 90.0, false, [0.4, 0.0]),
        ("render.size=600; view.rotate=-30; view.mirror=true", -30.0f64, true, [0.4, 0.0]),
        (
            "render.size=600; view.center=[0.0049, 0.0049]; view.height=1; view.zoom=100",
            0.0,
            false,
            [0.004, 0.0],
        ),
        ("render.size=600; view.center=[0.3, 2.5]; view.height=1", 0.0, false, [0.4, 2.0]),
    ] {
        let black = "color.palette=['black', 'black']; render.samples=1; overlay.axes=#00ff00";
        let job = Job::new(&scene("sierpinski", &format!("{black}; {settings}")), &cpu()).unwrap();
        let (view, picture) = (View::of(job.scene()), job.picture().unwrap());
        let [width, height] = view.size.map(|side| side as f64);
        let pixel = view.height / height;
        let (sin, cos) = degrees.to_radians().sin_cos();
        // The green within a pixel of a point of the plane.
        let green = |[x, y]: [f64; 2]| {
            let [x, y] = [(x - view.center[0]) / pixel, (y - view.center[1]) / pixel];
            let up = (cos * y - sin * x) * if is_mirrored { -1.0 } else { 1.0 };
            let (column, row) = (width / 2.0 + cos * x + sin * y, height / 2.0 - up);
            let near = [-0.5, 0.5].map(|dy| {
                [-0.5, 0.5].map(|dx| (row + dy) as usize * view.size[0] + (column + dx) as usize)
            });
            near.as_flattened().iter().map(|at| picture.pixels()[*at][1]).max().unwrap()
        };
        let [x, y] = tick;
        assert!(green([0.0, y + 0.83 * x]) > 100, "no y axis at 0: {settings}");
        assert!(green([x, y + 2.0 * pixel]) > 100, "no tick: {settings}");
        assert_eq!(green([x - 25.0 * pixel, y + 3.5 * pixel]), 0, "{settings}");
        assert!(green([x - 25.0 * pixel, y + 0.5 * pixel]) > 100, "no x axis: {settings}");
        let is_lettered = |rise: i32| {
            (-5..=5)
                .any(|run| green([x + f64::from(run) * pixel, y + f64::from(rise) * pixel]) > 100)
        };
        assert!(is_lettered(10) || is_lettered(-10), "no label: {settings}");
    }
}

#[test]
fn an_axis_gives_way_to_a_figure_that_lies_on_it() {
    for cantor in [
        "[ifs]\nmaps = [['1/3', 0, 0, '1/3', 0, 0], ['1/3', 0, 0, '1/3', '2/3', 0]]",
        "[lsystem]\naxiom = 'F'\nrules = { F = 'FfF', f = 'fff' }\norder = 3",
    ] {
        let red = |axes: &str| {
            let settings = format!("color.palette=['red', 'red']; render.size=300{axes}");
            let picture = picture(&scene(cantor, &settings), &cpu());
            picture.pixels().iter().filter(|[red, green, ..]| *red > 50 && *green < 20).count()
        };
        // The y axis and its tick still cover the left end.
        let [bare, marked] = ["", "; overlay.axes=#00ff00"].map(red);
        assert!(bare > 20 && 4 * marked > 3 * bare, "{marked} of {bare} for {cantor}");
    }
}
