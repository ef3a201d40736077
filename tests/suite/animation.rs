//! `[animation]`, `--frames` and movies.

use std::ops::ControlFlow;
use std::process::Command;

use frond::Scene;

use crate::formats::{decoded, mean_error};
use crate::support::{Run, Sandbox, cpu, gpu, hits, numbers, picture, scene};

const WIND: &str = "fern-wind --size 65x47 --samples 1e5 --set animation.frames=6";

fn resolved(scene: &Scene) -> Scene {
    scene.resolved(&cpu(), &mut |_| ControlFlow::Continue(())).unwrap()
}

pub fn probe(sandbox: &Sandbox, name: &str) -> serde_json::Value {
    let mut command = Command::new("ffprobe");
    command.args("-v error -count_frames -show_streams -show_format -of json".split(' '));
    serde_json::from_str(&Run::of(command.arg(sandbox.path(name))).out).unwrap()
}

#[test]
fn a_frame_is_the_still_with_t_written_out() {
    let common = "render.size=64; render.samples=1e5; view.center=[0,0]; view.height=2.5";
    let moving = scene("[game]\nratio = '0.5 + t/4'\n[animation]\nframes = 5", common);
    let looping = moving.with_all([("animation.frames", "4"), ("animation.loop", "true")]).unwrap();
    for (animation, frame, ratio) in
        [(&moving, 1, 0.5), (&moving, 3, 0.625), (&moving, 5, 0.75), (&looping, 4, 0.6875)]
    {
        let still = scene(&format!("[game]\nratio = {ratio}"), common);
        assert_eq!(hits(&animation.at_frame(frame).unwrap(), &cpu()), hits(&still, &cpu()));
    }
}

#[test]
fn a_frame_does_not_depend_on_which_others_are_drawn() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("render {WIND} -o all-%02d.png"));
    sandbox.ok(&format!("render {WIND} --frames 5,1-3x2 --threads 1"));
    sandbox.ok("render all-03.png -o again.png");
    sandbox.write("resolved.toml", sandbox.ok(&format!("show {WIND} --resolved")));
    sandbox.ok("render resolved.toml --frames 3 -o snapshot.png");
    assert_eq!(sandbox.files().len(), 6 + 3 + 3);
    for name in ["fern-wind-0003.png", "again.png", "snapshot.png"] {
        assert!(sandbox.read(name) == sandbox.read("all-03.png"), "{name}");
    }
    assert!(sandbox.read("all-03.png") != sandbox.read("all-04.png"));
}

#[test]
fn any_device_resolves_an_animation_alike() {
    for name in ["fern-wind", "ratio-sweep", "julia-walk", "zoom-dive"] {
        let animation = scene(name, "render.size=64; render.samples=1e5; animation.frames=5");
        let on_gpu = animation.resolved(&gpu(), &mut |_| ControlFlow::Continue(())).unwrap();
        assert_eq!(resolved(&animation).to_toml(), on_gpu.to_toml());
        assert_eq!(resolved(&on_gpu).to_toml(), on_gpu.to_toml());
    }
}

#[test]
fn framing_and_exposure_neither_jump_nor_flicker() {
    let wind =
        resolved(&scene("fern-wind", "render.size=96; render.samples=4e5; animation.frames=60"));
    assert_eq!((numbers(&wind, "center").len(), numbers(&wind, "height").len()), (2, 1));
    // This triangle grows a hundredfold, so that the view must follow it and the picture stay.
    let growing =
        "[game]\nvertices = [[0, 0], ['100^t', 0], [0, '100^t']]\n[animation]\nframes = 100";
    for animation in [wind, resolved(&scene(growing, "render.size=96; render.samples=4e5"))] {
        let light = |frame| {
            let frame = animation.at_frame(frame).unwrap();
            assert!(hits(&frame, &cpu()).iter().sum::<u64>() == 400_000);
            picture(&frame, &cpu()).pixels().iter().map(|pixel| f64::from(pixel[1])).sum::<f64>()
        };
        let lights: Vec<f64> = (1..=animation.frames().unwrap()).map(light).collect();
        assert!(lights.windows(2).all(|pair| (pair[1] / pair[0] - 1.0).abs() < 0.08), "{lights:?}");
    }
}

