//! Adapters that are lost, will not open, or will not compile.

use crate::support::gpus::Gpus;
use crate::support::{Sandbox, misplaced, read_npy};

const FERN: &str = "render fern --size 96 --samples 3e7 --checkpoint 0.001";
const CHECKPOINT: &str = "a.npy.checkpoint.npz";

fn lose_after_a_checkpoint(gpus: &Gpus, name: &str, sandbox: &Sandbox) {
    gpus.set(name, "lose-with", sandbox.path(CHECKPOINT).display());
}

#[test]
fn a_loss_keeps_the_checkpoint_and_says_how_to_go_on() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    gpus.json(&sandbox, &format!("{FERN} -o whole.npy"));
    for choice in ["--backend gpu", "--device 0"] {
        lose_after_a_checkpoint(&gpus, "card", &sandbox);
        let run = gpus.run(&sandbox, &format!("{FERN} -o a.npy {choice}"));
        run.fails(3, &["card was lost", "--backend cpu", "--resume goes on from a.npy.check"]);
        assert_eq!(sandbox.files(), [CHECKPOINT, "whole.npy"]);

        gpus.unset("card", "lose-with");
        let report = gpus.json(&sandbox, &format!("{FERN} -o a.npy {choice} --resume"));
        assert!(report["resumed"].as_f64().unwrap() > 0.0, "{report}");
        assert!(sandbox.read("a.npy") == sandbox.read("whole.npy"));
        std::fs::remove_file(sandbox.path("a.npy")).unwrap();
    }
}

#[test]
fn a_loss_saves_the_tiles_that_are_finished() {
    let (gpus, sandbox) = (Gpus::software(&["card"]), Sandbox::new());
    let render = "render mandelbrot --size 64 --tile 4 --backend gpu";
    gpus.json(&sandbox, &format!("{render} -o whole.npy"));
    // A loss in drawing a tile, and one in reading it back.
    let middle = gpus.count("card", "submit");
    for call in middle..middle + 4 {
        gpus.set("card", "lose-at", call);
        gpus.run(&sandbox, &format!("{render} -o a.npy")).fails(3, &["card was lost", "--resume"]);
        gpus.unset("card", "lose-at");
        let report = gpus.json(&sandbox, &format!("{render} -o a.npy --resume"));
        assert!(report["resumed"].as_f64().unwrap() > 0.2, "{call}: {report}");
        assert!(sandbox.read("a.npy") == sandbox.read("whole.npy"));
    }
}

#[test]
fn auto_goes_on_from_the_checkpoint_on_the_next_adapter_and_then_on_the_cpu() {
    let (gpus, sandbox) = (Gpus::discrete(&["one", "two"]), Sandbox::new());
    let [first, second] = gpus.names();
    gpus.json(&sandbox, &format!("{FERN} -o whole.npy"));
    lose_after_a_checkpoint(&gpus, &first, &sandbox);
    let report = gpus.json(&sandbox, &format!("{FERN} -o a.npy"));
    assert!(report["device"] == second && report["resumed"].as_f64().unwrap() > 0.0, "{report}");
    let warning = report["warnings"][0].as_str().unwrap();
    assert!(warning.starts_with(&format!("{first} was lost")), "{warning}");
    assert!(warning.ends_with(&format!("going on with {second}")), "{warning}");
    assert!(sandbox.read("a.npy") == sandbox.read("whole.npy"));

    lose_after_a_checkpoint(&gpus, &second, &sandbox);
    let run = gpus.run(&sandbox, &format!("{FERN} -o a.npy"));
    assert!(run.code == 0 && run.err.contains("going on with CPU"), "{}", run.err);
    let [drawn, whole] = ["a.npy", "whole.npy"].map(|name| read_npy::<u64>(&sandbox.path(name)).1);
    assert_eq!(drawn.iter().sum::<u64>(), 30_000_000);
    assert!(misplaced(&drawn, &whole) < 1e-3);
    assert_eq!(sandbox.files(), ["a.npy", "whole.npy"]);
}

