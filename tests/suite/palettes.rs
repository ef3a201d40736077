//! Palettes from files and from the command line, and the colours that a location brings.

use frond::Scene;

use crate::support::Warned;
use crate::support::{Sandbox, assert_refused, devices, escapes, import, picture, samples, scene};

fn colors(scene: &Scene) -> Vec<String> {
    let list = scene.value("color.palette").unwrap();
    list.split('"').skip(1).step_by(2).map(str::to_owned).collect()
}

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    samples().into_iter().for_each(|(name, text)| sandbox.write(&name, text));
    sandbox
}

fn shown(sandbox: &Sandbox, arguments: &str) -> Scene {
    Scene::from_toml(&sandbox.ok(&format!("show {arguments}"))).unwrap()
}

#[test]
fn each_format_has_its_colours_at_their_places() {
    let sandbox = with_samples();
    sandbox.write("skies.gradient", sandbox.read("skies.ugr"));
    let keys = [(0, "#000028"), (1, "#c85050"), (2, "#fff0c8")];
    let ring = [(0, "#000028"), (50, "#64283c"), (100, "#c85050"), (399, "#fff0c8")];
    for (name, count, stops) in [
        ("dusk.gpl", 3, &keys[..]),
        ("dusk.hex", 3, &keys),
        ("dusk.kfp", 48, &[(0, "#000028"), (4, "#1d0c2e"), (16, "#c85050"), (32, "#fff0c8")]),
        ("dusk.ggr", 513, &[(64, "#663"), (128, "#cc6666"), (256, "#e6b399"), (512, "#ffffcc")]),
        ("skies.ugr", 400, &ring),
        ("skies.gradient", 400, &ring),
    ] {
        let listed = colors(&shown(&sandbox, &format!("fern --palette {name}")));
        assert_eq!(listed.len(), count, "{name}");
        for (index, color) in stops {
            assert!(listed[*index].starts_with(color), "{name} has {} at {index}", listed[*index]);
        }
        let alone = shown(&sandbox, name);
        assert_eq!((alone.kind(), colors(&alone)), ("mandelbrot", listed));
    }
}

#[test]
fn one_gradient_of_several_is_chosen_by_name() {
    let sandbox = with_samples();
    assert!(sandbox.run("show fern --palette skies.ugr").err.contains("first of 2 gradients"));
    sandbox.run("show fern --palette skies.ugr#dsuk").fails(2, &["did you mean `Dusk`"]);
    let path = format!("{}#deep sea", sandbox.path("skies.ugr").display());
    let chosen = scene("fern", "").with("color.palette", &path).unwrap();
    assert_eq!(
        [150, 250, 350].map(|at| colors(&chosen)[at].clone())[..],
        ["#00ffff", "#0080a0", "#000040"]
    );
    assert!(chosen.warnings().is_empty());
}

#[test]
fn a_damaged_palette_is_refused() {
    let segment = "0 0.25 0.5 0 0 0 1 1 1 1 1 0 0";
    for (name, text, cause) in [
        ("a.gpl", "GIMP Palette\n1 2", "not a colour"),
        ("a.gpl", "GIMP Palette\nName: none", "no colours"),
        ("a.hex", "ff8800\nff88", "not a colour"),
        ("a.ggr", &format!("GIMP Gradient\n1\n{segment}"), "from 0 to 1"),
        ("a.ggr", &format!("GIMP Gradient\n2\n{segment}"), "number of segments"),
        ("a.kfp", "Colors: 1,2,3,4", "no whole colours"),
        ("a.ugr", "a {\ngradient:\nindex=0 index=9 color=1\n}", "no `color`"),
        ("a.ugr", "a {\ngradient:\nindex=0 color=1", "no closing"),
    ] {
        assert_refused(name, text, cause);
    }
}

