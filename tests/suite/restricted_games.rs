//! Games in which a throw depends on those before it.

use std::ops::ControlFlow;

use frond::analysis::{Info, Measures, Orbit, Regime};
use frond::farm::{FarmScan, Part};
use frond::{Backend, Job, Scene, Task, WarningKind};

use crate::support::plain::{self, Row, View, similarity};
use crate::support::*;

/// A scene, and the same game for the plain loop.
struct Game {
    scene: Scene,
    rows: Vec<Row>,
    /// The two throws before step 1.
    past: [usize; 2],
    weights: Box<dyn Fn([usize; 2]) -> Vec<f64>>,
}

const START: [f64; 2] = [0.1, 0.2];

impl Game {
    /// `allows` is given the places round from the throw before the last to the last, and from the
    /// last to the next.
    fn polygon(
        (corners, ratio, theta): (usize, f64, f64),
        keys: &str,
        past: [usize; 2],
        allows: fn(usize, usize) -> bool,
    ) -> Self {
        let text = format!(
            "[game]\nvertices = {corners}\nratio = {ratio}\nrotate = {}\nstart = {START:?}\n{keys}",
            -theta
        );
        let round = move |from: usize, to: usize| (to + corners - from) % corners;
        let weights = move |[earlier, last]: [usize; 2]| {
            let allowed = |next: usize| allows(round(earlier, last), round(last, next));
            (0..corners).map(|next| f64::from(allowed(next))).collect()
        };
        let (scene, rows) = (scene(&text, ""), plain::game(corners, ratio, theta));
        Self { scene, rows, past, weights: Box::new(weights) }
    }

    fn no_repeat(shape: (usize, f64, f64)) -> Self {
        Self::polygon(shape, "forbid = [0]", [0, 0], |_, next| next != 0)
    }

    fn star(shape: (usize, f64, f64)) -> Self {
        assert_eq!(shape.0, 5);
        let allows = |last, next| last != 0 || ![1, 4].contains(&next);
        Self::polygon(shape, "forbid_after_repeat = [1, -1]", [0, 0], allows)
    }

    fn directed(rows: Vec<Row>, transitions: Vec<Vec<f64>>) -> Self {
        let text = format!("{}\ntransitions = {transitions:?}", plain::toml(&rows, START));
        let weights = Box::new(move |[_, last]: [usize; 2]| transitions[last].clone());
        Self { scene: scene(&text, ""), rows, past: [0, 0], weights }
    }

    fn orbit(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        plain::ruled_orbit(&self.rows, START, self.past, &self.weights)
    }

    fn with(&self, settings: &str) -> Scene {
        scene(&self.scene.to_toml(), settings)
    }

    #[track_caller]
    fn assert_is_drawn(&self, samples: usize, settings: &str) {
        let scene = self.with(&format!("render.size=400; render.samples={samples}; {settings}"));
        let listed = Orbit::new(&scene).unwrap().map(|point| point.map - 1);
        assert!(listed.eq(self.orbit().take(samples).map(|(map, _)| map)), "{}", scene.to_toml());
        for device in devices() {
            let job = Job::new(&scene, &device).unwrap();
            let truth = View::of(job.scene()).count(self.orbit().take(samples));
            assert!(truth.iter().sum::<u64>() > samples as u64 * 9 / 10, "{}", scene.to_toml());
            let share = misplaced(job.field().unwrap().hits().unwrap(), &truth);
            assert!(share <= 0.003, "{share} on {device:?}: {}", scene.to_toml());
        }
    }
}

fn spiral(count: usize, scale: f64) -> Vec<Row> {
    let row = |k: usize| {
        let turn = k as f64 * 2.4;
        similarity(scale, k as f64 * 77.0 + 5.0, [turn.cos(), turn.sin() * (1 + k % 3) as f64], 1.0)
    };
    (0..count).map(row).collect()
}