#[test]
fn a_loss_at_any_moment_gives_the_right_picture_or_none() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    for preset in ["fern", "mavares-4a", "zoom-spiral", "hilbert"] {
        let render = format!("render {preset} --size 24 --samples 1e5");
        sandbox.ok(&format!("{render} --backend cpu -o cpu.png"));
        let mut call = 1;
        loop {
            gpus.set("card", "lose-at", call);
            let report = gpus.json(&sandbox, &format!("{render} -o a.png"));
            if report["backend"] == "gpu" {
                break;
            }
            assert!(report["warnings"].to_string().contains("card was lost"), "{report}");
            assert!(sandbox.read("a.png") == sandbox.read("cpu.png"), "{preset} at {call}");
            call += 1 + call / 8;
        }
        assert!(call > 4, "{preset}");
    }
}

#[test]
fn animations_sheets_and_merges_go_on_too() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    sandbox.ok("render fern --size 32 --samples 1e4 --backend cpu -o part.npz");
    gpus.set("card", "lose-at", 2);
    for (command, last) in [
        ("render julia-walk --size 32 --frames 1-3 -o #.png", "3.png"),
        ("sheet fern --size 32 --samples 1e4 --vary seed=1,2 -o sheet.png", "sheet.png"),
        ("merge part.npz -o merged.png", "merged.png"),
    ] {
        gpus.run(&sandbox, &format!("{command} --backend gpu")).fails(3, &["card was lost"]);
        let run = gpus.run(&sandbox, command);
        assert!(run.code == 0 && run.err.matches("going on with CPU").count() == 1, "{}", run.err);
        let drawn = sandbox.read(last);
        sandbox.ok(&format!("{command} --backend cpu"));
        assert!(drawn == sandbox.read(last), "{command}");
    }
}

#[test]
fn an_adapter_that_will_not_open_is_passed_over_unless_it_was_asked_for() {
    let (gpus, sandbox) = (Gpus::discrete(&["one", "two"]), Sandbox::new());
    let ([first, second], render) = (gpus.names(), "render fern --size 32 --samples 1e4");
    let refusal = format!("cannot open {first}");
    gpus.set(&first, "refuse", "");
    for choice in ["", "--backend gpu", "--device all"] {
        let report = gpus.json(&sandbox, &format!("{render} {choice}"));
        assert!(report["device"] == second && report["warnings"].to_string().contains(&refusal));
    }
    gpus.run(&sandbox, &format!("{render} --device 0")).fails(3, &[&refusal, "--backend cpu"]);

    gpus.set(&second, "refuse", "");
    for choice in ["", "--device all"] {
        let report = gpus.json(&sandbox, &format!("{render} {choice}"));
        assert!(report["backend"] == "cpu" && report["warnings"].as_array().unwrap().len() == 2);
        let run = gpus.run(&sandbox, &format!("{render} {choice} --backend gpu"));
        run.fails(3, &[&refusal, &format!("cannot open {second}")]);
    }
    assert!(gpus.run(&sandbox, "info fern").err.contains(&format!("warning: {refusal}")));
}

#[test]
fn a_driver_that_cannot_compile_a_shader_is_named() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    gpus.refuse_shaders("card");
    let render = "render fern --size 32 --samples 1e4";
    gpus.run(&sandbox, &format!("{render} --backend gpu")).fails(3, &["cannot compile affine/"]);
    assert_eq!(gpus.json(&sandbox, render)["backend"], "cpu");
    gpus.set("card", "compiles", 0);
    gpus.run(&sandbox, &format!("{render} --backend gpu")).fails(3, &["cannot open card"]);
    assert_eq!(gpus.json(&sandbox, render)["backend"], "cpu");
}

/// Some builds of Mesa allocate memory in that folder, and crash if it is not there.
#[test]
fn the_driver_is_given_no_false_runtime_folder_and_prints_no_error() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    let run = gpus.run(&sandbox, "render fern --size 32 --samples 1e4");
    assert!(run.code == 0 && !run.err.contains("error"), "{}", run.err);
    assert_eq!(gpus.count("card", "open with XDG_RUNTIME_DIR None"), 1);
}

#[test]
fn a_check_reports_a_loss_and_fails() {
    let gpus = Gpus::discrete(&["card"]);
    gpus.set("card", "lose-at", 2);
    let run = gpus.run(&Sandbox::new(), "bench --check zoom-s");
    run.fails(3, &["2 of the scenes"]);
    assert!(run.out.contains("FAILED: card"), "{}", run.out);
}
