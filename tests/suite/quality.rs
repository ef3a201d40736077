//! `--quality`, and `Scene::with_quality`.

use std::ops::ControlFlow;

use frond::{Quality, Scene};

use crate::support::*;

const QUALITIES: [Quality; 3] = [Quality::Draft, Quality::Good, Quality::Print];

fn values<const N: usize>(scene: &Scene, keys: [&str; N]) -> [String; N] {
    keys.map(|key| scene.value(key).unwrap_or_default())
}

fn samples(source: &str, settings: &str) -> [String; 3] {
    let scene = scene(source, &format!("render.size=1000; {settings}"));
    QUALITIES.map(|it| scene.with_quality(it).unwrap().value("render.samples").unwrap_or_default())
}

#[test]
fn each_family_gets_its_own_keys() {
    let keys = ["render.supersample", "render.filter", "render.adaptive", "flame.quality"];
    for (name, expected) in [
        ("fern", ["4", "", "", ""]),
        ("buddhabrot", ["3", "", "", ""]),
        ("hilbert", ["4", "", "", ""]),
        ("newton", ["5", "\"lanczos\"", "true", ""]),
        ("flame-julian", ["2", "", "", "1000"]),
    ] {
        let print = scene(name, "").with_quality(Quality::Print).unwrap();
        assert_eq!(values(&print, keys), expected, "{name}");
        assert!(print.warnings().is_empty(), "{name}");
        let draft = print.with_quality(Quality::Draft).unwrap();
        assert_eq!(values(&draft, keys)[..3], ["1", "", ""], "{name}");
    }
}

#[test]
fn samples_follow_the_size_unless_their_number_is_part_of_the_figure() {
    assert_eq!(samples("fern", ""), ["5000000", "200000000", "500000000"]);
    assert_eq!(samples("fern", "render.samples=3e8"), ["5000000", "3e8", "500000000"]);
    assert_eq!(samples("chaos-game", "render.samples=1e4"), ["1e4"; 3]);
    assert_eq!(samples("mavares-4a", ""), ["1e7"; 3]);
    assert_eq!(samples("mavares-4a", "render.samples=auto"), [""; 3]);
    assert_eq!(samples("ratio-sweep", ""), ["1e7"; 3]);
    let growing = samples("buddhabrot", "animation.frames=9; render.samples='2e6 + 1e6 * t'");
    assert!(growing.iter().all(|samples| samples.contains("* t")));
}

#[test]
fn it_yields_to_the_command_line_in_any_order() {
    let sandbox = Sandbox::new();
    let shown = |flags: &str| Scene::from_toml(&sandbox.ok(&format!("show {flags}"))).unwrap();
    let keys = ["render.samples", "render.supersample", "render.filter"];
    let own = shown("fern --set render.supersample=2 --quality GOOD --samples 2e6");
    assert_eq!(values(&own, keys), ["2e6", "2", ""]);
    let sized = shown("fern --quality good --size 1000 --set render.filter=tent");
    assert_eq!(values(&sized, keys), ["200000000", "3", "\"tent\""]);
    let flame = shown("flame-silk --quality print --set flame.quality=7");
    assert_eq!(values(&flame, ["flame.quality", "render.samples"]), ["7", ""]);

    // A file that only a setting makes sound.
    sandbox.write("bad.toml", "[mandelbrot]\n[render]\nsize = 0");
    assert_eq!(shown("bad.toml --size 9 --quality good").value("render.adaptive").unwrap(), "true");
    sandbox.run("show fern --quality best").fails(2, &["best", "draft, good, print"]);
    assert!("best".parse::<Quality>().unwrap_err().message().contains("`best`"));
    assert!(QUALITIES.iter().all(|quality| quality.name().parse::<Quality>().unwrap() == *quality));
}

#[test]
fn a_picture_redraws_from_its_own_scene() {
    let sandbox = Sandbox::new();
    for name in ["chaos-game", "julia-rabbit", "koch-curve", "clifford"] {
        sandbox.ok(&format!("render {name} --size 40x30 --quality good --backend cpu -o a.png"));
        sandbox.ok("render a.png --backend cpu -o b.png");
        assert!(sandbox.read("a.png") == sandbox.read("b.png"), "{name}");
    }
}

#[test]
fn a_dive_from_an_adaptive_still_is_the_dive_of_that_quality() {
    let still = scene("zoom-spiral", "render.size=32x18");
    let dive =
        |still: &Scene| still.dive(Some(1.0), 2.0, &cpu(), &mut |_| ControlFlow::Continue(()));
    let before = dive(&still.with_quality(Quality::Print).unwrap()).unwrap();
    let after = dive(&still).unwrap().with_quality(Quality::Print).unwrap();
    for dive in [before, after] {
        let keys = ["render.supersample", "render.filter", "render.adaptive"];
        assert_eq!(values(&dive, keys), ["2", "\"lanczos\"", ""]);
        assert!(dive.warnings().is_empty());
    }
}
