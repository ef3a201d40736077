//! Key frames, loops and motion blur.

use frond::{Collection, Job, Morph, Scene};

use crate::support::*;

/// Whether all the hits of a frame lie within a thousandth of `point`.
fn is_at(scene: &Scene, point: [f64; 2]) -> bool {
    let view = [("view.center", format!("{point:?}")), ("view.height", "2e-3".to_owned())];
    let aimed =
        scene.with_all(view).unwrap().with_all([("render.size", "1"), ("render.samples", "50")]);
    hits(&aimed.unwrap(), &cpu()) == [50]
}

/// Key frames that send (1, 0) through each of these final xforms.
fn through(finals: &[&str], settings: &str) -> Scene {
    let key = |xform: &&str| format!("{{ xforms = [{{ map = [0, 0, 0, 0, 1, 0] }}], {xform} }}");
    scene(
        &format!("flame.keys = [{}]", Vec::from_iter(finals.iter().map(key)).join(", ")),
        settings,
    )
}

#[test]
fn key_frames_blend_as_in_flam3() {
    let turned = ["final.map.scale = 1", "final.map = { scale = 4, rotate = 90 }"];
    assert!(is_at(&through(&turned, "flame.time=0.5"), [2_f64.sqrt(); 2]));
    assert!(is_at(
        &through(&turned, "flame.time=0.5; flame.interpolation_type=linear"),
        [0.5, 2.0]
    ));
    assert!(is_at(&through(&turned, "flame.time=7"), [0.0, 4.0]));
    // A missing xform is the identity, and a missing variation has no weight.
    assert!(is_at(&through(&["", "final.variations.fisheye = 2"], "flame.time=0.25"), [0.75, 0.5]));
    // The spline gives a parabola exactly.
    let steps = [0, 1, 4, 9].map(|y| format!("final.map.translate = [0, {y}]"));
    let smooth = through(
        &steps.each_ref().map(String::as_str),
        "flame.time=1.5; flame.interpolation=smooth",
    );
    assert!(is_at(&smooth, [1.0, 2.25]));
}

#[test]
fn a_half_turn_takes_both_columns_the_same_way() {
    for (from, to) in [("1", "-1"), ("-1", "1")] {
        let maps = [from, to].map(|sign| format!("final.map = [{sign}, 0, 0, {sign}, 0, 0]"));
        let keys = maps
            .each_ref()
            .map(|map| format!("{{ xforms = [{{ map = [0, 0, 0, 0, 1, 2] }}], {map} }}"));
        let halfway = scene(&format!("flame.keys = [{}]", keys.join(", ")), "flame.time=0.5");
        let sign: f64 = from.parse().unwrap();
        assert!(is_at(&halfway, [-2.0 * sign, sign]), "{from}");
    }
}

#[test]
fn a_missing_xform_takes_the_neutral_form_of_its_partners_variation() {
    // Halfway it is all `curl`, with half its c1: 1 / (1 + 1.5).
    let curl = through(&["", "final.variations.curl = { c1 = 3 }"], "flame.time=0.5");
    assert!(is_at(&curl, [0.4, 0.0]));
    // The old way has half of `linear`, and half of `curl` with its c1 halfway from flam3's 1.
    assert!(is_at(&curl.with("flame.interpolation_type", "old").unwrap(), [0.5 + 0.5 / 3.0, 0.0]));
    // Against an inversion it is -1 times `linear`, after a half turn of which a quarter is left.
    assert!(is_at(
        &through(&["", "final.variations.spherical = 3"], "flame.time=0.5"),
        [0.0, -1.0]
    ));
}

/// A morph through the flames of a file.
fn morph_of(flames: &[String], frames: u32) -> Scene {
    let file = Collection::from_reader("a.flame", flames.concat().as_bytes()).unwrap();
    let mut morph = Morph::default();
    morph.frames = Some(frames);
    morph.of(&Vec::from_iter(file.entries().map(|(_, flame)| flame.unwrap()))).unwrap()
}