#[test]
fn a_movie_has_its_frames_in_order_and_is_not_made_twice() {
    let sandbox = Sandbox::new();
    let command =
        format!("render {WIND} --set animation.fps=12 --frames 6,2-4 -o a.mp4 -o #.png --resume");
    sandbox.ok(&command);
    assert_eq!(sandbox.files(), ["2.png", "3.png", "4.png", "6.png", "a.mp4"]);
    let stream = &probe(&sandbox, "a.mp4")["streams"][0];
    assert!(
        stream["nb_read_frames"] == "4"
            && stream["r_frame_rate"] == "12/1"
            && stream["width"] == 66
    );
    let mut decode = Command::new("ffmpeg");
    Run::of(
        decode
            .args("-i a.mp4 -vf format=rgb24,crop=65:47:0:0 out%d.bmp".split(' '))
            .current_dir(sandbox.path("")),
    );
    let pixels = |name: String| image::open(sandbox.path(&name)).unwrap().into_rgb8().into_raw();
    for (index, frame) in [6, 2, 3, 4].into_iter().enumerate() {
        let shown = pixels(format!("out{}.bmp", index + 1));
        let error = |other: &u32| {
            pixels(format!("{other}.png"))
                .iter()
                .zip(&shown)
                .map(|(a, b)| u32::from(a.abs_diff(*b)))
                .sum::<u32>()
        };
        assert_eq!([2, 3, 4, 6].into_iter().min_by_key(error), Some(frame));
    }
    assert!(sandbox.run(&command).err.contains("Already finished"));
    let whole = sandbox.read("a.mp4");
    sandbox.write("a.mp4", &whole[..whole.len() - 9]);
    sandbox.ok(&command);
    assert_eq!(sandbox.read("a.mp4").len(), whole.len());
}

#[test]
fn a_webm_and_a_gif_show_their_frames_and_are_not_made_twice() {
    for (name, codec, max_error) in [("a.webm", "vp9", 5.0), ("a.gif", "gif", 2.0)] {
        let sandbox = Sandbox::new();
        // The colours change, so that a palette of the first frame would not do.
        let walk = "julia-walk --size 64x48 --set animation.frames=4 --set animation.fps=10";
        let command = format!("render {walk} --set color.offset=t/2 -o {name} -o #.png --resume");
        sandbox.ok(&command);
        assert_eq!(sandbox.files(), ["1.png", "2.png", "3.png", "4.png", name]);
        let probed = probe(&sandbox, name);
        assert_eq!(probed["streams"][0]["codec_name"], codec);
        assert_eq!(probed["format"]["duration"], "0.400000");
        let [shown, drawn] = [name, "%d.png"].map(|name| decoded(&sandbox, name, "rgb24"));
        assert!(mean_error(&shown, &drawn) < max_error, "{name}: {}", mean_error(&shown, &drawn));

        let is_finished = |command: &str| sandbox.run(command).err.contains("Already finished");
        assert!(is_finished(&command), "{name}");
        let whole = sandbox.read(name);
        sandbox.write(name, &whole[..whole.len() - 1]);
        assert!(!is_finished(&command) && is_finished(&command), "{name}");
        assert!(!is_finished(&format!("{command} --frames 1-3")), "{name}");
    }
}

#[test]
fn a_gif_loops_and_keeps_its_length_at_a_rate_that_browsers_play() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("render julia-walk --size 15 --duration 0.2 --fps 100 -o a.gif");
    assert!(run.code == 0 && run.err.contains("50 frames a second"), "{}", run.err);
    let probed = probe(&sandbox, "a.gif");
    let stream = &probed["streams"][0];
    assert!(stream["nb_read_frames"] == "10" && stream["width"] == 15, "{stream}");
    assert_eq!(probed["format"]["duration"], "0.200000");
    let for_ever = b"NETSCAPE2.0\x03\x01\0\0";
    assert!(sandbox.read("a.gif").windows(for_ever.len()).any(|bytes| bytes == for_ever));
}