/// Uneven weights, with some zeros.
fn tangle(count: usize) -> Vec<Vec<f64>> {
    let weight = |k: usize| if k % 7 == 3 { 0.0 } else { 1.0 + (k as f64).sin() };
    (0..count).map(|row| (0..count).map(|next| weight(row * row + 2 * next)).collect()).collect()
}

#[test]
fn a_restricted_game_is_the_plain_orbit() {
    Game::no_repeat((4, 0.5, 0.0)).assert_is_drawn(300_007, "");
    Game::star((5, 0.5, 0.0)).assert_is_drawn(300_007, "color.depth=3");
    Game::no_repeat((10, 2.0, 45.0)).assert_is_drawn(300_007, "");
}

#[test]
fn every_kind_of_rule_is_the_plain_orbit() {
    let games = [
        Game::polygon((7, 0.6, 0.0), "forbid = [2, -1, 10]", [0, 0], |_, next| {
            ![2, 6, 3].contains(&next)
        }),
        // Every cycle has an even length.
        Game::polygon((4, 0.5, 0.0), "forbid = [0, 2]", [0, 0], |_, next| next % 2 == 1),
        Game::polygon((5, 0.5, 0.0), "forbid = 0\nforbid_second = 0", [0, 1], |last, next| {
            next != 0 && (last + next) % 5 != 0
        }),
        Game::polygon((20, 0.8, 0.0), "forbid_second = [3]", [0, 0], |last, next| {
            (last + next) % 20 != 3
        }),
        Game::no_repeat((128, 0.9, 0.0)),
        Game::directed(spiral(3, 0.5), tangle(3)),
        Game::directed(spiral(13, 0.3), tangle(13)),
        Game::directed(spiral(128, 0.1), tangle(128)),
    ];
    games.iter().for_each(|game| game.assert_is_drawn(200_003, ""));
    for samples in [1, 1023, 1025] {
        games[2].assert_is_drawn(samples, "");
    }
}

#[test]
fn rules_that_remember_for_long_are_the_plain_orbit() {
    let sticky = |leak: f64| {
        let rows = [
            [1.0, 1.0, leak, 0.0],
            [1.0, 2.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 3.0],
            [leak, 0.0, 1.0, 1.0],
        ];
        rows.map(Vec::from).into()
    };
    // Games from different states meet within thousands of steps, and then hardly ever.
    for leak in [1e-2, 1e-4] {
        Game::directed(spiral(4, 0.5), sticky(leak)).assert_is_drawn(600_011, "");
        Game::directed(plain::game(4, 2.0, 45.0), sticky(leak)).assert_is_drawn(600_011, "");
    }
    let endless = Game::directed(spiral(4, 0.5), sticky(1e-7)).with("render.samples=2e10");
    let error = Job::new(&endless, &cpu()).unwrap_err();
    assert!(error.message().contains("the limit is 10000000000 samples"), "{error}");
}

#[test]
fn a_non_hyperbolic_restricted_game_is_the_plain_orbit() {
    Game::star((5, 2.0, 45.0)).assert_is_drawn(3_000_017, "render.size=3000x40; view.height=1e5");
    Game::star((5, 2.0, 45.0)).assert_is_drawn(3_000_017, "color.by=address");
    // These maps turn by different angles, so the host composes them.
    Game::directed(spiral(3, 1.0), tangle(3)).assert_is_drawn(1_000_003, "");
    // So far from the origin, the CPU must walk in f64.
    let far = spiral(3, 1.0).into_iter().map(|row| [1.0, 0.0, 0.0, 1.0, row[4], row[5], 1.0]);
    let mut far = Vec::from_iter(far);
    (far[0][4], far[1][4]) = (1e9, -1e9);
    let there_and_back = vec![vec![0.0, 1.0, 0.0], vec![1.0, 0.0, 1.0], vec![1.0, 0.0, 2.0]];
    let game = Game::directed(far, there_and_back);
    let scene =
        game.with("render.size=100; render.samples=3000; view.center=[-1e9, 0]; view.height=9000");
    let truth = View { size: [100; 2], center: [-1e9, 0.0], height: 9000.0, degrees: 0.0 };
    let truth = truth.count(game.orbit().take(3000));
    assert!(truth.iter().sum::<u64>() > 1000);
    assert_eq!(hits(&scene, &cpu()), truth);
}

