//! Fitting the work to a card: which jobs get one, and how much it is given at once.

use crate::support::gpus::Gpus;
use crate::support::{Run, Sandbox};

/// Returns whether a command, which must succeed, loads the card's driver.
fn loads_the_driver(gpus: &Gpus, sandbox: &Sandbox, arguments: &str) -> bool {
    let before = gpus.count("card", "load");
    let run = Run::of(gpus.enter(&mut sandbox.command(arguments)).env_remove("FROND_SMALL_JOB"));
    assert_eq!(run.code, 0, "{arguments}: {}", run.err);
    let has_loaded = gpus.count("card", "load") > before;
    assert_eq!(run.err.contains(" on card"), has_loaded, "{arguments}: {}", run.err);
    has_loaded
}

#[test]
fn auto_loads_no_driver_for_a_small_job() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    for command in [
        "render mavares-4a",
        "render mandelbrot",
        "render hilbert --threads 1",
        "render flame-julian --size 64",
        "render buddhabrot --size 64 --samples 1e5",
        "render julia-rabbit --size 64 --set julia.iterations=100",
        "render julia-rabbit --size 32 -o rabbit.png",
        "render rabbit.png -o again.png",
        "render fern --size 64 -o part.npz",
        "merge part.npz -o merged.png",
        "sheet fern --size 32 --vary seed=1,2",
    ] {
        assert!(!loads_the_driver(&gpus, &sandbox, command), "{command}");
    }
}

#[test]
fn auto_takes_the_card_for_any_share_of_a_large_or_unknown_job_and_when_it_is_named() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    // No point of this view stays long, which only drawing it can show.
    let slow = "julia-rabbit --size 64x64 --set julia.c=1 --set render.supersample=1";
    for command in [
        "render fern --size 64 --samples 4e9 --part 7/4000 -o part.npz --threads 64",
        "render fern-wind --size 32 --samples 1e6 --set animation.frames=5000 --frames 3 -o #.png",
        "render zoom-star --size 32",
        "render fern --size 32 --samples 1e4 --device 0",
        &format!("render {slow} --set julia.iterations=4e6 -o whole.npz"),
        "merge whole.npz -o merged.png",
        &format!("sheet {slow} --set julia.iterations=1e6 --vary color.offset=0,0.1,0.2,0.3"),
    ] {
        assert!(loads_the_driver(&gpus, &sandbox, command), "{command}");
    }
    let one = format!("sheet {slow} --set julia.iterations=1e6 --vary color.offset=0");
    assert!(!loads_the_driver(&gpus, &sandbox, &one));
}

/// Renders to `a.npy` or `a.png`, and returns the number of tiles and what was said.
fn tiles(gpus: &Gpus, sandbox: &Sandbox, arguments: &str) -> (usize, String) {
    let mut command = sandbox.command(&format!("render {arguments} --backend gpu"));
    let run = Run::of(gpus.enter(&mut command).env("FROND_LOG", "debug"));
    assert_eq!(run.code, 0, "{arguments}: {}", run.err);
    (run.err.matches("drawing rows").count(), run.err)
}

#[test]
fn a_tile_grows_with_the_cards_memory() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    let small = "fern --size 1600x1200 --samples 1e6";
    gpus.set("card", "memory", 2048);
    assert_eq!(tiles(&gpus, &sandbox, &format!("{small} -o whole.npy")).0, 1);
    gpus.set("card", "memory", 24);
    assert_eq!(tiles(&gpus, &sandbox, &format!("{small} -o a.npy")).0, 3);
    assert!(sandbox.read("a.npy") == sandbox.read("whole.npy"));

    // Its widest buffer takes 299 MB.
    let large = "fern --size 4k --set render.supersample=3 --samples 1e6";
    gpus.set("card", "memory", 2048);
    assert_eq!(tiles(&gpus, &sandbox, &format!("{large} -o a.png")).0, 2);
    gpus.set("card", "memory", 80 << 10);
    assert_eq!(tiles(&gpus, &sandbox, &format!("{large} -o whole.png")).0, 1);
    assert!(sandbox.read("a.png") == sandbox.read("whole.png"));
}

#[test]
fn a_card_that_runs_out_of_memory_goes_on_with_smaller_tiles() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    let scene = "fern --size 1600x1200 --samples 1e6";
    gpus.set("card", "memory", 256);
    tiles(&gpus, &sandbox, &format!("{scene} -o whole.npy"));
    gpus.set("card", "largest-buffer", 4);
    let (_, said) = tiles(&gpus, &sandbox, &format!("{scene} -o a.npy"));
    assert!(said.contains("going on with smaller tiles"), "{said}");
    assert_eq!(gpus.count("card", "open"), 1 + 3);
    assert!(sandbox.read("a.npy") == sandbox.read("whole.npy"));

    gpus.set("card", "memory", 80 << 10);
    let run = gpus.run(&sandbox, &format!("render {scene} --backend gpu -o a.npy"));
    run.fails(3, &["Out of Memory", "--tile"]);
}

#[test]
fn scan_blocks_that_are_followed_together_give_the_same_counts() {
    let (gpus, sandbox) = (Gpus::discrete(&["card"]), Sandbox::new());
    // The last of 30 parts lies in the fourth scan block, which is cut short.
    for settings in ["", "--set game.ratio=2.0000005", "--set game.forbid=[0]"] {
        let render = format!("render mavares-4a --size 64 --samples 1.1e8 --part 30/30 {settings}");
        let reports = [1, 4].map(|threads| {
            gpus.json(&sandbox, &format!("{render} --threads {threads} -o {threads}.npz"))
        });
        assert!(reports[0]["hits"].as_u64() > Some(0), "{}", reports[0]);
        assert!(sandbox.read("1.npz") == sandbox.read("4.npz"), "{settings}");
    }
}
