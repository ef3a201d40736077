//! Reading and writing scenes.

use frond::{ErrorKind, Scene};

use crate::support::*;

#[test]
fn every_preset_has_a_title_and_a_source_and_round_trips() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap();
    assert_eq!(files.count(), Scene::presets().count());
    for name in Scene::presets() {
        let text = scene(name, "").to_toml();
        assert!(text.contains("\ntitle = ") && text.contains("\nsource = "), "{name}");
        assert_eq!(Scene::from_toml(&text).unwrap().to_toml(), text);
    }
}

#[test]
fn rows_and_tables_make_the_same_maps() {
    let rows = r#"[ifs]
        maps = [
          ["1/3", 0, 0, "1/3", 0, 0, 0.25],
          ["1/6", "-1/√12", "1/√12", "1/6", "1/3", 0, 0.25],
          ["1/6", "1/sqrt(12)", "-1/sqrt(12)", "1/6", 0.5, "sqrt(3)/6", 0.25],
          ["1/3", 0, 0, "1/3", "2/3", 0, 0.25],
        ]"#;
    let [rows, tables] = [rows, "koch"].map(|source| scene(source, "").maps().unwrap());
    for (row, table) in rows.iter().zip(tables) {
        assert!(
            row.coefficients.iter().zip(table.coefficients).all(|(a, b)| (a - b).abs() < 1e-15)
        );
    }
}

#[test]
fn weights_follow_area_with_a_floor() {
    let maps = scene("[ifs]\nmaps = [[0.5,0,0,0.5,0,0], [0.25,0,0,0.5,1,0], [0,0,0,0.5,0,1]]", "")
        .maps()
        .unwrap();
    assert_eq!(maps[0].weight, 2.0 * maps[1].weight);
    assert!((0.001..0.05).contains(&maps[2].weight));
}

#[test]
fn numbers_keep_their_digits() {
    let long = "0.12345678901234567890123456789012345678901234567890123";
    let text = scene(
        &format!("[game]\nratio = {long}\n[view]\nheight = 4e-1000"),
        &format!("view.center=[-{long}, 1e400]"),
    )
    .to_toml();
    for kept in [
        format!("ratio = \"{long}\""),
        format!("\"-{long}\""),
        "\"1e400\"".to_owned(),
        "height = \"4e-1000\"".to_owned(),
    ] {
        assert!(text.contains(&kept), "{text}");
    }
}

#[test]
fn sizes_and_counts_can_be_spelt_many_ways() {
    for (text, size) in [
        ("1920x1080", [1920, 1080]),
        ("4K", [3840, 2160]),
        ("8k", [7680, 4320]),
        ("500", [500, 500]),
        ("64*48", [64, 48]),
        ("[3, 2]", [3, 2]),
        ("0640×480", [640, 480]),
    ] {
        assert_eq!(scene("fern", &format!("render.size={text}")).size(), size);
    }
    for text in ["2e7", "20_000_000", "2*10^7", "20M", "0.02G", "20000000.0"] {
        assert_eq!(
            frond::analysis::Orbit::new(&scene("fern", &format!("render.samples={text}")))
                .unwrap()
                .steps(),
            20_000_000,
            "{text}"
        );
    }
}

#[test]
fn settings_reach_into_lists_and_auto_removes_a_key() {
    let text = scene(
        "fern",
        "ifs.maps.2.weight=7; ifs.maps[1].d=1/6; color.palette=auto; ifs.maps.5=[0,0,0,0,1,1,1]",
    )
    .to_toml();
    assert!(
        text.contains("1.6, 7]")
            && text.contains("\"1/6\"")
            && text.contains("[0, 0, 0, 0, 1, 1, 1]")
            && !text.contains("palette"),
        "{text}"
    );
}

#[test]
fn a_title_stays_text() {
    let title = "a \"b\" \\ 'c'\n[game] # é\u{7}";
    let text = Scene::preset("fern").unwrap().with("title", title).unwrap().to_toml();
    assert_eq!(Scene::from_toml(&text).unwrap().title(), Some(title));
}

#[test]
fn any_encoding_and_line_end_reads_the_same() {
    let text = "title = \"Épine ½\"\n[game]\nratio = \"1/3\"\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let files = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        format!("{}\u{1a}", text.replace('\n', "\r")).into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
    ];
    for bytes in files {
        assert_eq!(
            Scene::from_reader(bytes.as_slice()).unwrap().to_toml(),
            scene(text, "").to_toml()
        );
    }
}