/// A flame that is one point on the x axis.
fn point_flame(head: &str, x: f64) -> String {
    format!(r#"<flame {head}><xform weight="1" linear="1" coefs="0 0 0 0 {x} 0"/></flame>"#)
}

#[test]
fn a_zoom_blends_by_equal_factors_and_a_scale_by_equal_steps() {
    for (last, halfway) in [("zoom='4'", 4.0), ("scale='800'", 8.5)] {
        let morph = morph_of(&[point_flame("", 1.0), point_flame(last, 1.0)], 3);
        assert!(is_at(
            &morph.with("flame.blur", "0").unwrap().at_frame(2).unwrap(),
            [halfway, 0.0]
        ));
    }
}

#[test]
fn times_are_flam3s_but_not_fractoriums() {
    for (version, x) in [("FLAM3", 1.5), ("EMBER", 1.0)] {
        let flames = [(0, 0.0), (1, 1.0), (7, 2.2)]
            .map(|(time, x)| point_flame(&format!("version='{version}' time='{time}'"), x));
        let morph = morph_of(&flames, 3).with("flame.blur", "0").unwrap();
        assert!(is_at(&morph.at_frame(2).unwrap(), [x, 0.0]), "{version}");
    }
}

#[test]
fn each_key_frame_looks_like_its_still_whatever_its_dialect() {
    let xforms = r#"<xform weight="1" opacity="0.5" swirl="1" waves="0.2" coefs=".5 .2 0 .4 .6 .3"/>
        <xform weight="1" color="1" linear="0.5" bubble="0.5" coefs=".5 0 0 .5 -.5 .1"/>
        <color index="0" rgb="255 80 0"/><color index="255" rgb="0 90 255"/>"#;
    let imported =
        |head: &str| import("a.flame", format!("<flame {head}>{xforms}</flame>")).unwrap();
    let stills = [
        scene("flame-splits", "color.exposure=1"),
        imported("background='0 0.3 0.2' center='0.2 0.4' rotate='30' zoom='-1'"),
        imported("version='EMBER' size='90 60' scale='20' gamma='900' red_curve='0 0.2 1 1'"),
        imported(
            "version='JWildfire' size='90 60' scale='20' cam_pitch='0.7' background_ul='1 0 0'",
        ),
        scene(
            "[flame]\nsymmetry = 3\nxforms = [{ variations.blur = 0.3, post.translate = [1, 0.3] }]",
            "",
        ),
    ];
    let small = [("render.size", "12x8"), ("render.samples", "4e5"), ("render.supersample", "1")];
    let stills = stills.map(|still| still.with_all(small).unwrap());
    let mut morph = Morph::default();
    morph.frames = Some(5);
    let morph = morph.of(&stills).unwrap().with("flame.blur", "0").unwrap();
    for (frame, still) in (1..).zip(&stills) {
        let [own, key] = [still, &morph.at_frame(frame).unwrap()].map(|it| picture(it, &cpu()));
        let levels = own.pixels().as_flattened().iter().zip(key.pixels().as_flattened());
        let apart: u32 = levels.map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        assert!(apart < 12 * 8 * 3, "{frame}: {apart}");
    }
}

#[test]
fn a_frames_stored_scene_has_only_the_keys_near_it() {
    let frame = |count: u32| {
        let flames = (0..count).map(|k| point_flame(&format!("size='8 8' scale='{}'", k + 1), 1.0));
        let morph = morph_of(&Vec::from_iter(flames), 2 * count - 1);
        (Job::new(&morph.at_frame(8).unwrap(), &cpu()).unwrap(), morph)
    };
    let [(few, _), (many, morph)] = [10, 100].map(frame);
    assert!(many.scene().to_toml().len() < few.scene().to_toml().len() + 20);
    let stored = Scene::from_toml(&many.scene().to_toml()).unwrap();
    assert!(field(&stored, &cpu()) == field(&morph.at_frame(8).unwrap(), &cpu()));
    assert!(stored.at_frame(30).unwrap_err().message().contains("one frame only"));
}

#[test]
fn palettes_blend_by_hue() {
    let keys = ["palette = ['red', 'red']", "palette = ['blue', 'blue']"];
    for (way, color) in [("hsv_circular", [1, 0, 1]), ("hsv", [0, 1, 0])] {
        let settings = format!(
            "flame.time=0.5; flame.palette_interpolation={way}; render.size=1; view.height=1; view.center=[1, 0]"
        );
        let pixel = picture(&through(&keys, &settings), &cpu()).pixels()[0];
        assert_eq!([0, 1, 2].map(|channel| pixel[channel] / 255), color, "{way}");
    }
}

#[test]
fn a_sweep_brings_the_next_palette_in_from_the_top() {
    for (color, channel) in [(0.7, 0), (0.8, 2)] {
        let keys = ["red", "blue"].map(|name| {
            format!("palette = '{name}', final = {{ color = {color}, color_speed = 1 }}")
        });
        let settings = "flame.time=0.25; flame.palette_interpolation=sweep; render.size=1; view.height=1; view.center=[1, 0]";
        let swept = through(&keys.each_ref().map(String::as_str), settings);
        assert_eq!(picture(&swept, &cpu()).pixels()[0][channel], 255);
    }
}

#[test]
fn a_loop_turns_each_map_once() {
    // The fixed point of p -> cis(turn) p / 2 + 1.
    let still =
        scene("flame.xforms = [{ map = [0.5, 0, 0, 0.5, 1, 0] }]", "flame.blur=0; flame.fuse=40");
    let mut morph = Morph::default();
    morph.frames = Some(4);
    let looped = morph.of(&[still]).unwrap();
    for (frame, point) in (1..).zip([[2.0, 0.0], [0.8, 0.4], [2.0 / 3.0, 0.0], [0.8, -0.4]]) {
        assert!(is_at(&looped.at_frame(frame).unwrap(), point), "{frame}");
    }
}

#[test]
fn a_morph_begins_and_ends_at_its_flames_in_their_own_views() {
    let sandbox = Sandbox::new();
    let sample = include_str!("../samples/embers.flame");
    sandbox.write("a.flame", sample.replace(r#"supersample="2""#, ""));
    let run = sandbox.run("animate a.flame --frames 3 -o morph.toml");
    assert!(run.code == 0 && run.err.is_empty(), "{}", run.err);
    let counts = |scene: &str| {
        sandbox.ok(&format!(
            "render {scene} --set flame.blur=0 --size 24x18 --samples 1e6 --backend cpu -o a.npy"
        ));
        read_npy::<u64>(&sandbox.path("a.npy")).1
    };
    for (frame, entry) in [(1, "wreath"), (3, "smoke")] {
        let shown = counts(&format!("morph.toml --frames {frame}"));
        assert!(misplaced(&shown, &counts(&format!("a.flame --entry {entry}"))) < 0.02, "{entry}");
    }
}

#[test]
fn a_blur_shares_the_samples_among_the_shutters_instants() {
    // At the second frame the point is at 0, and moves by 4 in a frame.
    let moving = "[flame]\nxforms = [{ map = [0, 0, 0, 0, '8t - 4', 0] }]\nblur = 1\nrun_length = 10
        [animation]\nframes = 3\nframe = 2\n[view]\ncenter = [0, 0]\nheight = 1\n[render]\nsize = [6, 1]\nsamples = 3200";
    for device in devices() {
        assert_eq!(hits(&scene(moving, ""), &device), [0, 800, 800, 800, 800, 0]);
        // Light that rises with time has reached the square of the time's share.
        assert_eq!(
            hits(&scene(moving, "flame.blur_shape=1"), &device),
            [0, 200, 600, 1000, 1400, 0]
        );
    }
}
