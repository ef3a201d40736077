//! 3D systems, against a plain loop.

use frond::analysis::Orbit;
use frond::{Job, Scene};

use crate::support::plain::{self, View};
use crate::support::{Sandbox, cpu, devices, hits, import, misplaced};

/// Each map mixes depth into the plane, so no flat system has the same picture.
const ROWS: [[f64; 13]; 3] = [
    [0.7, 0.0, -0.4, 0.0, 0.8, 0.1, 0.4, -0.1, 0.7, 0.0, 0.5, 0.0, 0.6],
    [0.3, 0.1, 0.0, 0.0, 0.2, -0.3, 0.1, 0.3, 0.2, 1.0, 0.0, 0.3, 0.3],
    [0.0, 0.0, 0.4, 0.4, 0.0, 0.0, 0.0, 0.4, 0.0, -0.5, 0.2, 1.0, 0.1],
];

fn system(settings: &[(&str, &str)]) -> Scene {
    let rows = ROWS.map(|row| row.map(|number| number.to_string()).join(" ")).join("\n");
    let scene = import("a.ifs", format!("a (3D) {{\n{rows}\n}}")).unwrap();
    scene
        .with_all(
            [("render.size", "96x64"), ("render.samples", "2e5")].iter().chain(settings).copied(),
        )
        .unwrap()
}

fn seen(turn: f64, tilt: f64) -> impl Iterator<Item = (usize, [f64; 2])> {
    let apply = |map: usize, [x, y, z]: [f64; 3]| {
        [0, 1, 2].map(|i| {
            ROWS[map][3 * i] * x
                + ROWS[map][3 * i + 1] * y
                + ROWS[map][3 * i + 2] * z
                + ROWS[map][9 + i]
        })
    };
    let mut point = (0..500).fold([0.0; 3], |point, _| apply(0, point));
    let weights = Vec::leak(ROWS.map(|row| [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, row[12]]).to_vec());
    let ((sin, cos), (rise, level)) = (turn.to_radians().sin_cos(), tilt.to_radians().sin_cos());
    plain::orbit(weights, [0.0; 2], 1).take(200_000).map(move |(map, _)| {
        point = apply(map, point);
        let [x, y, z] = point;
        (map, [cos * x + sin * z, level * y - rise * (cos * z - sin * x)])
    })
}

#[test]
fn the_picture_is_the_projected_orbit() {
    for (turn, tilt, rotate) in [(0.0, 0.0, 0.0), (70.0, -35.0, 20.0)] {
        let angles = [turn, tilt, rotate].map(|angle: f64| angle.to_string());
        let scene = system(&[
            ("ifs.turn", &angles[0]),
            ("ifs.tilt", &angles[1]),
            ("view.rotate", &angles[2]),
        ]);
        let scene = Job::new(&scene, &cpu()).unwrap().scene().clone();
        let truth = View { degrees: rotate, ..View::of(&scene) }.count(seen(turn, tilt));
        assert_eq!(truth.iter().sum::<u64>(), 200_000);
        for device in devices() {
            assert!(misplaced(&hits(&scene, &device), &truth) < 1e-3);
        }
        for (point, (map, [x, y])) in Orbit::new(&scene).unwrap().zip(seen(turn, tilt)).take(100) {
            assert!(point.map == map + 1 && (point.x - x).hypot(point.y - y) < 1e-12);
        }
    }
}

#[test]
fn it_splits_into_parts_and_names_what_it_cannot_do() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", system(&[("color.depth", "2")]).to_toml());
    for command in [
        "render a.toml -o a.png",
        "render a.toml --part 1/2",
        "render a.toml --part 2/2",
        "merge . -o b.png",
    ] {
        sandbox.ok(command);
    }
    assert!(sandbox.read("a.png") == sandbox.read("b.png"));
    sandbox.run("info a.toml").fails(2, &["3D"]);
    sandbox.run("render a.toml --set stages.count=2").fails(2, &["3D"]);
    sandbox.run("render a.toml --set view.zoom=1e7").fails(2, &["too deep", "limit"]);
    sandbox.run("render a.toml --set ifs.maps.1.5=9").fails(2, &["contract"]);
    sandbox.run("render fern --set ifs.turn=10").fails(2, &["needs 3D maps"]);
}
