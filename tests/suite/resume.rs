//! Checkpoints, kills and `--resume`.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::patience::eventually;
use crate::support::{Run, Sandbox, signal};

const CHECKPOINT: &str = "out.npy.checkpoint.npz";

fn start(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stderr(Stdio::null()).spawn().unwrap()
}

/// Until `child` has saved a checkpoint other than `before`, or has ended.
fn await_checkpoint(sandbox: &Sandbox, child: &mut Child, before: Option<Vec<u8>>) {
    let is_new = || std::fs::read(sandbox.path(CHECKPOINT)).ok() != before;
    eventually("a checkpoint", || (is_new() || child.try_wait().unwrap().is_some()).then_some(()));
}

#[test]
fn kills_at_any_moment_change_no_count() {
    // Each takes about half a second. A much shorter one may end before its first checkpoint.
    for scene in [
        "fern --samples 15e8 --backend cpu",
        "mavares-4a --samples 3e8 --backend cpu --tile 70",
        "mavares-4a --samples 2e7 --backend gpu --set color.by=time",
        "flame-splits --samples 2e8 --backend cpu",
        "zoom-rings --set render.supersample=4 --backend cpu --tile 16",
        "zoom-rings --quality good --set render.supersample=5 --backend cpu",
    ] {
        let (sandbox, scene) = (Sandbox::new(), format!("render {scene} --size 160x120"));
        sandbox.ok(&format!("{scene} -o whole.npy -o whole.png"));
        let command = format!("{scene} -o out.npy -o out.png --resume --checkpoint 0.01");
        let check = |name: &str| {
            std::fs::read(sandbox.path(name)).ok().map(|bytes| {
                assert!(bytes == sandbox.read(&name.replace("out", "whole")), "{scene}")
            })
        };
        let mut checkpoints = 0;
        for round in 0..6 {
            let before = std::fs::read(sandbox.path(CHECKPOINT)).ok();
            let mut child = start(&sandbox, &command);
            if round % 3 != 1 {
                await_checkpoint(&sandbox, &mut child, before);
            }
            std::thread::sleep(Duration::from_millis(round * 37 % 50));
            child.kill().unwrap();
            child.wait().unwrap();
            checkpoints += u32::from(sandbox.path(CHECKPOINT).exists());
            _ = ["out.npy", "out.png"].map(check);
        }
        assert!(checkpoints > 0, "{scene}");
        sandbox.ok(&command);
        assert_eq!(["out.npy", "out.png"].map(check), [Some(()); 2]);
        assert_eq!(sandbox.files(), ["out.npy", "out.png", "whole.npy", "whole.png"]);
    }
}

#[test]
fn a_signal_saves_a_checkpoint_and_leaves_the_old_output() {
    for (name, code) in [("INT", 130), ("TERM", 143)] {
        let sandbox = Sandbox::new();
        sandbox.write("out.npy", "old");
        let command = "render fern --samples 2e9 --size 64 --backend cpu -o out.npy";
        let mut child = sandbox.command(command).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines =
            std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap()));
        assert!(lines.next().unwrap().unwrap().starts_with("Progress: "));
        signal(name, child.id());
        assert!(lines.last().unwrap().unwrap().contains("--resume"));
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert_eq!(sandbox.files(), ["out.npy", CHECKPOINT]);
        assert_eq!(sandbox.read("out.npy"), b"old");

        sandbox.run(&format!("{command} --resume --seed 2")).fails(2, &[CHECKPOINT, "seed"]);
        sandbox.run(&format!("merge {CHECKPOINT} -o a.png")).fails(2, &["is a checkpoint"]);
        let report = sandbox.json(&format!("{command} --resume"));
        assert!(report["resumed"].as_f64().unwrap() > 0.0 && report["hits"] == 2_000_000_000);
    }
}

#[test]
fn a_full_disk_gives_code_4_and_spares_the_last_checkpoint() {
    let sandbox = Sandbox::new();
    let command =
        "render fern --samples 1e13 --size 256 --backend cpu -o out.npy --resume --checkpoint 0.01";
    let mut child = start(&sandbox, command);
    await_checkpoint(&sandbox, &mut child, None);
    child.kill().unwrap();
    child.wait().unwrap();
    let before = sandbox.read(CHECKPOINT);
    // A limit on a file's size fails a write as a full disk does, and needs no root.
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        r#"trap '' XFSZ; ulimit -f 8; exec "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_frond"),
    ]);
    Run::of(limited.args(command.split(' ')).current_dir(sandbox.path(""))).fails(4, &[CHECKPOINT]);
    assert_eq!(sandbox.files(), [CHECKPOINT]);
    assert!(sandbox.read(CHECKPOINT) == before);
}

#[test]
fn more_samples_are_added_to_a_finished_render() {
    for scene in ["fern", "mavares-4a", "flame-julian"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("render {scene} --size 64 --samples 250000 -o state.npz"));
        sandbox.write("first.toml", sandbox.ok("show state.npz"));
        let more = sandbox.json(&format!(
            "render {scene} --size 64 --samples 1e6 -o state.npz -o more.npy --resume"
        ));
        assert_eq!(more["resumed"], 0.25);
        // The fern's first samples were few enough to be shown as dots.
        assert_eq!(more["warnings"].to_string().contains("not smoothed"), scene == "fern");
        let whole = sandbox.json("render first.toml --samples 1e6 -o whole.npy");
        assert!(
            sandbox.read("more.npy") == sandbox.read("whole.npy") && more["hits"] == whole["hits"]
        );
    }
}

