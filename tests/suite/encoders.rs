//! Movies from an ffmpeg that lacks some encoders.

use std::process::Command;

use crate::animation::probe;
use crate::support::{Run, Sandbox};

/// The system's ffmpeg, where the encoders that match `$BROKEN` are listed but fail.
const FFMPEG: &str = r#"#!/usr/bin/env bash
for word; do [[ $word =~ $BROKEN ]] && { echo "cannot open $word" >&2; exit 1; }; done
PATH=${PATH#*:} exec ffmpeg "$@"
"#;

fn render(sandbox: &Sandbox, broken: &str) -> Run {
    let path = sandbox.install("ffmpeg", FFMPEG);
    let mut command =
        sandbox.command("render julia-walk --size 320x240 --frames 1-4 -o a.mp4 -o #.png --json");
    Run::of(command.env("PATH", path).env("BROKEN", broken))
}

/// In decibels, against the frames.
fn psnr(sandbox: &Sandbox) -> f64 {
    let graph =
        "[1]scale=out_color_matrix=bt709:out_range=tv,format=yuv420p[frames];[0][frames]psnr";
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(format!("-i a.mp4 -framerate 30 -i %d.png -lavfi {graph} -f null -").split(' '));
    let said = Run::of(ffmpeg.current_dir(sandbox.path(""))).err;
    said.split("average:").nth(1).expect(&said).split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn another_encoder_is_named_and_keeps_the_quality() {
    for (broken, codec, encoder) in [
        ("^lib(x|openh)264$", "vp9", "libvpx-vp9"),
        ("^lib(x264|openh264|vpx-vp9)$", "av1", "libaom-av1"),
        ("^lib", "mpeg4", "mpeg4"),
    ] {
        let sandbox = Sandbox::new();
        let run = render(&sandbox, broken);
        assert!(
            run.code == 0 && run.err.contains(encoder) && run.out.contains(encoder),
            "{}",
            run.err
        );
        assert_eq!(probe(&sandbox, "a.mp4")["streams"][0]["codec_name"], codec);
        assert!(psnr(&sandbox) > 40.0, "{codec}: {}", psnr(&sandbox));
        assert_eq!(sandbox.path("a.mp4.frames/0000004.png").exists(), codec == "mpeg4");
    }
    let run = render(&Sandbox::new(), "^none$");
    assert!(run.code == 0 && !run.err.contains("warning"), "{}", run.err);
}

#[test]
fn a_webm_takes_only_the_encoders_that_it_can_hold() {
    let sandbox = Sandbox::new();
    let path = sandbox.install("ffmpeg", FFMPEG);
    let render = |broken: &str| {
        let mut command = sandbox.command("render julia-walk --size 32 --frames 1-2 -o a.webm");
        Run::of(command.env("PATH", &path).env("BROKEN", broken))
    };
    render("^lib(vpx|aom)").fails(4, &["cannot open libaom-av1", "with libvpx-vp9"]);
    assert!(render("^libvpx").err.contains("cannot use libvpx-vp9 for a.webm"));
    assert_eq!(probe(&sandbox, "a.webm")["streams"][0]["codec_name"], "av1");
}

#[test]
fn without_any_encoder_nothing_is_drawn() {
    let sandbox = Sandbox::new();
    render(&sandbox, "^lib|^mpeg4$").fails(4, &["cannot open libx264", "cannot open mpeg4"]);
    assert_eq!(sandbox.files(), ["ffmpeg"]);
}

/// On Windows and on SMB shares, nobody else can write a file that is locked.
#[test]
fn ffmpeg_is_given_a_file_that_is_not_locked() {
    const NEEDS_THE_LOCK: &str = r#"#!/usr/bin/env bash
target=${*: -1}
flock --nonblock "${target#file:}" true || { echo "Permission denied" >&2; exit 1; }
PATH=${PATH#*:} exec ffmpeg "$@"
"#;
    let sandbox = Sandbox::new();
    let path = sandbox.install("ffmpeg", NEEDS_THE_LOCK);
    let mut command = sandbox.command("render julia-walk --size 32 --frames 1-2 -o a.mp4");
    let run = Run::of(command.env("PATH", path));
    assert_eq!(run.code, 0, "{}", run.err);
    assert_eq!(probe(&sandbox, "a.mp4")["streams"][0]["nb_frames"], "2");
    assert_eq!(sandbox.files(), ["a.mp4", "ffmpeg"]);
}
