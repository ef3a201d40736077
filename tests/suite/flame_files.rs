//! Reading and writing `.flame` files.

mod dialects;
mod export;

use frond::{Collection, Job, Scene};

use crate::support::*;

const SAMPLE: &str = include_str!("../samples/embers.flame");
const XFORM: &str = r#"<xform weight="1" julia="1" coefs="1 2 3 4 5 6"/>"#;
const RED: &str = r#"<color index="0" rgb="255 0 0"/>"#;

fn flame(attributes: &str, inside: &str) -> String {
    format!("<flame {attributes}>{inside}</flame>")
}

fn value(attributes: &str, inside: &str, key: &str) -> String {
    import("a.flame", flame(attributes, inside)).unwrap().value(key).unwrap_or_default()
}

fn exported(scene: &Scene) -> frond::Result<String> {
    Job::new(scene, &cpu())?.to_flame()
}

#[test]
fn the_commands_list_choose_show_and_rescale() {
    let sandbox = Sandbox::new();
    sandbox.write("a.flam3", SAMPLE);
    let listed = sandbox.ok("list a.flam3");
    assert_eq!(
        Vec::from_iter(listed.lines().filter_map(|line| line.split('\t').next())),
        ["wreath", "smoke"]
    );
    assert!(sandbox.ok("show a.flam3 --entry SMOKE").contains("freqy = 5"));
    let counts = |size: &str| {
        sandbox.ok(&format!(
            "render a.flam3 --entry smoke --size {size} --samples 2e5 --backend cpu -o a.npy"
        ));
        read_npy::<u64>(&sandbox.path("a.npy")).1
    };
    assert!(misplaced(&blocks(&counts("160x120"), 160, 4), &counts("40x30")) < 1e-3);
}

#[test]
fn the_camera_turns_clockwise_and_y_points_down() {
    // (1.1, 0.3) is (1, 0.5) from the centre, and a quarter turn takes that to (-0.5, 1).
    let head = r#"size="9 7" center="0.1 -0.2" scale="1" zoom="1" rotate="90" quality="20""#;
    let point = r#"<xform weight="1" linear="1" coefs="0 0 0 0 1.1 0.3"/>"#;
    let counts = hits(&import("a.flame", flame(head, point)).unwrap(), &cpu());
    assert_eq!(counts[5 * 9 + 3], 20 * 4 * 9 * 7);
    assert!(value("", XFORM, "flame.xforms").contains("map = [1, 3, 2, 4, 5, 6]"));
}