#[test]
fn an_old_code_page_costs_only_letters_of_names_and_is_otherwise_named() {
    let read = |bytes: &[u8]| Scene::from_reader(bytes);
    let scene = read(b"# caf\xe9\ntitle = '\xc9pine'\n[game]\nratio = '1/3'").unwrap();
    assert_eq!(scene.title(), Some("\u{fffd}pine"));
    assert_eq!(scene.value("game.ratio").unwrap(), "\"1/3\"");
    for bytes in [&b"[game]\nratio = 'cos(60\xb0)'"[..], b"[\0g\0a\0m\0e\0]\0"] {
        assert!(read(bytes).unwrap_err().to_string().contains("as UTF-8"));
    }
}

#[test]
fn each_fault_is_named_with_its_place_and_its_fix() {
    let many = format!("[ifs]\nmaps = [{}]", "[0,0,0,0,0,0],".repeat(10_001));
    let cases: &[(&str, &[&str])] = &[
        ("[game]\nratoi = 2", &["unknown key `game.ratoi`", ":2:1", "did you mean `ratio`?"]),
        ("zoom = 2\n[game]", &["belongs in [view]"]),
        ("[game]\nratio = .5", &["0.5"]),
        ("[game]\nstart = '1,2'", &["[1, 2]"]),
        ("[game]\n[colour]", &["unknown key `colour`", "`color`"]),
        (
            "[ifs]\nmaps = [\n[1, 0, 0, 1, 0]]",
            &["has 5 numbers", ":3:1", "[a, b, c, d, e, f, weight]"],
        ),
        ("[ifs]\nmaps = [[nan, 0, 0, 1, 0, 0]]", &["not a finite number", ":2:10"]),
        ("[ifs]\nmaps = [[1e999, 0, 0, 1, 0, 0]]", &["limit of 1.8e308"]),
        ("[ifs]\nmaps = [[1/3, 0, 0, 1, 0, 0]]", &["needs quotes", ":2:"]),
        ("[ifs]\nmaps = [[0, 0, 0, 0, 0, 0, -1]]", &["negative weight", ":2:28"]),
        ("[ifs]\nmaps = [[0, 0, 0, 0, 0, 0, 0]]", &["all zero", "make one positive"]),
        (
            "[ifs]\nmaps = [[0, 0, 0, 0, 0, 0, 1], [0, 0, 0, 0, 0, 0]]",
            &["`ifs.maps.2` has no weight"],
        ),
        ("[ifs]\nmaps = []", &["is empty"]),
        ("[ifs]", &["has no `maps`"]),
        (&many, &["limit of 10000"]),
        ("[game]\nweights = [1, 2]", &["needs 3 items"]),
        ("[game]\nvertices = 2.5", &["whole number"]),
        ("[game]\nratio = 1e200\nscale = 1e200", &["limit"]),
        ("[game]\n[render]\nsize = [0, 10]", &["at least 1", ":3:9", "1920x1080"]),
        ("[game]\n[render]\nsize = 65537", &["limit of 65536"]),
        ("[game]\n[render]\nsize = '2k'", &["cannot be `2k`"]),
        ("[game]\n[render]\nsamples = 1e15", &["limit"]),
        ("[game]\n[view]\nheight = 0", &["more than 0"]),
        ("[game]\n[color]\npalette = 'virdis'", &["did you mean `viridis`?"]),
        ("[game]\n[color]\nbackground = '#12'", &["not a colour"]),
        ("[game]\n[ifs]", &["exactly one"]),
        ("title = 'x'", &["nothing to draw"]),
        ("version = 3\n[future]", &["version 3", "upgrade"]),
    ];
    for (text, phrases) in cases {
        let error = Scene::from_toml(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(phrases.iter().all(|phrase| error.to_string().contains(phrase)), "{error}");
        assert!(error.to_string().len() < 1000, "{error}");
    }
}

#[test]
fn warnings_have_kinds() {
    use frond::WarningKind::{Blank, Doubt, Overflow, Reading};
    let scene = crate::support::import("a.l", "a {\nAxiom F&F\n}").unwrap();
    assert_eq!(scene.warnings().kinds(), [Reading, Doubt]);
    assert_eq!(scene.with("lsystem.axiom", "F").unwrap().warnings().kinds(), [Reading]);
    for (preset, settings, kind) in [
        ("mandelbrot", "view.center=[0, 0]; view.height=0.01", Blank),
        ("fern", "color.palette=black", Blank),
        ("chaos-game", "game.ratio=9", Overflow),
    ] {
        let scene = crate::support::scene(
            preset,
            &format!("render.size=16; render.samples=1e4; {settings}"),
        );
        let report = crate::support::report(&scene, &crate::support::cpu());
        assert_eq!(
            (&report.warnings.kinds()[..], report.warnings.len()),
            (&[kind][..], 1),
            "{preset}"
        );
    }
}
