//! Scans of several blocks, and a farm's shares of them.

use std::ops::ControlFlow;

use frond::farm::{FarmScan, Part};
use frond::{Device, Job, Scene, Stage, Task};

use crate::support::plain::{self, View, similarity};
use crate::support::*;

/// A little over three blocks, where segments have 256 steps.
const LONG: &str = "render.samples=101000003";

/// The counts of the last of nine parts, and the reports of planning that they took.
fn last_part(scene: &Scene, device: &Device, scan: Option<&Sandbox>) -> (Vec<u8>, usize) {
    let (sandbox, mut reports) = (Sandbox::new(), 0);
    let mut task = Task::new(scene.clone(), [sandbox.path("part.npz")]);
    (task.part, task.scan) = (Part::new(9, 9).unwrap(), scan.map(|scan| scan.path("")));
    let observer = &mut |progress: frond::Progress| {
        reports += usize::from(progress.stage == Stage::Planning);
        ControlFlow::Continue(())
    };
    task.run_on(&mut vec![device.clone()], &mut drop, observer).unwrap();
    (sandbox.read("part.npz"), reports)
}

fn scanned(scene: &Scene, shares: u32, device: &Device) -> Sandbox {
    let sandbox = Sandbox::new();
    let scan = FarmScan::new(scene, sandbox.path(""));
    assert!(!scan.passes().is_empty());
    for pass in scan.passes() {
        for part in (1..=shares).rev().map(|number| Part::new(number, shares).unwrap()) {
            scan.run(*pass, part, device, &mut |_| ControlFlow::Continue(())).unwrap();
        }
    }
    sandbox
}

#[test]
fn a_shared_scan_spares_a_part_its_own_and_changes_no_count() {
    let turns = [similarity(1.0, 30.0, [1.0, 0.0], 1.0), similarity(1.0, -77.0, [0.0, 1.0], 2.0)];
    let turns = plain::toml(&turns, [3.0, 4.0]);
    // The second picture is so wide that the CPU's walkers take half a segment each.
    for (source, size, shares) in
        [("mavares-4a", "200", 2), ("mavares-4b", "3000x40", 7), (&turns, "200", 3)]
    {
        let (scene, device) = (scene(source, &format!("{LONG}; render.size={size}")), cpu());
        let (alone, reports) = last_part(&scene, &device, None);
        assert!(reports > 3, "{source}");
        let scan = scanned(&scene, shares, &device);
        assert!(last_part(&scene, &device, Some(&scan)) == (alone, 0), "{source}");
    }
}

#[test]
fn both_back_ends_scan_alike_and_no_view_needs_the_scan_that_found_it() {
    let framed = scene("mavares-4a", &format!("{LONG}; render.size=200"));
    let resolved = framed.resolved(&cpu(), &mut |_| ControlFlow::Continue(())).unwrap();
    let [own, other] = devices().map(|device| scanned(&resolved, 1, &device));
    assert_eq!(own.files(), ["maps-1-of-1.scan"]);
    assert!(own.read("maps-1-of-1.scan") == other.read("maps-1-of-1.scan"));
    for device in devices() {
        let counts = |scene: &Scene, scan: Option<&Sandbox>| {
            own.write("part.npz", last_part(scene, &device, scan).0);
            read_plane(&own.path("part.npz"), "counts")
        };
        assert!(counts(&framed, None) == counts(&resolved, Some(&other)));
    }
}

#[test]
fn the_fourth_leg_is_that_of_the_plain_orbit() {
    let (rows, samples) = (plain::game(10, 2.0, 45.0), 101_000_003);
    let scene = scene(&plain::toml(&rows, [0.0, 0.0]), &format!("{LONG}; render.size=600"));
    let view = View::of(Job::new(&scene, &cpu()).unwrap().scene());
    let steps = plain::orbit(&rows, [0.0, 0.0], 1).take(samples).skip(samples * 8 / 9);
    let (truth, sandbox) = (view.count(steps), Sandbox::new());
    for device in devices() {
        sandbox.write("part.npz", last_part(&scene, &device, None).0);
        let share = misplaced(&read_plane(&sandbox.path("part.npz"), "counts"), &truth);
        // A tenth of the bound on rounding. A start that is one step out would move far more.
        assert!(share < 1.0 / 640.0, "{share}");
    }
}

