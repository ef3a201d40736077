//! The part of the plane that a picture is said to show.

use glam::DVec2;
use serde_json::{Value, json};

use crate::support::{Sandbox, misplaced, read_npy};

#[test]
fn the_corners_put_an_orbit_in_the_cells_that_count_it() {
    let sandbox = Sandbox::new();
    let fern = "fern --size 31x20 --samples 1e4 --set render.supersample=2";
    sandbox.ok(&format!("orbit {fern} -o orbit.npy"));
    let orbit = read_npy::<f64>(&sandbox.path("orbit.npy")).1;
    for (rotate, mirror) in [(0, false), (0, true), (180, false), (30, false), (-90, true)] {
        let view = format!("--set view.rotate={rotate} --set view.mirror={mirror}");
        let said = sandbox.json(&format!("render {fern} {view} -o a.npy"));
        let corners: [[f64; 2]; 4] =
            serde_json::from_value(said["view"]["corners"].clone()).unwrap();
        let [top_left, top_right, bottom_right, bottom_left] = corners.map(DVec2::from);
        let mut counts = vec![0; 62 * 40];
        for step in orbit.chunks(3) {
            let along = |end: DVec2, cells: f64| {
                let (side, point) = (end - top_left, DVec2::new(step[1], step[2]) - top_left);
                (point.dot(side) / side.length_squared() * cells) as usize
            };
            counts[along(bottom_left, 40.0) * 62 + along(top_right, 62.0)] += 1;
        }
        assert!(misplaced(&read_npy(&sandbox.path("a.npy")).1, &counts) < 1e-3, "{view}");
        let edges = json!([top_left.x, bottom_right.x, bottom_right.y, top_left.y]);
        assert_eq!(said["extent"], if rotate % 180 == 0 { edges } else { Value::Null });
    }
}

#[test]
fn a_view_keeps_its_digits_at_any_depth() {
    let sandbox = Sandbox::new();
    let render = |center: &str, height: &str| {
        let view = format!("--set view.center={center} --set view.height={height}");
        sandbox.json(&format!("render mandelbrot --size 8x4 --set mandelbrot.iterations=9 {view}"))
    };
    assert_eq!(render("[0.1,0.2]", "0.2")["extent"], json!([-0.1, 0.3, 0.1, 0.3]));
    let x = format!("-1.{}7", "3".repeat(400));
    let deep = render(&format!("[{x},0]"), "3e-400");
    assert_eq!(deep["extent"], Value::Null);
    let view = &deep["view"];
    assert_eq!(view["center"], json!([x, "0"]));
    assert!(view["width"] == "6e-400" && view["height"] == "3e-400", "{view}");
}

#[test]
fn finished_and_merged_pictures_have_an_extent_and_a_moving_view_has_none() {
    let sandbox = Sandbox::new();
    for name in ["a.png", "a.npz"] {
        let command = format!("render fern --size 16 --samples 1e3 --resume -o {name}");
        let [first, again] = [(); 2].map(|()| sandbox.json(&command));
        assert!(first["extent"].is_array() && again["skipped"] == 1);
        assert_eq!(first["view"], again["view"]);
        if name == "a.npz" {
            assert_eq!(sandbox.json("merge a.npz -o b.png")["view"], first["view"]);
        }
    }
    let frames = "render fern --size 16 --samples 1e3 --set animation.frames=2 -o #.png";
    assert!(sandbox.json(frames)["extent"].is_array());
    assert!(sandbox.json(&format!("{frames} --set view.zoom=1+t"))["view"].is_null());
}