#[test]
fn midpoints_and_the_centre_are_targets() {
    // With them, a square's game at a ratio of 2/3 makes the carpet and Vicsek's cross.
    let square = "[game]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\nratio = '2/3'";
    let view = "render.size=27; render.samples=1e5; view.center=[0.5, 0.5]; view.height=1";
    for (key, preset) in [("game.midpoints", "carpet"), ("game.center", "vicsek")] {
        let lit = |scene: Scene| Vec::from_iter(hits(&scene, &cpu()).iter().map(|hits| *hits > 20));
        assert_eq!(lit(scene(square, &format!("{view}; {key}=true"))), lit(scene(preset, view)));
    }
    // Places are counted round the outline, where each midpoint follows its vertex.
    let ruled = scene(square, "game.midpoints=true; game.center=true; game.forbid=[0, 1]");
    let maps = Vec::from_iter(Orbit::new(&ruled).unwrap().take(10_000).map(|point| point.map));
    let next_round = [5, 6, 7, 8, 2, 3, 4, 1, 9];
    for (last, next) in (1..=9).flat_map(|last| (1..=9).map(move |next| (last, next))) {
        let is_allowed = next != last && next != next_round[last - 1];
        assert_eq!(maps.windows(2).any(|pair| pair == [last, next]), is_allowed, "{last} {next}");
    }
}

#[test]
fn parts_tiles_and_a_shared_scan_change_no_count() {
    let go_on = &mut |_| ControlFlow::Continue(());
    let part = |scene: &Scene, device: &frond::Device, part: Part, scan: Option<&Sandbox>| {
        let sandbox = Sandbox::new();
        let mut task = Task::new(scene.clone(), [sandbox.path("part.npz")]);
        (task.part, task.scan) = (part, scan.map(|scan| scan.path("")));
        task.run_on(&mut vec![device.clone()], &mut drop, &mut |_| ControlFlow::Continue(()))
            .unwrap();
        read_plane(&sandbox.path("part.npz"), "counts")
    };
    let tiled =
        [Backend::Cpu, Backend::Gpu].map(|on| device_with(on, |it| it.tile_rows = Some(40)));
    for ratio in [0.5, 2.0] {
        let scene = Game::star((5, ratio, 45.0)).with("render.size=90; render.samples=500009");
        for (device, tiled) in devices().iter().zip(&tiled) {
            let parts =
                [1, 2, 3].map(|number| part(&scene, tiled, Part::new(number, 3).unwrap(), None));
            let sum = |cell: usize| parts.iter().map(|part| part[cell]).sum::<u64>();
            assert_eq!(Vec::from_iter((0..90 * 90).map(sum)), hits(&scene, device), "{device:?}");
        }
    }
    // Past the first block of the scan.
    let (game, device, last) =
        (Game::no_repeat((10, 2.0, 45.0)), cpu(), Part::new(40, 40).unwrap());
    let (scene, shares) = (game.with("render.size=90; render.samples=36e6"), Sandbox::new());
    let scan = FarmScan::new(&scene, shares.path(""));
    for pass in scan.passes() {
        scan.run(*pass, Part::WHOLE, &device, go_on).unwrap();
    }
    let drawn = part(&scene, &device, last, Some(&shares));
    let plain = game.orbit().take(36_000_000).skip(36_000_000 - drawn.iter().sum::<u64>() as usize);
    assert!(
        misplaced(&drawn, &View::of(Job::new(&scene, &device).unwrap().scene()).count(plain))
            < 0.003
    );
}

