//! Pictures beside those of flam3 itself.

use std::process::Command;

use frond::{Collection, Job, Morph};
use image::RgbImage;

use crate::support::*;

/// The mean difference in levels between the means of squares of `side` pixels.
fn apart(a: &RgbImage, b: &RgbImage, side: usize) -> f64 {
    let channel = |channel: usize| {
        let [a, b] = [a, b].map(|image| {
            let levels = Vec::from_iter(image.pixels().map(|pixel| u64::from(pixel[channel])));
            blocks(&levels, image.width() as usize, side)
        });
        a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).sum::<u64>()
    };
    (0..3).map(channel).sum::<u64>() as f64 / a.len() as f64
}

/// With a `time`, it is a frame of a morph.
fn by_flam3(xml: &str, seed: &str, time: Option<u32>) -> RgbImage {
    let sandbox = Sandbox::new();
    sandbox.write("a.flame", xml);
    // Its usual integer bins lose faint xforms.
    let options = [
        ("in", "a.flame"),
        ("out", "a.png"),
        ("isaac_seed", seed),
        ("bits", "64"),
        ("nthreads", "1"),
        ("verbose", "0"),
    ];
    let mut command = Command::new(if time.is_some() { "flam3-animate" } else { "flam3-render" });
    command.envs(options).envs(time.map(|time| ("time", time.to_string())));
    let run = Run::of(command.current_dir(sandbox.path("")));
    assert!(run.code == 0 && run.err.trim().is_empty(), "{}", run.err);
    image::open(sandbox.path("a.png")).unwrap().into_rgb8()
}

/// How far frond's picture is from flam3's, as a share of what two of flam3's own allow.
fn excess(flame: &frond::Scene, device: &frond::Device, [one, other]: [&RgbImage; 2]) -> f64 {
    let own = image::DynamicImage::from(picture(flame, device).into_image()).into_rgb8();
    let share = |(side, factor): (usize, f64)| {
        apart(&own, one, side) / (factor * apart(one, other, side) + 0.2)
    };
    [(4, 1.5), (16, 2.5)].map(share).into_iter().fold(0.0, f64::max)
}

#[test]
#[ignore = "needs flam3, which .ci/run installs"]
fn a_morph_is_flam3_animates() {
    const MORPH: &str = include_str!("../samples/morph.flam3");
    let file = Collection::from_reader("a.flam3", MORPH.as_bytes()).unwrap();
    let mut morph = Morph::default();
    morph.frames = Some(17);
    let morph = morph.of(&Vec::from_iter(file.entries().map(|(_, flame)| flame.unwrap()))).unwrap();
    for time in [1, 6, 11, 14] {
        let [one, other] = ["a", "b"].map(|seed| by_flam3(MORPH, seed, Some(time)));
        let excess = |frame: u32| excess(&morph.at_frame(frame).unwrap(), &cpu(), [&one, &other]);
        assert!(excess(time + 1) < 1.0 && excess(time + 2) > 1.0, "{time}: {}", excess(time + 1));
    }
}

#[test]
#[ignore = "needs flam3, which .ci/run installs"]
fn frond_is_as_near_to_flam3_as_flam3_is_to_itself() {
    let file =
        Collection::from_reader("a.flame", &include_bytes!("../samples/embers.flame")[..]).unwrap();
    let presets = ["flame-julian", "flame-splits"].map(|name| scene(name, ""));
    for flame in file.entries().map(|(_, flame)| flame.unwrap()).chain(presets) {
        let flame = flame.with_all([("render.size", "128x96"), ("flame.quality", "100")]).unwrap();
        let xml = Job::new(&flame, &cpu()).unwrap().to_flame().unwrap();
        let [one, other] = ["a", "b"].map(|seed| by_flam3(&xml, seed, None));
        let excess =
            |flame: &frond::Scene, device: &frond::Device| excess(flame, device, [&one, &other]);
        for device in devices() {
            assert!(excess(&flame, &device) < 1.0, "{}: {}", flame.name(), excess(&flame, &device));
        }
        // The comparison must be able to fail.
        assert!(excess(&flame.with("color.exposure", "0.3").unwrap(), &cpu()) > 1.0);
    }
}
