//! Zoom movies from an exponential map, against the same frames drawn one by one.

use std::ops::ControlFlow;

use frond::{Job, Scene};

use crate::support::*;

fn dive(name: &str, settings: &str) -> Scene {
    let still = scene(name, &format!("render.size=96x54; {settings}"));
    still.dive(Some(10.0), 30.0, &cpu(), &mut |_| ControlFlow::Continue(())).unwrap()
}

/// The root of the mean square.
fn error(a: &[[u8; 4]], b: &[[u8; 4]]) -> f64 {
    let squares = a
        .as_flattened()
        .iter()
        .zip(b.as_flattened())
        .map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2));
    (squares.sum::<f64>() / (3 * a.len()) as f64).sqrt()
}

#[test]
fn frames_are_nearer_to_the_supersampled_truth_than_those_that_are_drawn_one_by_one() {
    let julia =
        "view.center=[0, 1]; view.height=1e-50; julia.c=[0, 1]; view.rotate=70; color.slope=0.6";
    for (name, settings) in
        [("zoom-minibrot", ""), ("julia-rabbit", julia), ("burning-ship", "view.rotate=-25")]
    {
        let dive = dive(name, settings);
        let flat = dive.with(&format!("{}.dive", dive.kind()), "false").unwrap();
        let (devices, mut errors) = (devices(), [0.0; 3]);
        for frame in [1, 100, 201, 300] {
            let (own, flat) = (dive.at_frame(frame).unwrap(), flat.at_frame(frame).unwrap());
            let truth = picture(&flat.with("render.supersample", "5").unwrap(), &devices[0]);
            let drawn = [
                picture(&flat.with("render.supersample", "1").unwrap(), &devices[0]),
                picture(&own, &devices[0]),
                picture(&own, &devices[1]),
            ];
            errors
                .iter_mut()
                .zip(drawn)
                .for_each(|(sum, drawn)| *sum += error(drawn.pixels(), truth.pixels()));
        }
        assert!(errors[1] < errors[0] && errors[2] < errors[0], "{name}: {errors:?}");
    }
}

#[test]
fn the_last_frame_has_the_colours_of_the_still() {
    let fine = "render.supersample=3";
    let last = picture(&dive("zoom-star", fine).at_frame(300).unwrap(), &cpu());
    let still = picture(&scene("zoom-star", &format!("render.size=96x54; {fine}")), &cpu());
    assert!(error(last.pixels(), still.pixels()) < 8.0);
}

#[test]
fn a_still_becomes_a_movie_whose_strips_other_processes_use() {
    let sandbox = Sandbox::new();
    let run = |arguments: &str| {
        let mut command = sandbox.command(&format!(
            "render zoom-minibrot --size 64x36 --duration 2 --fps 12 {arguments}"
        ));
        let run = Run::of(
            command.env("FROND_CACHE", "cache").env("FROND_LOG", "debug").arg("--backend=cpu"),
        );
        assert_eq!(run.code, 0, "{}", run.err);
        run.err.matches("drawing octave").count()
    };
    let drawn = std::thread::scope(|scope| {
        ["1-24x2", "2-24x2"]
            .map(|frames| scope.spawn(move || run(&format!("--frames {frames} -o ##.png"))))
            .map(|task| task.join().unwrap())
    });
    assert_eq!(drawn[0] + drawn[1], std::fs::read_dir(sandbox.path("cache")).unwrap().count());
    assert_eq!(run("-o z.mp4"), 0);
    let probe =
        "-v error -count_frames -show_entries stream=nb_read_frames,r_frame_rate -of csv=p=0";
    let said = Run::of(
        std::process::Command::new("ffprobe").args(probe.split(' ')).arg(sandbox.path("z.mp4")),
    );
    assert_eq!(said.out.trim(), "12/1,24");
    // A frame's own scene draws it again, with no cache.
    sandbox.ok("render 17.png -o again.png --backend cpu");
    assert!(sandbox.read("17.png") == sandbox.read("again.png"));
}

/// A job that pauses with a strip half drawn must not be kept from the device's only thread.
#[test]
fn jobs_on_one_thread_wait_for_each_others_strips() {
    let sandbox = Sandbox::new();
    let frame = dive("zoom-minibrot", "").at_frame(200).unwrap();
    let device = device_with(frond::Backend::Cpu, |options| {
        options.threads = Some(1);
        options.cache = Some(sandbox.path("cache"));
    });
    let draw = |device: &frond::Device| Job::new(&frame, device).unwrap().picture().unwrap();
    let pictures = std::thread::scope(|scope| {
        [(); 3].map(|()| scope.spawn(|| draw(&device))).map(|job| job.join().unwrap())
    });
    assert!(pictures == [(); 3].map(|()| draw(&cpu())));
}

#[test]
fn an_animation_takes_a_new_length_or_rate() {
    let sandbox = Sandbox::new();
    for (flags, frames, fps) in [("--fps 60", 1800, 60.0), ("--duration 2", 60, 30.0)] {
        let timed = scene(&sandbox.ok(&format!("show zoom-dive {flags}")), "");
        assert_eq!(
            (timed.frames(), timed.fps(), timed.value("mandelbrot.dive")),
            (Some(frames), Some(fps), None)
        );
    }
}

#[test]
fn a_frame_of_one_colour_has_a_warning() {
    let dive = dive("julia-rabbit", "view.height=0.01");
    let [first, last] =
        [1, 300].map(|frame| report(&dive.at_frame(frame).unwrap(), &cpu()).warnings.kinds());
    assert_eq!((first, last), (vec![], vec![frond::WarningKind::Blank]));
}

#[test]
fn what_cannot_be_a_dive_says_why() {
    let sandbox = Sandbox::new();
    sandbox.run("render mandelbrot -o a.mp4").fails(2, &["nowhere to dive"]);
    sandbox.run("render fern --duration 3 -o a.mp4").fails(2, &["need an animation"]);
    sandbox.run("render zoom-star --fps 5000 -o a.mp4").fails(2, &["animation.fps"]);
    sandbox
        .run("render zoom-star --set mandelbrot.dive=true")
        .fails(2, &["written out", "--duration"]);
    let dive = dive("zoom-spiral", "");
    assert!(dive.with("render.size", "9000").unwrap_err().message().contains("past the limit"));
    for (key, value, cause) in [
        ("view.center", "'t'", "only the view's height"),
        ("color.offset", "'t'", "only the view's height"),
        ("view.height", "'zoom(4, 1e-9, pingpong(t))'", "must be its deepest"),
    ] {
        let frame = dive.with(key, value).unwrap().at_frame(150).unwrap();
        assert!(Job::new(&frame, &cpu()).unwrap_err().message().contains(cause), "{key}");
    }
}

#[test]
fn a_gpu_colours_and_resamples_as_the_cpu_does() {
    let tiled = device_with(frond::Backend::Gpu, |options| options.tile_rows = Some(17));
    for settings in [
        "color.slope=1; view.rotate=30; view.mirror=true",
        "render.supersample=2; render.filter=lanczos; color.background=transparent",
    ] {
        let dive = dive("julia-rabbit", &format!("view.height=0.1; {settings}"));
        let frame = dive.at_frame(dive.frames().unwrap() / 2).unwrap();
        let job = Job::new(&frame, &tiled).unwrap();
        let own = job.picture().unwrap();
        let error = error(own.pixels(), picture(&frame, &cpu()).pixels());
        assert!(error < 1.0, "{settings}: {error}");
        assert!(own == job.develop(&job.field().unwrap()).unwrap(), "{settings}");
    }
}
