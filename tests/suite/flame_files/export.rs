//! Writing `.flame` files.

use frond::Job;

use super::{SAMPLE, exported, flame};
use crate::support::*;

const SMALL: &str = "render.size=40x30; render.samples=1e6";

#[test]
fn an_exported_scene_reads_back_as_the_same_figure() {
    let scenes = [
        import("a.flame", SAMPLE)
            .unwrap()
            .with_all([("render.size", "20x15"), ("render.samples", "1e6")])
            .unwrap(),
        scene(
            "flame-julian",
            &format!("{SMALL}; view.rotate=30; view.center=[0.3, 0.2]; title='<a \"b\" &c>'"),
        ),
        scene(
            "flame-splits",
            &format!("{SMALL}; view.mirror=true; flame.dialect=apophysis; flame.tilt.pitch=40"),
        ),
        scene("flame-splits", &format!("{SMALL}; flame.tilt={{ pitch = 40, yaw = 20 }}")),
        scene("flame-julian", &format!("{SMALL}; flame.symmetry=-3; flame.xforms.1.xaos=[0.2, 3]")),
        scene("fern", &format!("{SMALL}; view.rotate=20")),
    ];
    for scene in scenes {
        let back = import("a.flame", exported(&scene).unwrap()).unwrap();
        assert!(misplaced(&hits(&back, &cpu()), &hits(&scene, &cpu())) < 0.02, "{}", scene.name());
        assert_eq!(back.title(), scene.title());
    }
    for (preset, more, cause) in [
        ("flame-silk", "", "cannot hold `silk`"),
        ("flame-julian", "color.saturation=2", "cannot hold"),
        ("mavares-4a", "", "do not contract"),
        ("ikeda", "", "needs a [flame]"),
    ] {
        let refused = exported(&scene(preset, &format!("{SMALL}; {more}"))).unwrap_err();
        assert!(refused.message().contains(cause), "{preset}: {refused}");
    }
}

#[test]
fn a_file_is_in_a_dialect_that_holds_its_scene_and_draws_its_picture() {
    let flat = "color.estimator_radius=0; color.highlight_power=-1";
    let jwildfire = r#"version="JWildfire" size="40 30" scale="9" rotate="20" center="0.2 0.1" oversample="2"
        cam_pitch="0.5" cam_roll="0.2" cam_pos_x="0.3" cam_dof="1" contrast="2" fg_opacity="1.1" background_ur="1 0 0""#;
    let xforms = r#"<xform weight="1" elliptic="1" swirl="0.2" swirl_fx_priority="1" zxCoefs="1 .3 0 1 0 .2"/>
        <xform weight="1" color="1" linear3D="1" pre_blur="0.2" coefs=".5 0 0 .5 .5 .2"/><finalxform julia="1"/><finalxform bubble="2"/>"#;
    let julian = |more: &str| scene("flame-julian", &format!("{SMALL}; {more}"));
    for (scene, dialect, note) in [
        (julian("flame.quality=3; render.samples=auto"), "flam3", None),
        (
            julian("flame.run_length=3; flame.fuse=0; flame.xforms.2.opacity=0.6"),
            "fractorium",
            Some("`fuse`, `run_length`"),
        ),
        (
            julian("flame.xforms.2.variations.hemisphere=0.3"),
            "fractorium",
            Some("flam3 lacks `hemisphere`"),
        ),
        (
            julian("color.curves.all=[[0, 0], [0.3, 0.5], [1, 1]]; color.density_scale=3"),
            "fractorium",
            Some("`curves`"),
        ),
        (julian("flame.xforms.2.variations.yin_yang=0.3"), "flam3", Some("only frond draws")),
        (
            import("a.flame", flame(jwildfire, xforms))
                .unwrap()
                .with("render.samples", "1e6")
                .unwrap(),
            "jwildfire",
            None,
        ),
        (
            scene("flame-pearls", &format!("{SMALL}; {flat}; flame.dialect=jwildfire")),
            "jwildfire",
            None,
        ),
    ] {
        let (text, notes) = Job::new(&scene, &cpu()).unwrap().to_flame_with_notes().unwrap();
        assert!(text.contains(&format!("({dialect} dialect)")), "{notes:?}");
        assert_eq!(notes.len(), usize::from(note.is_some()), "{notes:?}");
        assert!(note.is_none_or(|note| notes[0].contains(note)), "{notes:?}");
        let back = import("a.flame", text).unwrap();
        let [own, back] = [&scene, &back].map(|it| picture(it, &cpu()));
        let levels = own.pixels().as_flattened().iter().zip(back.pixels().as_flattened());
        let apart: u32 = levels.map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        assert!(apart < 40 * 30 * 3 * 2, "{notes:?}: {apart}");
    }
}

#[test]
fn no_command_replaces_a_file_that_it_reads() {
    let sandbox = Sandbox::new();
    let text = scene("flame-julian", "").to_toml();
    sandbox.write("a.flame", SAMPLE);
    sandbox.write("a.toml", &text);
    for command in [
        "export a.flame --entry smoke -o ./a.flame",
        "mutate a.toml --seed 1 -o a.toml",
        "animate flame-disc a.toml -o a.toml",
    ] {
        sandbox.run(command).fails(2, &["would replace"]);
    }
    assert!(
        sandbox.read("a.flame") == SAMPLE.as_bytes() && sandbox.read("a.toml") == text.as_bytes()
    );
}
