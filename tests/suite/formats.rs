//! JPEG, WebP and TIFF, read back by ffmpeg.

use std::process::Command;

use frond::{ErrorKind, Job};

use crate::animation::probe;
use crate::support::{Sandbox, cpu, scene};

/// Odd sides, and more than one strip of a TIFF.
const FERN: &str = "fern --size 401x263 --samples 1e5";

/// Every frame of a file, as ffmpeg's samples of some `format`.
pub fn decoded(sandbox: &Sandbox, name: &str, format: &str) -> Vec<u8> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(
        format!("-v error -xerror -i {name} -vsync 0 -f rawvideo -pix_fmt {format} -").split(' '),
    );
    let output = ffmpeg.current_dir(sandbox.path("")).output().unwrap();
    assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    assert!(output.stdout.iter().any(|sample| *sample != output.stdout[0]), "{name} is flat");
    output.stdout
}

/// In levels.
pub fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn lossless_formats_hold_the_pixels_of_the_png() {
    let sandbox = Sandbox::new();
    let clear = "--set color.background=transparent";
    for (flags, name, format) in [
        ("", "a.webp", "rgb24"),
        (clear, "a.WEBP", "rgba"),
        ("--tile 50", "a.tif", "rgb24"),
        (clear, "a.tiff", "rgba"),
        ("--set render.bits=16", "a.tif", "rgb48le"),
        (&format!("--set render.bits=16 {clear}"), "a.tif", "rgba64le"),
    ] {
        sandbox.ok(&format!("render {FERN} {flags} -o a.png -o {name}"));
        let [written, truth] = [name, "a.png"].map(|name| decoded(&sandbox, name, format));
        assert!(written == truth, "{name} {flags}");
        if name.contains("tif") {
            assert_eq!(probe(&sandbox, name)["streams"][0]["pix_fmt"], format);
        }
    }
}

#[test]
fn a_jpeg_is_close_to_the_png_and_keeps_the_resolution_of_colour() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("render {FERN} -o a.png -o a.jpg"));
    sandbox.ok(&format!("render {FERN} --set render.bits=16 -o deep.jpeg"));
    assert_eq!(probe(&sandbox, "a.jpg")["streams"][0]["pix_fmt"], "yuvj444p");
    for name in ["a.jpg", "deep.jpeg"] {
        let [written, truth] = [name, "a.png"].map(|name| decoded(&sandbox, name, "rgb24"));
        assert!(mean_error(&written, &truth) < 1.5, "{}", mean_error(&written, &truth));
    }
}

#[test]
fn merges_and_sheets_take_every_format() {
    let sandbox = Sandbox::new();
    for part in 1..=2 {
        sandbox.ok(&format!("render fern --size 48 --samples 1e4 --part {part}/2 -o #.npz"));
    }
    for (command, stem) in [
        ("merge 1.npz 2.npz", "merged"),
        ("sheet chaos-game --size 48 --samples 1e4 --vary ratio=0.5..0.6:0.1", "sheet"),
    ] {
        let written = |extension: &str| {
            sandbox.ok(&format!("{command} -o {stem}.{extension}"));
            decoded(&sandbox, &format!("{stem}.{extension}"), "rgb24")
        };
        let truth = written("png");
        assert!(written("tif") == truth && written("webp") == truth, "{command}");
        assert!(mean_error(&written("jpg"), &truth) < 3.0, "{command}");
    }
    sandbox.ok("sheet chaos-game --size 48 --samples 1e4 --vary ratio=0.5,0.6 -o listed.png");
    assert!(sandbox.read("listed.png") == sandbox.read("sheet.png"));
    sandbox
        .run("merge 1.npz 2.npz --set color.background=transparent -o a.jpg")
        .fails(2, &["alpha"]);
}

#[test]
fn only_a_whole_file_of_the_same_scene_is_skipped() {
    let sandbox = Sandbox::new();
    for name in ["a.jpg", "a.webp", "a.tif"] {
        let skipped = |flags: &str| {
            let command = format!("render fern --size 40 --samples 1e4 --resume -o {name} {flags}");
            sandbox.json(&command)["skipped"] == 1
        };
        assert!(!skipped("") && skipped(""), "{name}");
        let whole = sandbox.read(name);
        for length in [0, whole.len() / 2, whole.len() - 3] {
            sandbox.write(name, &whole[..length]);
            assert!(!skipped("") && sandbox.read(name) == whole, "{name} cut to {length}");
        }
        assert!(!skipped("--seed 2"), "{name}");
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused_before_drawing() {
    let sandbox = Sandbox::new();
    for (arguments, phrases) in [
        ("render fern --size 16384x8 -o a.png -o a.webp", ["a.webp", "16383"]),
        ("render fern --size 8x65501 -o a.jpg", ["a.jpg", "65500"]),
        ("render fern-wind --set color.background=transparent -o #.jpg", ["1.jpg", "transparent"]),
        ("farm fern --size A0 --dpi 400 -o a.webp --print", ["a.webp", "16383"]),
        ("sheet fern --size 9000x8 --vary seed=1,2 -o a.webp", ["18000x", "16383"]),
        ("sheet fern --vary seed=1,2 -o a.exr", ["a.exr", ".tif"]),
        ("sheet fern --vary zoom=1..2:0", ["1..2:0", "step"]),
    ] {
        sandbox.run(&format!("{arguments} --samples 1e14")).fails(2, &phrases);
    }
    let job = Job::new(&scene("fern", "render.size=16384x2; render.samples=100"), &cpu()).unwrap();
    assert_eq!(job.save(sandbox.path("a.webp")).unwrap_err().kind(), ErrorKind::Input);
    assert!(sandbox.files().is_empty());
    sandbox.ok("render fern --size 16383x2 --samples 100 -o a.webp");
    assert_eq!(probe(&sandbox, "a.webp")["streams"][0]["width"], 16383);
}