#[test]
fn a_zoom_matches_a_long_run_that_rejects_samples() {
    let games = [Game::star((5, 0.5, 0.0)), Game::directed(spiral(4, 0.45), tangle(4))];
    for game in games {
        let center = game.orbit().nth(1000).unwrap().1;
        let view = View { size: [12, 12], center, height: 0.3, degrees: 0.0 };
        let truth = view.count(game.orbit().take(20_000_000));
        let zoomed = |height: f64| {
            game.with(&format!(
                "render.size=12; render.samples=1e6; view.center={center:?}; view.height={height:e}"
            ))
        };
        for device in devices() {
            let aimed = hits(&zoomed(0.3), &device);
            assert!(aimed.iter().sum::<u64>() > 600_000, "{}", aimed.iter().sum::<u64>());
            assert!(distance(&aimed, &truth) < 0.015, "{device:?}: {}", distance(&aimed, &truth));
            assert!(hits(&zoomed(1e-9), &device).iter().sum::<u64>() > 600_000);
        }
    }
}

#[test]
fn a_rare_state_does_not_starve_a_zoom() {
    let rules = "game.start=auto; game.transitions=[[0, 1, 1], [0.01, 0, 1], [0, 1, 0]]";
    let view = "render.size=50; render.samples=1e5; view.center=['5/6', '1/3']; view.height=0.1";
    let landed = |more: &str| {
        hits(&scene("chaos-game", &format!("{rules}; {view}; {more}")), &cpu()).iter().sum::<u64>()
    };
    // Samples that are coloured by time are never aimed.
    let (aimed, plain) = (landed(""), landed("color.by=time"));
    assert!(plain > 30_000 && aimed >= plain * 99 / 100, "{aimed} {plain}");
}

#[test]
fn a_stage_of_the_largest_rules_is_drawn() {
    let game = "[game]\nvertices = 20\nratio = 0.8\nforbid_second = [0]";
    let view = "render.size=100; view.center=[0, 0]; view.height=2.1";
    let stage = coverage(&scene(game, &format!("{view}; stages.count=5")), &cpu());
    let orbit = hits(&scene(game, &format!("{view}; render.samples=2e6")), &cpu());
    let unlike = stage.iter().zip(&orbit).filter(|(share, hits)| (**share > 0.0) != (**hits > 0));
    assert!(unlike.count() < orbit.iter().filter(|hits| **hits > 0).count() / 20);
}

#[test]
fn a_deep_zoom_lights_just_the_allowed_addresses() {
    // The sub-square whose address, from the latest throw, is thirty of 1, 3, 2, 4, 1, ...
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let address = [0, 2, 1, 3].into_iter().cycle().take(30).collect::<Vec<usize>>();
    let [x, y] = address.iter().rev().fold([0.5, 0.5], |[x, y]: [f64; 2], corner| {
        [(x + corners[*corner][0]) / 2.0, (y + corners[*corner][1]) / 2.0]
    });
    let view =
        format!("render.size=8; render.samples=1e6; view.center=[{x}, {y}]; view.height=2^-30");
    for device in devices() {
        let drawn = hits(&scene("square-no-repeat", &view), &device);
        let each = drawn.iter().sum::<u64>() as f64 / 27.0;
        for (cell, hits) in drawn.iter().enumerate() {
            let corner = |level: usize| {
                let place = [cell % 8, 7 - cell / 8].map(|index| (index >> level & 1) as f64);
                corners.iter().position(|corner| *corner == place).unwrap()
            };
            let throws = [address[29], corner(2), corner(1), corner(0)];
            let truth = if throws.windows(2).all(|pair| pair[0] != pair[1]) { each } else { 0.0 };
            assert!(each > 2e4 && (*hits as f64 - truth).abs() < 0.04 * each, "{drawn:?}");
        }
    }
}