#[cfg(unix)]
#[test]
fn names_and_titles_stay_text_in_movies_and_svg() {
    use crate::support::AWKWARD;
    let sandbox = Sandbox::new();
    let [movie, drawing] = [format!("-pipe:{AWKWARD}%d.mp4"), format!("{AWKWARD}-#.svg")];
    let mut command = sandbox.command("render koch-curve --size 64 --set animation.frames=2");
    command
        .arg(format!("--set=title={}", serde_json::json!(AWKWARD)))
        .arg(format!("--output={movie}"));
    assert_eq!(Run::of(command.args(["-o", &drawing])).code, 0);
    assert_eq!(probe(&sandbox, &movie)["format"]["tags"]["title"], AWKWARD);
    let svg = String::from_utf8(sandbox.read(&format!("{AWKWARD}-2.svg"))).unwrap();
    assert!(svg.contains("`touch ran` &lt;&amp;&gt;") && !svg.contains("<&>"), "{svg}");
    assert_eq!(sandbox.files().len(), 3);
}

#[test]
fn faults_are_found_before_any_frame_is_drawn() {
    let sandbox = Sandbox::new();
    for (arguments, phrases) in [
        ("fern-wind --frames 1:5", ["colon", "1-240x2"]),
        ("fern-wind --frames 100-4000000000", ["4000000000", "120"]),
        ("fern-wind --frames 1-3 -o a.png", ["a.png", "####"]),
        ("fern-wind -o a.mp4 --part 1/2", [".npz", "--frames"]),
        ("fern-wind -o a.avi --frames 1", ["a.avi", ".mp4"]),
        ("fern --frames 2", ["still", "[animation]"]),
        ("fern -o a.mp4", ["still", "[animation]"]),
        ("fern --set view.zoom=1+t", ["`t`", "[animation]"]),
        ("fern-wind --set view.zoom=0.5-t -o #.png", ["frame 61", "view.zoom"]),
    ] {
        sandbox.run(&format!("render {arguments}")).fails(2, &phrases);
    }
    Run::of(sandbox.command(&format!("render {WIND} -o a.mp4")).env("PATH", ""))
        .fails(4, &["ffmpeg"]);
    assert!(sandbox.files().is_empty());
    assert!(sandbox.run(&format!("render {WIND}")).err.contains("frame 1 of 6"));
    sandbox.ok("render fern --size 16 --samples 100 -o take#1.png");
    assert_eq!(sandbox.files(), ["fern-wind.png", "take#1.png"]);
}

#[test]
fn a_second_render_to_one_movie_is_refused_until_the_first_has_ended() {
    let sandbox = Sandbox::new();
    let first =
        frond::farm::Movie::new(sandbox.path("a.mp4"), &scene("fern-wind", "render.size=16"), &[1])
            .unwrap();
    first.prepare().unwrap();
    let [movie, farmed] = ["a.mp4", "a.mp4.frames/#######.png"]
        .map(|name| format!("render julia-walk --size 16 --frames 1-2 -o {name}"));
    for command in [&movie, &farmed] {
        sandbox.run(command).fails(4, &["another render"]);
    }
    assert!(!sandbox.path("a.mp4.frames/0000001.png").exists());
    drop(first);

    // A farm's tasks share the folder with each other, but not with a render that encodes.
    let task =
        frond::farm::FrameLock::for_picture(&sandbox.path("a.mp4.frames/0000003.png")).unwrap();
    sandbox.ok(&farmed);
    sandbox.run(&movie).fails(4, &["another render"]);
    drop(task);
    sandbox.ok(&movie);
    assert_eq!(sandbox.files(), ["a.mp4"]);
}