#[test]
fn every_form_of_palette_gives_the_same_colours() {
    let levels = |index: usize| [index, 255 - index, 7];
    let each = |entry: &dyn Fn(usize, [usize; 3]) -> String| {
        String::from_iter((0..256).map(|index| entry(index, levels(index))))
    };
    let hex = |before: &str, after: &str| {
        each(&|_, [r, g, b]| format!("{before}{r:02x}{g:02X} {b:02x}{after}\n"))
    };
    let forms = [
        format!(r#"<palette count="256" format="RGB">{}</palette>"#, hex("", "")),
        format!(r#"<palette count="256" format="RGBA">{}</palette>"#, hex("", "ff")),
        format!(r#"<colors count="256" data="{}"/>"#, hex("00", "")),
        each(&|index, [r, g, b]| format!(r#"<color index="{index}" rgba="{r} {g} {b} 255"/>"#)),
        r#"<color index="255" rgb="255 0 7"/><color index="0" rgb="0 255 7"/>"#.to_owned(),
    ];
    for form in forms {
        let written =
            exported(&import("a.flame", flame("", &format!("{XFORM}{form}"))).unwrap()).unwrap();
        let digits = String::from_iter(written.split_whitespace());
        assert!(digits.contains(&hex("", "").to_uppercase().replace([' ', '\n'], "")), "{form}");
    }
}

#[test]
fn a_numbered_palette_comes_from_flam3s_file_or_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("a.flame", flame(r#"palette="7" hue="0.5""#, XFORM));
    sandbox.write(
        "p.xml",
        format!(r#"<palettes><palette number="7" data="{}"/></palettes>"#, "00ff0000".repeat(256)),
    );
    let run = |file: &str, flags: &str| {
        Run::of(sandbox.command(&format!("export a.flame {flags}")).env("flam3_palettes", file))
    };
    assert!(run("p.xml", "").out.contains("00FFFF00FFFF"));
    run("absent.xml", "").fails(2, &["palette 7", "flam3-palettes.xml", "--palette"]);
    assert_eq!(run("absent.xml", "--palette ember").code, 0);
}

#[test]
fn a_file_gets_its_own_programs_dialect() {
    for (version, dialect) in [
        ("", ""),
        (r#"version="FLAM3-LNX-v3.1.1""#, ""),
        (r#"version="Apophysis 7x""#, "apophysis"),
        (r#"version="EMBER-WIN-1.0""#, "fractorium"),
        (r#"version="JWildfire V8""#, "jwildfire"),
    ] {
        assert_eq!(value(version, XFORM, "flame.dialect").trim_matches('"'), dialect);
    }
    assert_eq!(value(r#"version="JWildfire" cam_zoom="2""#, XFORM, "view.height"), "6");
    assert_eq!(value(r#"version="Apophysis""#, XFORM, "color.gamma_threshold"), "0");
    assert_eq!(value(r#"version="EMBER" sub_batch_size="512""#, XFORM, "flame.run_length"), "512");
}

#[test]
fn ill_formed_files_open() {
    let twice =
        r#"<xform weight="1" julian="1" julian#1#="0.5" julian#1#_power="7" coefs='1 0 0 1 0 0'>"#;
    let history = "<edit a='<'>".repeat(3000) + "<flame/>" + &"</edit>".repeat(3000);
    let text = [
        "<?xml version='1.0'?><!-- <flame> -->".to_owned(),
        flame(r#"name="R&D "two" &amp; &#233;""#, &format!("{XFORM}{history}")),
        flame(r#"name="second" temporal_samples="1.0""#, twice),
        r#"<flame name="cut"><xform weight="1"#.to_owned(),
    ];
    let file = Collection::from_reader("a.flame", text.join("\r\n").as_bytes()).unwrap();
    assert_eq!(file.names(), ["R&D \"two\" & é", "second", "cut"]);
    assert!(file.scene(None).is_ok());
    assert!(file.scene(Some("second")).unwrap().to_toml().contains("amount = 0.5, power = 7"));
    assert!(file.scene(Some("cut")).unwrap_err().message().contains("cut short"));
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let entities = r#"<!DOCTYPE a [<!ENTITY a "aaaa">]>"#.to_owned() + &flame("", XFORM);
    let attributes = String::from_iter((0..6000).map(|k| format!("a{k}='1' ")));
    for (text, cause) in [
        (entities, "entities"),
        (flame("", &"<edit>".repeat(20_000)), "nested past the limit"),
        (flame(&attributes, XFORM), "limit of 5000 attributes"),
        (flame("", &XFORM.repeat(600)), "limit of 256 xforms"),
        (flame("", ""), "no `<xform>`"),
        (flame(r#"scale="1,5""#, XFORM), "`scale` is not a usable number"),
        (flame(r#"scale="0""#, XFORM), "more than 0"),
        (flame("", r#"<xform weight="1" coefs="1 2"/>"#), "6 numbers, not 2"),
        (flame("", r#"<xform weight="1" log="1" log_root="2"/>"#), "`log_root`"),
        (flame("", &format!(r#"{XFORM}<palette count="256">00ff</palette>"#)), "hexadecimal"),
        ("<flames></flames>".to_owned(), "no `<flame>`"),
    ] {
        assert_refused("a.flame", &text, cause);
    }
}

#[test]
fn an_unknown_variation_is_refused_by_name_unless_it_may_be_skipped() {
    let sandbox = Sandbox::new();
    let xform = r#"<xform weight="1" log="1" log_base="2.71828" blur_circle="0.5" crackle="1" crackle_power="2" synth="0"/>"#;
    sandbox.write("a.flame", flame("", &format!("{xform}{RED}")));
    sandbox
        .run("render a.flame")
        .fails(2, &["no variation `blur_circle`, `crackle`\n", "--skip-unknown"]);
    let report = sandbox.json("render a.flame --skip-unknown --backend cpu");
    assert!(report["warnings"].to_string().contains("without `blur_circle`, `crackle`"));
}

#[test]
fn what_frond_cannot_draw_is_refused_by_name_unless_it_may_be_skipped() {
    const JWILDFIRE: &str = r#"version="JWildfire V9""#;
    let xform = |more: &str| format!(r#"<xform weight="1" linear="1" {more}/>"#);
    let curve = r#"dimishZCurve_enabled="true" dimishZCurve_point_count="0""#;
    for (head, inside, name) in [
        (r#"sparkle="0""#.to_owned(), XFORM.to_owned(), "`sparkle`"),
        (String::new(), format!("{XFORM}<unheard-of/>"), "`<unheard-of>`"),
        (String::new(), xform(r#"shader="glass""#), "`shader`"),
        (String::new(), xform(r#"opacity="2""#), "`opacity above 1`"),
        (r#"saturation="2""#.to_owned(), XFORM.to_owned(), "`saturation`"),
        (
            format!(r#"{JWILDFIRE} sld_render_enabled="1""#),
            XFORM.to_owned(),
            "`sld_render_enabled`",
        ),
        (
            format!(r#"{JWILDFIRE} background_image="a.png""#),
            XFORM.to_owned(),
            "`background_image`",
        ),
        (format!("{JWILDFIRE} {curve}"), XFORM.to_owned(), "`dimishZCurve`"),
        (JWILDFIRE.to_owned(), xform(r#"color_type="TARGET""#), "`color_type=TARGET`"),
        (JWILDFIRE.to_owned(), xform(r#"mod_hue="0.3""#), "`mod_hue`"),
        (JWILDFIRE.to_owned(), xform(r#"splits="1" splits_lshear="1""#), "`splits_lshear`"),
        (JWILDFIRE.to_owned(), xform(r#"waves2b="1" waves2b_pwx="0""#), "`waves2b_pwx=0`"),
        (JWILDFIRE.to_owned(), xform(r#"linear_fx_priority="2""#), "`linear_fx_priority=2`"),
        (JWILDFIRE.to_owned(), format!("<layer>{XFORM}</layer>").repeat(2), "`a second <layer>`"),
        (
            r#"cam_pitch="1""#.to_owned(),
            xform(r#"waves2="1" waves2_scalez="1""#),
            "`waves2_scalez`",
        ),
    ] {
        let text = flame(&head, &(inside + RED).replace(&format!("</layer>{RED}"), "</layer>"));
        assert_refused("a.flame", &text, name);
        let file = Collection::from_reader("a.flame", text.as_bytes()).unwrap();
        let skipping = [("flame.skip_unknown".to_owned(), "true".to_owned())];
        let drawn = file.scene_with(None, &skipping).unwrap();
        assert!(drawn.warnings().iter().any(|warning| warning.message.contains(name)), "{name}");
    }
}

#[test]
fn what_leaves_the_picture_alone_passes_in_silence() {
    let head = r#"nick="a" passes="4" contrast="2" sld_render_enabled="0.0" sld_render_ao_enabled="1"
        temporal_filter_width="1.2" stereo3d_mode="NONE" background_image="""#;
    let xform = r#"<xform weight="1" name="a" waves2="1" waves2_scalez="1" waves2b_jacok="0.3" mod_hue="0"/>"#;
    let scene = import("a.flame", flame(head, &format!("{xform}{RED}"))).unwrap();
    assert_eq!(scene.warnings(), []);
}

#[test]
fn a_file_with_a_previews_quality_gets_enough_samples() {
    for (given, samples) in [("3", "200"), ("5", "200"), ("10", "10"), ("2000", "2000")] {
        assert_eq!(value(&format!("quality='{given}'"), XFORM, "flame.quality"), samples);
    }
}

#[test]
fn a_symmetrys_xforms_stand_where_it_does() {
    // After the point only the first xform may come, and that is the half turn.
    let point = r#"<xform weight="1" linear="1" coefs="0 0 0 0 1 0" chaos="1 0"/>"#;
    let text = flame(r#"size="2 1" scale="0.5""#, &format!(r#"<symmetry kind="2"/>{point}"#));
    let scene = import("a.flame", text).unwrap().with("render.samples", "3e5").unwrap();
    // Of the steps, a third are the point's, 4/9 turn that once, and the rest turn it back.
    assert!(misplaced(&hits(&scene, &cpu()), &[133_333, 166_667]) < 0.01);
}

#[test]
fn a_png_of_flam3s_or_fractoriums_gives_its_flame() {
    for keyword in ["flam3_genome", "ember_genome"] {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
        // Those programs put UTF-8 where Latin-1 is due.
        let genome = flame("name='\u{c3}\u{a9}' scale='25'", XFORM);
        encoder.add_ztxt_chunk(keyword.to_owned(), genome).unwrap();
        encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
        let scene = import("a.png", bytes).unwrap();
        assert_eq!((scene.title(), numbers(&scene, "height")), (Some("é"), vec![4.0]));
    }
}