#[test]
fn a_frame_is_skipped_only_if_it_is_whole_and_from_the_same_scene() {
    let scene = "koch-curve --size 64 --set animation.frames=4 --set view.rotate=90t";
    for format in ["png", "exr", "svg", "npz"] {
        let (sandbox, name) = (Sandbox::new(), |frame: u32| format!("{frame}.{format}"));
        let command = format!("render {scene} -o #.{format} --resume");
        assert_eq!(sandbox.json(&command)["skipped"], 0);
        assert!(sandbox.run(&command).err.contains("Already finished"), "{format}");
        let good = [1, 2, 3].map(|frame| sandbox.read(&name(frame)));
        sandbox.write(&name(1), &good[0][..good[0].len() - 30]);
        sandbox.write(&name(2), &good[2]);
        assert_eq!(sandbox.json(&command)["skipped"], 2, "{format}");
        assert!([1, 2, 3].map(|frame| sandbox.read(&name(frame))) == good, "{format}");
        assert_eq!(
            sandbox.json(&format!("{command} --set color.palette=ice"))["skipped"],
            0,
            "{format}"
        );
    }
    let (sandbox, command) = (Sandbox::new(), "render fern --size 64 --samples 1e5 --resume");
    sandbox.ok(command);
    assert_eq!(sandbox.json(command)["skipped"], 1);
    let mut bytes = sandbox.read("fern.png");
    let place = bytes.len() - 40;
    bytes[place] ^= 1;
    sandbox.write("fern.png", bytes);
    assert_eq!(sandbox.json(command)["skipped"], 0);
}

#[test]
fn progress_off_a_terminal_is_plain_lines_that_rise_to_100() {
    let run =
        Sandbox::new().run("render fern-wind --size 64 --samples 5e8 --frames 1-3 --backend cpu");
    let percent =
        |line: &str| line.strip_prefix("Progress: ")?.strip_suffix('%')?.parse::<u32>().ok();
    let percents: Vec<u32> = run.err.lines().filter_map(percent).collect();
    assert!(percents.len() > 1 && percents.is_sorted_by(|a, b| a < b), "{}", run.err);
    assert_eq!((percents.last(), run.err.lines().count()), (Some(&100), percents.len() + 1));
}

#[test]
fn planning_a_dive_is_not_reported_as_a_finished_render() {
    let run = Sandbox::new().run("render zoom-star --duration 2 -o missing/a.mp4");
    assert!(run.code == 4 && !run.err.contains("Progress: "), "{}", run.err);
}

#[test]
fn samples_are_added_by_the_first_command_and_from_the_file_in_turn() {
    for scene in ["fern --size 64", "mavares-4a --size 64"] {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("render {scene} --samples 1e5 -o state.npz"));
        for (source, samples) in [("state.npz", "2e5"), (scene, "4e5"), ("state.npz", "8e5")] {
            let more = format!("render {source} --samples {samples} -o state.npz --resume");
            assert_eq!(sandbox.json(&more)["resumed"], 0.5, "{more}");
            assert_eq!(sandbox.json(&more)["skipped"], 1, "{more}");
        }
    }
}

#[test]
fn a_slip_in_adding_samples_loses_no_saved_state() {
    let sandbox = Sandbox::new();
    sandbox.ok("render fern --size 64 --samples 2e5 -o state.npz");
    let before = sandbox.read("state.npz");
    for (slip, what) in [
        ("fern --size 64 --samples 1e5 --resume", "number of samples"),
        ("fern --size 60 --samples 3e5 --resume", "size"),
        ("fern --size 64 --samples 3e5 --seed 2 --resume", "seed"),
        ("fern --size 64 --samples 2e5 --part 2/2 --resume", "part"),
        ("state.npz --samples 1e5", "number of samples"),
    ] {
        sandbox.run(&format!("render {slip} -o state.npz")).fails(2, &["state.npz", what]);
        assert!(sandbox.read("state.npz") == before, "{slip}");
    }
    let timed = "render fern --size 64 --set color.by=time -o state.npz";
    sandbox.ok(&format!("{timed} --samples 1e5"));
    assert_eq!(sandbox.json(&format!("{timed} --samples 2e5 --resume"))["resumed"], 0.0);
}

#[test]
fn a_finished_render_removes_only_its_own_checkpoint() {
    let (sandbox, command) = (Sandbox::new(), "render fern --size 64 --samples 1e5");
    sandbox.ok(&format!("{command} -o {CHECKPOINT}"));
    sandbox.ok(&format!("{command} --seed 2 -o out.npy"));
    assert_eq!(sandbox.files(), ["out.npy", CHECKPOINT]);
    sandbox.ok(&format!("{command} -o out.npy"));
    assert_eq!(sandbox.files(), ["out.npy"]);
}