#[test]
fn the_dimension_is_that_of_the_spectral_radius() {
    let info = |scene: &Scene| Info::new(scene, &cpu()).unwrap();
    let square = info(&scene("square-no-repeat", ""));
    assert!((square.similarity_dimension.unwrap() - 3f64.log2()).abs() < 1e-12);
    assert!((square.box_dimension - 3f64.log2()).abs() < square.box_dimension_error);
    let bounds = square.bounds.as_flattened().iter().zip([0.0, 0.0, 1.0, 1.0]);
    assert!(bounds.into_iter().all(|(found, truth)| (found - truth).abs() < 1e-9));

    // After a repeat there is one more repeat or the far corner, and else a repeat or three others.
    let pairs = info(&scene("square-two-throws", "")).similarity_dimension.unwrap();
    assert!((pairs - (2.0 + 2f64.sqrt()).log2()).abs() < 1e-12, "{pairs}");

    // The second map never follows itself. So the copies are words "1" and "12", of 1/2 and 1/8.
    let rows = vec![similarity(0.5, 0.0, [0.0, 0.0], 1.0), similarity(0.25, 0.0, [0.75, 0.0], 1.0)];
    let golden = info(&Game::directed(rows, vec![vec![1.0, 1.0], vec![1.0, 0.0]]).scene);
    let power = golden.similarity_dimension.unwrap();
    assert!((0.5f64.powf(power) + 0.125f64.powf(power) - 1.0).abs() < 1e-12);
    assert!((golden.maps[0].weight - 2.0 / 3.0).abs() < 1e-15);
    assert!((golden.lyapunov - (2.0 * 0.5f64.ln() + 0.25f64.ln()) / 3.0).abs() < 1e-14);
    // Its farthest point is 2, 1, 2, 1, ... from the latest.
    assert!((golden.bounds[1][0] - 6.0 / 7.0).abs() < 1e-9, "{:?}", golden.bounds);
}

#[test]
fn rules_can_make_a_growing_map_harmless() {
    let rows = vec![
        similarity(3.0, 20.0, [1.0, 0.0], 1.0),
        similarity(0.2, 0.0, [0.0, 1.0], 1.0),
        similarity(0.25, 90.0, [0.0, 0.0], 1.0),
    ];
    let game =
        Game::directed(rows, vec![vec![0.0, 1.0, 1.0], vec![9.0, 1.0, 1.0], vec![9.0, 1.0, 1.0]]);
    assert_eq!(Info::new(&game.scene, &cpu()).unwrap().regime, Regime::Contractive);
    game.assert_is_drawn(200_003, "");
}

#[test]
fn a_stage_has_just_the_allowed_copies() {
    let view = "render.size=64; view.center=[0.5, 0.5]; view.height=1";
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1]];
    type Allows = fn(&[usize]) -> bool;
    let rules: [(&str, Allows); 2] = [
        ("square-no-repeat", |throws| throws[0] != throws[1] && throws[1] != throws[2]),
        ("square-two-throws", |throws| throws[1] != throws[2] || throws[0] % 2 == throws[1] % 2),
    ];
    for (name, allows) in rules {
        // Each cell's throws, from the latest.
        let is_allowed = |cell: usize, count: usize| {
            let corner = |level: usize| {
                let place = [cell % 64, 63 - cell / 64].map(|index| index >> (5 - level) & 1);
                corners.iter().position(|corner| *corner == place).unwrap()
            };
            Vec::from_iter((0..count.min(6)).map(corner)).windows(3).all(allows)
        };
        // At stage 30 the copies are far smaller than a cell.
        for count in [3, 5, 30] {
            let scene = scene(name, &format!("{view}; stages.count={count}; stages.shape=square"));
            let truth = Vec::from_iter((0..64 * 64).map(|cell| is_allowed(cell, count)));
            for device in devices() {
                let drawn = coverage(&scene, &device);
                let wrong =
                    drawn.iter().zip(&truth).filter(|(share, lit)| (**share > 0.5) != **lit);
                assert_eq!(wrong.count(), 0, "{name} at {count}");
            }
            if count < 6 {
                let (measures, lit) =
                    (Measures::new(&scene).unwrap(), truth.iter().filter(|lit| **lit));
                let area = lit.count() as f64 / 4096.0;
                assert_eq!(
                    [measures.area, measures.polygons],
                    [area, area * 4f64.powi(count as i32)]
                );
            }
        }
    }
}