/// A shader's walkers leap, and the CPU's are short. Off the centre, every map moves a long way.
#[test]
fn walkers_keep_to_their_cells_in_the_widest_pictures() {
    let rows = plain::game(10, 2.0, 45.0);
    for (width, center) in [(4400, 0), (8800, 0), (17_000, 0), (4400, 700)] {
        let view = format!(
            "render.samples=6e6; render.size={width}x200; view.center=[{center}, 0]; view.height={}",
            3e6 / f64::from(width)
        );
        let scene = scene(&plain::toml(&rows, [0.0, 0.0]), &view);
        let truth = View::of(&scene).count(plain::orbit(&rows, [0.0, 0.0], 1).take(6_000_000));
        assert!(truth.iter().sum::<u64>() > 50_000);
        for device in devices() {
            let share = misplaced(&hits(&scene, &device), &truth);
            assert!(share < 1.0 / 64.0, "{width}: {share}");
        }
    }
}

#[test]
fn an_orbit_that_overflows_in_a_later_leg_ends_at_the_same_step() {
    let scene = scene("mavares-4a", &format!("{LONG}; render.size=64; game.ratio=2.00001"));
    let (scan, device) = (scanned(&scene, 3, &cpu()), cpu());
    assert!(last_part(&scene, &device, Some(&scan)).0 == last_part(&scene, &device, None).0);
    let rows = plain::game(10, 2.00001, 45.0);
    let steps = plain::orbit(&rows, [0.0, 0.0], 1);
    let finite = steps.take_while(|(_, point)| point.iter().all(|x| x.is_finite())).count();
    assert!(finite > 1 << 26);
    assert_eq!(report(&scene, &device).samples, Some(finite as u64));
}

#[test]
fn a_share_that_cannot_serve_is_named() {
    let (sandbox, scene) = (Sandbox::new(), "mavares-4a --size 64 --samples 7e7 --backend cpu");
    let scan = |flags: &str| sandbox.run(&format!("scan {scene} -o scans {flags}"));
    let render = |flags: &str| {
        sandbox.run(&format!("render {scene} --scan scans --part 9/9 -o a.npz {flags}"))
    };
    render("").fails(2, &["no scan in scans"]);
    scan("--bounds").fails(2, &["no scan in scans", "without --bounds"]);
    assert!(scan("--part 2/2").err.contains("Wrote"));
    render("").fails(2, &["maps-1-of-2.scan is missing", "--part 1/2"]);
    scan("--part 1/2");
    assert!(scan("--part 1/2").err.contains("Already finished"));
    scan("--seed 5");
    assert!(render("").err.contains("has no bounds"));
    std::fs::remove_file(sandbox.path("scans/maps-1-of-1.scan")).unwrap();
    sandbox.run("render ratio-sweep --scan scans -o #.png").fails(2, &["serves one picture"]);
    render("--seed 2").fails(2, &["maps-1-of-2.scan is from another orbit"]);

    let (name, good) = ("scans/maps-2-of-2.scan", sandbox.read("scans/maps-2-of-2.scan"));
    for (place, cause) in [(0, "damaged"), (13, "version 257"), (60, "damaged")] {
        let mut bad = good.clone();
        bad[place] ^= 1;
        sandbox.write(name, bad);
        render("").fails(2, &["maps-2-of-2.scan", cause]);
    }
    sandbox.write(name, &good[..20]);
    render("").fails(2, &["damaged"]);
    scan("--part 2/2");
    assert!(sandbox.read(name) == good);

    assert!(sandbox.run("scan fern -o none").err.contains("needs no such scan"));
    sandbox.ok("render fern --size 64 --samples 1e4 --scan none -o fern.png");
}
