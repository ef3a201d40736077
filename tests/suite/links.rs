//! Scenes as addresses of the web page.

use std::io::Write;

use base64::Engine;
use frond::{Collection, Scene};

use crate::support::*;

/// Python's zlib and base64 packed this. Links that people have sent must open for good.
const SENT: &str = "https://example.org/frond/#scene=eJwrSy0qzszPU7BVMOIqySzJSQWylFyKUjMVHs3ZrMTFFZ2emJsay1WUWJKZD5Iy1jdV4ipLLSrJTE4tBgoYcwEA1F0UiA";
const SENT_SCENE: &str =
    "version = 2\ntitle = \"Drei ✳\"\n\n[game]\nratio = \"3/5\"\nvertices = 3\n";

fn link_to(text: impl AsRef<[u8]>) -> String {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_ref()).unwrap();
    let packed = base64::engine::general_purpose::URL_SAFE.encode(packer.finish().unwrap());
    format!("#scene={packed}")
}

fn refusal(link: &str) -> String {
    Scene::from_reader(link.as_bytes()).unwrap_err().to_string()
}

#[test]
fn every_preset_comes_back_from_its_link_edited_or_not() {
    for name in Scene::presets() {
        let preset = Scene::preset(name).unwrap();
        assert_eq!(
            preset.link("https://a.org/b/#old").unwrap(),
            format!("https://a.org/b/#preset={name}")
        );
        for scene in [preset.with("note", "'''two\nlines, \"é\" #scene='''").unwrap(), preset] {
            let link = scene.link("https://a.org/?embed").unwrap();
            assert_eq!(Scene::open(link).unwrap().to_toml(), scene.to_toml());
        }
    }
}

#[test]
fn a_link_opens_as_mail_and_chat_leave_it() {
    let (page, fragment) = SENT.split_once('#').unwrap();
    for link in [
        SENT.to_owned(),
        format!("#{fragment}"),
        format!("  <{SENT}>\n"),
        format!("({SENT})."),
        format!("[{SENT}]:"),
        format!("{SENT} is mine\n\nThanks"),
        format!("{SENT}&utm_source=mail"),
        format!("{SENT}?fbclid=1"),
        format!("{}\r\n {}", &SENT[..60], &SENT[60..]),
        format!("{page}#{}", fragment.replace('=', "%3D")),
        format!("example.org/frond#{fragment}=="),
    ] {
        assert_eq!(Scene::open(&link).unwrap().to_toml(), SENT_SCENE, "{link}");
        assert_eq!(Scene::from_reader(link.as_bytes()).unwrap().to_toml(), SENT_SCENE, "{link}");
    }
    let commented = import("a.toml", "#preset=fern\n[mandelbrot]").unwrap();
    assert_eq!(commented.kind(), "mandelbrot");
    let table = import("a.txt", "#scene=fern\n.5 0 0 .5 0 0\n.5 0 0 .5 1 1").unwrap();
    assert_eq!(table.kind(), "ifs");
    assert_eq!(
        Scene::open("https://a.org/#preset=koch-curve thanks").unwrap().name(),
        "koch-curve"
    );
}

#[test]
fn a_link_that_is_cut_or_changed_anywhere_is_refused() {
    for at in SENT.find('=').unwrap() + 1..SENT.len() {
        // A last `A` is only zeros, which padding puts back.
        if !SENT[at..].chars().all(|letter| letter == 'A') {
            assert!(refusal(&SENT[..at]).contains("damaged or incomplete"), "{at}");
        }
        let other = if &SENT[at..=at] == "A" { "Q" } else { "A" };
        let changed = Scene::open([&SENT[..at], other, &SENT[at + 1..]].concat());
        // The last bits before the checksum are padding.
        assert!(!changed.is_ok_and(|scene| scene.to_toml() != SENT_SCENE), "{at}");
    }
    assert!(refusal("https://example.org/fern.toml").contains("downloads nothing"));
    assert!(refusal("https://example.org/#preset=fren").contains("did you mean `fern`"));
}

#[test]
fn a_link_names_no_file_even_where_that_file_would_open() {
    let sandbox = Sandbox::new();
    sandbox.write("dusk.map", "0 0 0\n255 255 255");
    sandbox.write("throws.txt", "1 2 3");
    sandbox.write("tac", "1 2 3");
    sandbox.ok("render carpet --size 32 -o shape.png");
    let genome = "{ file = 'throws.txt', bases = 20000000, sha256 = '00' }";
    for text in [
        "[mandelbrot]\n[color]\npalette = 'dusk.map'",
        "version = 1\n[mandelbrot]\n[color]\npalette = 'dusk.map'",
        "[game]\nchoices = 'throws.txt'",
        &format!("[game]\nvertices = 4\nchoices = {genome}"),
        "[game]\n[stages]\ncount = 1\nshape = 'shape.png'",
    ] {
        sandbox.write("scene.toml", text);
        sandbox.ok("show scene.toml");
        sandbox.run(&format!("show {}", link_to(text))).fails(2, &["a link may name none"]);
    }
    let bases = sandbox.ok(&format!("show {}", link_to("[game]\nvertices = 4\nchoices = 'tac'")));
    assert!(bases.contains("\"TAC\""), "{bases}");
    sandbox.write("genome.toml", format!("[game]\nvertices = 4\nchoices = {genome}"));
    sandbox.run("link genome.toml").fails(2, &["a link may name none"]);
    // The user's own flags may name files, and a link to the result stands alone.
    let link = sandbox.ok(&format!("link {SENT} --palette dusk.map"));
    assert!(Scene::open(link).unwrap().value("color.palette").unwrap().contains("#ffffff"));
}

#[test]
fn a_link_has_the_usual_limits_once_it_is_unpacked() {
    assert!(refusal(&link_to(" ".repeat(40 << 20))).contains("limit of 16 MiB"));
    assert!(refusal(&link_to("[mandelbrot]\n[render]\nsize = 99999")).contains("65536"));
    assert!(refusal(&format!("#scene={}", "A".repeat(1_000_001))).contains("limit of 1000000"));
    let mut state = 1u64;
    let throws = String::from_iter((0..4_000_000).map(|_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        ['A', 'C', 'G', 'T'][(state >> 62) as usize]
    }));
    let long = scene("[game]\nvertices = 4", "").with_choices(&throws).unwrap();
    assert!(long.link("").unwrap_err().to_string().contains("save the scene as a file"));
}

#[test]
fn the_command_prints_a_link_and_draws_one() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("link fern"), "http://127.0.0.1:8000/#preset=fern\n");
    let named = Run::of(sandbox.command("link koch").env("FROND_PAGE", "https://school.org/f/"));
    assert_eq!(named.out, "https://school.org/f/#preset=koch\n");
    let link = sandbox.ok("link fern --size 64 --samples 1e5 --base https://example.org/");
    sandbox.ok(&format!("render {link}"));
    sandbox.ok("render fern --size 64 --samples 1e5");
    assert!(sandbox.read("scene.png") == sandbox.read("fern.png"));
    assert_eq!(Collection::open_unchecked(link).unwrap().names(), ["scene"]);
}