#[test]
fn rules_hold_in_three_dimensions() {
    let corners = [[0.0, 0.0, 0.0], [0.5, 0.0, 0.1], [0.2, 0.5, 0.0], [0.2, 0.2, 0.5]];
    let maps = corners.map(|[x, y, z]| [0.5, 0.0, 0.0, 0.0, 0.5, 0.1, 0.0, 0.0, 0.5, x, y, z]);
    let text = format!("[ifs]\nmaps = {maps:?}\ntransitions = {:?}", tangle(4));
    let scene = scene(&text, "render.size=200; render.samples=200003");
    let points = || Orbit::new(&scene).unwrap().map(|point| (point.map - 1, [point.x, point.y]));
    let flat = Game::directed(spiral(4, 0.5), tangle(4));
    assert!(points().zip(flat.orbit()).all(|(own, plain)| own.0 == plain.0));
    for device in devices() {
        let job = Job::new(&scene, &device).unwrap();
        let truth = View::of(job.scene()).count(points());
        assert!(misplaced(job.field().unwrap().hits().unwrap(), &truth) < 0.003);
    }
}

#[test]
fn an_exported_flame_keeps_the_rules() {
    let view = "render.size=16; render.samples=2e6; view.center=[0.5, 0.5]; view.height=1";
    let game = scene("square-two-throws", view);
    let flame = import("game.flame", Job::new(&game, &cpu()).unwrap().to_flame().unwrap()).unwrap();
    let drawn = field(&flame, &cpu());
    let border = (drawn.width() as usize - 16) / 2;
    let rows = drawn.hits().unwrap().chunks(drawn.width() as usize).skip(border).take(16);
    let drawn: Vec<u64> = rows.flat_map(|row| &row[border..][..16]).copied().collect();
    assert!(distance(&drawn, &hits(&game, &cpu())) < 0.02);
}

#[test]
fn faulty_rules_are_named() {
    let faults = [
        ("forbid = [0, 1, 2]", "nothing to throw after vertex 1"),
        ("forbid_after_repeat = [0, 1, 2]", "after vertex 1 and then vertex 1"),
        ("transitions = [[1, 1, 1], [0, 0, 0], [1, 1, 1]]", "nothing to throw after vertex 2"),
        ("transitions = [[1, 1, 1]]", "needs 3 items, one for each vertex, not 1"),
        ("transitions = [[1, 1, 1], [1, 1], [1, 1, 1]]", "`game.transitions.2` needs 3 items"),
        ("transitions = [[1, 1, 1], [1, -1, 1], [1, 1, 1]]", "negative weight"),
        ("transitions = [[1, 1, 1], [1e308, 1e308, 1], [1, 1, 1]]", "past the limit"),
        ("forbid = [0.5]", "whole number of places"),
        ("forbid = 'same'", "whole number of places"),
        ("forbid = [0]\nvertices = 129", "limit of 128"),
        ("forbid_second = [0]\nvertices = 21", "limit of 20"),
        ("midpoints = true\nvertices = 2", "at least 3 vertices"),
        ("midpoints = true\nvertices = 6000", "12000 targets"),
        ("center = true\nweights = [1, 1, 1]", "needs 4 items, one for each target"),
    ];
    for (keys, cause) in faults {
        assert_refused("game.toml", &format!("[game]\n{keys}"), cause);
    }
    let split = scene("square-no-repeat", "game.forbid=[1, -1]");
    assert_eq!(split.warnings().kinds(), [WarningKind::Doubt]);
    assert!(
        split.warnings()[0].message.ends_with("never takes vertex 2, 4"),
        "{:?}",
        split.warnings()
    );
}
