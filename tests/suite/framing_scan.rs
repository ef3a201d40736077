//! The scan that frames a long orbit: its progress, and its checkpoints.

use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::process::Stdio;
use std::time::Duration;

use frond::{ErrorKind, Progress, Stage, Task};

use crate::support::{Sandbox, cpu, scene, signal};

/// Runs `task` until `stops`. Returns the steps that each report of the scan had reached.
fn scanned(task: &Task, stops: Option<&(dyn Fn(Progress) -> bool + Sync)>) -> Vec<u64> {
    let mut steps = Vec::new();
    let outcome = task.run_on(&mut vec![cpu()], &mut drop, &mut |progress| {
        steps.extend((progress.stage == Stage::Planning).then_some(progress.done));
        let is_stopped = stops.is_some_and(|stops| stops(progress));
        if is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(outcome.err().map(|error| error.kind()), stops.map(|_| ErrorKind::Cancelled));
    steps
}

#[test]
fn a_stopped_scan_goes_on_to_the_same_view_and_counts() {
    // One is critical, and the other contracts too slowly to forget.
    for source in ["mavares-4a", "[game]\nratio = 1.9999"] {
        let (sandbox, scene) =
            (Sandbox::new(), scene(source, "render.size=64; render.samples=8e7"));
        let task = |name: &str| {
            let outputs = ["png", "npz"].map(|format| sandbox.path(&format!("{name}.{format}")));
            let mut task = Task::new(scene.clone(), outputs);
            task.resumes = true;
            task
        };
        let all = scanned(&task("whole"), None);
        assert!(all.len() > 2, "{source}");
        // Outdated outputs must cost no scan of their own.
        sandbox.ok("render fern --size 64 --samples 9 -o out.png");
        let task = task("out");
        assert_eq!(scanned(&task, Some(&|progress| progress.done > 0)), all[..2]);
        assert_eq!(scanned(&task, Some(&|progress| progress.stage == Stage::Drawing)), all[1..]);
        // All that is left of the scan is the report that it is finished.
        assert_eq!(scanned(&task, None), [1], "{source}");
        assert!(sandbox.read("out.png") == sandbox.read("whole.png"), "{source}");
        assert!(sandbox.read("out.npz") == sandbox.read("whole.npz"), "{source}");
        assert!(!task.checkpoint().exists());
    }
}

#[test]
fn a_scan_is_saved_at_the_interval_and_serves_only_its_own_orbit() {
    let (sandbox, copy) = (Sandbox::new(), "copy.npy.checkpoint.npz");
    let orbit = scene("mavares-4a", "render.size=64; render.samples=7e7");
    let mut task = Task::new(orbit, [sandbox.path("out.npy")]);
    task.checkpoint_interval = Some(Duration::ZERO);
    // The copy is made before the stop can save anything.
    let copies = |progress: Progress| {
        progress.done > 6e7 as u64 && std::fs::copy(task.checkpoint(), sandbox.path(copy)).is_ok()
    };
    let first = scanned(&task, Some(&copies));
    sandbox
        .run("render mavares-4a --size 64 --samples 7e7 --seed 2 -o copy.npy --resume")
        .fails(2, &["seed"]);
    let stop = |_| true;
    (task.outputs, task.resumes) = (vec![sandbox.path("copy.npy")], true);
    assert_eq!(scanned(&task, Some(&stop)), [first[1]]);
    task.scene = task.scene.with("render.samples", "9e7").unwrap();
    assert_eq!(scanned(&task, Some(&stop)), [0]);
}

#[test]
fn a_scan_shows_progress_off_a_terminal_and_a_signal_saves_it() {
    for (command, saves) in [
        ("render mavares-4a -o a.png", true),
        ("farm mavares-4a -o a.png --parts 1 --print", false),
        ("scan mavares-4a -o scans", false),
        ("show mavares-4a --resolved", false),
        ("info mavares-4a", false),
        ("render mavares-4a --set animation.frames=2 -o #.png", false),
    ] {
        let sandbox = Sandbox::new();
        let mut long = sandbox.command(&format!("{command} --size 64 --samples 1e13"));
        let mut child = long.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let first = lines.next();
        signal("TERM", child.id());
        assert_eq!(first.unwrap(), "Progress: 0%", "{command}");
        assert_eq!(lines.last().unwrap().contains("--resume"), saves, "{command}");
        assert_eq!(child.wait().unwrap().code(), Some(143));
        assert_eq!(sandbox.path("a.png.checkpoint.npz").exists(), saves);
    }
}

#[test]
fn progress_after_a_stop_counts_the_scan_as_done() {
    let sandbox = Sandbox::new();
    let orbit = scene("mavares-4a", "render.size=64; render.samples=1e6");
    scanned(&Task::new(orbit, [sandbox.path("a.npz")]), None);
    let mut more = sandbox.command("render mavares-4a --size 64 --samples 1e13 -o a.npz --resume");
    let mut child = more.stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.as_mut().unwrap()).lines().next();
    signal("TERM", child.id());
    child.wait().unwrap();
    assert_eq!(first.unwrap().unwrap(), "Progress: 25%");
}
