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
        "render julia-rabbit --size 32",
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