#[test]
fn lists_need_no_quotes_and_errors_name_the_flag() {
    let sandbox = Sandbox::new();
    for (typed, meant) in [
        ("red,blue", ["red", "blue"]),
        ("[red,blue]", ["red", "blue"]),
        ("#f00,#00f", ["#f00", "#00f"]),
        ("[#f00,#00f]", ["#f00", "#00f"]),
        ("rgb(1,2,3),red", ["rgb(1,2,3)", "red"]),
    ] {
        assert_eq!(colors(&shown(&sandbox, &format!("fern --palette {typed}"))), meant);
    }
    let game = scene("[game]", "game.colors=red, lime, blue");
    assert_eq!(game.value("game.colors").unwrap(), r#"["red", "lime", "blue"]"#);
    for (arguments, phrases) in [
        ("--size 0", &["`--size` must be at least 1"][..]),
        ("--samples lots", &["`--samples` is not"]),
        ("--seed -1", &["`--seed` must"]),
        ("--palette red,bleu", &["item of `--palette` is not a colour"]),
        ("--palette 255,128,100", &["`--palette` names no palette", ".gpl", ".map"]),
        ("--palette file", &["has none"]),
        ("--set render.size=0", &["`render.size` must"]),
    ] {
        sandbox.run(&format!("show fern {arguments}")).fails(2, phrases);
    }
}

#[test]
fn a_location_has_its_own_colours_until_a_palette_is_chosen() {
    let sandbox = Sandbox::new();
    let view = "Re: 0\nIm: 0\nZoom: 1\n";
    sandbox.write(
        "a.kfr",
        format!(
            "{view}IterDiv: 0.5\nColorOffset: 256\nColors: 255,0,0,0,0,255,\nSmoothMethod: 1\nInteriorColor: 1,2,3,"
        ),
    );
    sandbox.write("a.par", "a { reset inside=0 colors=00zz00<1>\\\n 0z0ZZZ }");
    for name in ["a.kfr", "a.par"] {
        let own = sandbox.run(&format!("show {name}"));
        assert!(own.out.contains("period") && own.err.is_empty(), "{}", own.err);
        assert_eq!(sandbox.ok(&format!("show {name} --palette file")), own.out);
        let chosen = sandbox.ok(&format!("show {name} --palette ice"));
        assert!(chosen.trim_end().ends_with("[color]\npalette = \"ice\""), "{chosen}");
        let opened = Scene::open(sandbox.path(name)).unwrap().with("color.cycles", "2").unwrap();
        let changed =
            opened.with_all([("color.palette", "ice"), ("color.shading", "none")]).unwrap();
        assert_eq!(
            ["period", "cycles", "shading"]
                .map(|key| changed.value(&format!("color.{key}")).is_some()),
            [false, true, true]
        );
    }
    let kfr = shown(&sandbox, "a.kfr --set color.shading=distance");
    assert_eq!(
        [0, 16, 32].map(|at| colors(&kfr)[at].clone())[..],
        ["#0000ff", "#ff0000", "#0000ff"]
    );
    assert_eq!(
        ["period", "offset", "background", "shading"]
            .map(|key| kfr.value(&format!("color.{key}")).unwrap()),
        ["512.0", "0.248046875", "\"#030201\"", "\"distance\""]
    );
    let par = shown(&sandbox, "a.par --size 40x30 --quality draft");
    let table = [[255, 0, 0], [128, 128, 0], [0, 255, 0], [142, 142, 142]];
    for device in devices() {
        for (count, pixel) in escapes(&par, &device).iter().zip(picture(&par, &device).pixels()) {
            // Fractint counts from z = c, and never gives a count of 0.
            let truth =
                if *count < 0 { [0, 0, 255] } else { table[(*count.max(&2) as usize - 2) % 4] };
            assert_eq!(pixel[..3], truth, "count {count}");
        }
    }
    sandbox.write("damaged.kfr", format!("{view}Colors: 1,2"));
    sandbox.run("show damaged.kfr").fails(2, &["whole colours"]);
    sandbox.ok("show damaged.kfr --palette ice");
}

#[test]
fn ultra_fractal_and_rust_fractal_bring_theirs_too() {
    let sandbox = with_samples();
    for name in ["places.upr", "rust-fractal.toml"] {
        let scene = shown(&sandbox, name);
        assert_eq!(
            (colors(&scene)[0].as_str(), scene.value("color.period").unwrap().as_str()),
            ("#000028", "80.0")
        );
        assert_eq!(
            shown(&sandbox, &format!("{name} --palette ice")).value("color.palette").unwrap(),
            "\"ice\""
        );
    }
    let curved = String::from_utf8(sandbox.read("places.upr")).unwrap().replace("=linear", "=sqrt");
    let curved = import("a.upr", curved).unwrap();
    assert!(
        curved.value("color.period").is_none()
            && curved.warnings().text().contains("transfer=sqrt")
    );
}

/// The sRGB level at a place on the ring of black and white. Oklab's lightness is a grey's cube root.
fn gray(turns: f64) -> f64 {
    let light = (1.0 - (2.0 * turns.rem_euclid(1.0) - 1.0).abs()).powi(3);
    255.0 * if light < 0.0031308 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

const RING: &str = "color.palette=black,white; color.shading=none; color.period=7.3; \
    color.offset=0.2; render.supersample=1";

#[test]
fn a_period_runs_evenly_through_the_smooth_count() {
    // With c = 0, |z| is squared at each step, so the smooth count is 1 - log2(log2 |z|).
    let row = scene(
        "[julia]\nc = 0",
        &format!("render.size=200x1; view.center=[1.501, 0]; view.height=0.005; {RING}"),
    );
    for device in devices() {
        for (column, pixel) in picture(&row, &device).pixels().iter().enumerate() {
            let count = 1.0 - (1.001 + (column as f64 + 0.5) * 0.005).log2().log2();
            assert!((f64::from(pixel[0]) - gray(count / 7.3 + 0.2)).abs() < 1.5, "column {column}");
        }
    }
}
