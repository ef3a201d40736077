//! Input past a limit of `docs/limits.md` is refused by name, and on Linux under a cap on memory.
//!
//! Left out are the limits that only long work can reach: a reference orbit's, and a stage's copies.

use std::io::Write;
use std::process::Command;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::support::{Run, Sandbox};

/// Arguments of `render`, values for their `@` that are just and far past a limit, and what the
/// refusal says.
#[rustfmt::skip]
const SETTINGS: &[(&str, [&str; 2], &str)] = &[
    ("chaos-game --set game.vertices=@", ["10001", "1e30"], "limit of 10000"),
    ("chaos-game --set game.forbid=0 --set game.vertices=@", ["129", "10000"], "limit of 128"),
    ("chaos-game --set game.forbid_second=0 --set game.vertices=@", ["21", "10000"], "limit of 20"),
    ("chaos-game --set game.ratio=@", ["1e110001", "9^9^9^9"], "limit of 1e110000"),
    ("chaos-game --set game.ratio=@", ["1e309", "1e100000"], "limit of 1.8e308"),
    ("fern --size @", ["65537x1", "1e12"], "limit of 65536"),
    ("fern --size @", ["5549mm", "1e30in"], "limit of 65536"),
    ("fern -o a.jpg --size @", ["65501x1", "65536"], "limit of 65500"),
    ("fern -o a.webp --size @", ["16384x1", "65536"], "limit of 16383"),
    ("fern --dpi @", ["65536", "1e300"], "from 1 to 65535"),
    ("fern --set render.supersample=@", ["9", "1e9"], "limit of 8"),
    ("fern --samples @", ["100000000000001", "1e100"], "limit of 100000000000000"),
    ("flame-silk --samples @", ["1000000000001", "1e14"], "limit of 1e12"),
    ("clifford --samples @", ["1000000000001", "1e14"], "limit of 1e12"),
    ("fern --set color.point_size=@", ["30.1", "1e9"], "from 0 to 30"),
    ("koch-curve --set color.line_width=@", ["30.1", "1e9"], "from 0.1 to 30"),
    ("fern --set color.depth=@", ["13", "1e9"], "limit of 12"),
    ("carpet --set stages.count=@", ["1001", "1e9"], "limit of 1000"),
    ("plant-random --set lsystem.order=@", ["1001", "1e9"], "limit of 1000"),
    ("landscape --set landscape.depth=@", ["12", "1e9"], "the largest that fits is 11"),
    ("koch-curve --set curve.depth=@", ["14", "1e9"], "limit of 100000000 segments"),
    ("turtle-tree --set tree.depth=@", ["26", "1e9"], "limit of 100000000 segments"),
    ("random-gasket --set gasket.depth=@", ["17", "1e9"], "limit of 100000000 triangles"),
    ("dragon --set lsystem.order=@", ["25", "1e9"], "limit of 100000000 symbols"),
    ("koch-curve --size 8 --set curve.depth=0 --set curve.initiator=[[0,0],[@,0]]", ["2e154", "1e300"], "limit of 1e154"),
    ("carpet --size 8 -o a.svg --set stages.count=@", ["8", "30"], "limit of 5000000"),
    ("fern-wind --set animation.frames=@", ["1000001", "1e18"], "limit of 1000000"),
    ("fern-wind -o f#.png --frames 1-@", ["121", "4000000000"], "the last is 120"),
    ("fern --part 1/@", ["1000001", "4000000000"], "limit of 1000000"),
    ("zoom-spiral -o f#.png --duration @", ["1000001", "1e300"], "up to 1e6"),
    ("koch --size 8 --set view.center=[1,0] --set view.height=@", ["7e-15", "1e-100000"], "the limit is a height"),
    ("newton --size 8 --set view.height=@", ["7e-15", "1e-100000"], "the limit is a height"),
    ("flame-silk --set flame.symmetry=@", ["257", "1e300"], "limit of 256"),
    ("flame-silk --set flame.blur_instants=@", ["257", "1e18"], "from 1 to 256"),
    ("flame-silk --set render.supersample=2 --set color.estimator_radius=@", ["129", "256"], "limit of 256"),
    ("mandelbrot --set view.height=@", ["9e-100001", "1e-110000"], "limit of 1e-100000"),
    ("mandelbrot --set view.height=@", ["1.1e6", "1e110000"], "limit of 1e6"),
    ("mandelbrot --set view.center=[@,0]", ["1.1e6", "1e110000"], "limit of 1e6"),
    ("julia-rabbit --set julia.power=4 --set view.height=@", ["9e-50001", "1e-100000"], "limit of 1e-50000"),
    ("mandelbrot --set animation.frames=2 --set mandelbrot.dive=true --set mandelbrot.iterations=9 --size @", ["8193", "65536"], "limit of 67108864"),
    ("zoom-star -o a.mp4 --size @", ["8193", "65536"], "limit of 67108864"),
    ("fern-wind -o a.mp4 --size @", ["15812", "65536"], "limit of 250000000"),
    ("mandelbrot --set mandelbrot.power=@", ["17", "1e18"], "from 2 to 16"),
    ("julia-rabbit --set julia.c=@", ["1001", "1e110000"], "limit of 1000"),
    ("julia-rabbit --set julia.power=3 --set julia.c=@", ["2.1", "1e110000"], "limit of 2"),
    ("mandelbrot --set mandelbrot.iterations=@", ["1000000000001", "1e100"], "limit of 1000000000000"),
    ("buddhabrot --set buddhabrot.red=@", ["1000001", "1e18"], "from 1 to 1e6"),
];

/// Repeats of two bytes that nearly fill a text file.
const FULL: usize = 8_000_000;

const TOKENS: &str = "lines than the limit of 2500000";
const ENTRIES: &str = "entries than the limit of 100000";

/// A file's name, its start, a piece and how often that is repeated, its end, and what the refusal
/// says.
#[rustfmt::skip]
const FILES: &[(&str, &str, &str, usize, &str, &str)] = &[
    ("a.toml", "[game]", "  ", 8_388_606, "", "limit of 16 MiB"),
    ("a.toml", "title = '''", "\n\n", FULL, "'''\n[game]\nvertices = 10001", "limit of 10000"),
    ("a.toml", "[ifs]\nmaps = [", "[0,0,0,0,0,0],", 10_001, "]", "limit of 10000"),
    ("a.toml", "[game]\nchoices = '''\n", "AC", 8_000_001, "\n'''", "limit of 16000000"),
    ("a.toml", "[game]\nratio = '", "1", 250_001, "'", "limit of 250000"),
    ("a.toml", "[game]\nratio = '", "2^.5+", 44_000, "1'", "limit of 2000"),
    ("a.toml", "[mandelbrot]\n[view]\nheight = '1e-90000'\ncenter = '", "ln(2)", 1, "'", "limit of 0"),
    ("a.toml", "[mandelbrot]\n[view]\nheight = '1e-90000'\ncenter = '", "1/3+", 50_000, "1'", "operations than the limit"),
    ("a.toml", "[ifs]\nmaps = [", "'sin(1)+sin(2)',", 50_001, "]", "powers than the limit of 100000"),
    ("a.toml", "[game]\nratio = '", "(", 65, "'", "limit of 64"),
    ("a.toml", "[game]\n[color]\npalette = '", "#fff,", 1_250_001, "'", TOKENS),
    ("a.toml", "[game]\n[stages]\nshape = [", "[0,0],", 5001, "]", "limit of 5000"),
    ("a.toml", "[curve]\ngenerator = [", "[0,0],", 5001, "]", "limit of 5000"),
    ("a.toml", "[lsystem]\ndialect = 'textbook'\naxiom = 'F(", "1+", 64, "1)'", "limit of 64"),
    ("a.toml", "[escape]\nformula = '", "z+", 5000, "z'", "limit of 10000 characters"),
    ("a.toml", "[escape]\nformula = '", "z=z*z;", 1000, "z'", "limit of 2000 operations"),
    ("a.toml", "[escape]\nformula = '", "(", 65, "'", "limit of 64"),
    ("a.toml", "[flame]\nxforms = [", "{},", 257, "]", "limit of 256"),
    ("a.toml", "[flame]\nkeys = [", "{xforms=[{}],symmetry=256},", 1001, "]", "limit of 1000"),
    ("a.ifs", "a {\n", ".5 0 0 .5 0 0 1\n", 100_000, "}", "limit of 10000"),
    ("a.frm", "", "{}", FULL, "", ENTRIES),
    ("a.ini", "[location]\ndepth=1\n", "a=1\n", 700_000, "", TOKENS),
    ("a.upr", "", "{}", FULL, "", ENTRIES),
    ("a.flame", "", "<flame/>", 100_001, "", ENTRIES),
    ("a.csv", "", "1,0,0,1,0,0\n", 10_001, "", "limit of 10000"),
    ("a.json", "[", "[1,0,0,1,0,0],\n", 1_000_000, "]", TOKENS),
    ("a.csv", "a,b,c,d,e,f\n1,0,0,1,0,", "1", 201, "", "limit of 200"),
    ("a.csv", "a", " 0.5", 64, "\nb 0\nc 0\nd 0\ne 0\nf 0", "limit of 64"),
    ("a.upr", "a { fractal: ", "a=1 ", 900_000, "}", TOKENS),
    ("a.frm", "a { z=pixel:\n", "z=z+1\n", 700_000, "}", TOKENS),
    ("a.toml", "[game]\nchoices = [", "1,", FULL, "]", TOKENS),
    ("a.toml", "[game]\nx = [", "{a=1},", FULL / 3, "]", TOKENS),
    ("a.toml", "[game]", "\n\n", FULL, "ratio = 1", TOKENS),
    ("a.ifs", "a {", "1 ", FULL, "}", TOKENS),
    ("a.ifs", "", "{}", FULL, "", ENTRIES),
    ("a.l", "a {\naxiom F\n", "F=F\n", FULL / 2, "}", TOKENS),
    ("a.par", "a { ", "a=1 ", FULL / 2, "}", TOKENS),
    ("a.par", "", "{}", FULL, "", ENTRIES),
    ("a.csv", "", "1,", FULL, "", TOKENS),
    ("a.kfr", "", "a:1\n", FULL / 2, "", TOKENS),
    ("a.xpf", "", "(a)\n", FULL / 2, "", TOKENS),
    ("a.map", "", "1 1 1\n", FULL / 3, "", TOKENS),
    ("a.flame", "<flame>", "<a/>", FULL / 2, "</flame>", TOKENS),
    ("a.hex", "", "fff ", 4_000_000, "", TOKENS),
    ("a.flame", "<flame>", "<xform/>", 100_000, "</flame>", "limit of 256 xforms"),
    ("a.flame", "<flame", " a='1'", 5001, "/>", "limit of 5000 attributes"),
    ("a.flame", "<flame>", "<edit>", 10_001, "</flame>", "limit of 10000"),
    ("a.flame", "<flame><xform/><palette>", "ffffff", 4097, "</palette></flame>", "more than 4096"),
    ("a.flame", "<!ENTITY a '", "&b;", 9, "'><flame/>", "may not define entities"),
];

/// Runs the command with a gigabyte of address space, where there is a way to say so.
fn capped(sandbox: &Sandbox, arguments: &str) -> Run {
    if !cfg!(target_os = "linux") {
        return sandbox.run(arguments);
    }
    Run::of(
        Command::new("sh")
            .args(["-c", r#"ulimit -v 1000000 && exec "$@""#, "sh", env!("CARGO_BIN_EXE_frond")])
            .args(arguments.split_whitespace())
            .current_dir(sandbox.path(""))
            .env("FROND_CACHE", "off")
            // Each thread reserves address space, so the cap would otherwise depend on the cores.
            .env("RAYON_NUM_THREADS", "1")
            .env("MALLOC_ARENA_MAX", "1"),
    )
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &str, phrase: &str) {
    let Run { code, err, .. } = capped(sandbox, &format!("{arguments} --backend cpu --threads 1"));
    assert!(code == 2 && err.contains(phrase), "{arguments}: no `{phrase}` in code {code}: {err}");
}

#[track_caller]
fn assert_file_refused(name: &str, content: impl AsRef<[u8]>, phrase: &str) {
    let sandbox = Sandbox::new();
    sandbox.write(name, content);
    assert_refused(&sandbox, &format!("render {name} --size 8 -o out.png"), phrase);
}

#[test]
fn a_setting_past_its_limit_is_refused() {
    let sandbox = Sandbox::new();
    for (arguments, values, phrase) in SETTINGS {
        for value in values {
            assert_refused(&sandbox, &format!("render {}", arguments.replace('@', value)), phrase);
        }
    }
    for (arguments, phrase) in [
        ("seed=1..401", "limit of 400"),
        ("seed=1..1000000000", "limit of 400"),
        ("seed=1..400 --size 900", "limit of 268435456"),
        ("seed=0..1:1e-36", "36 digits"),
    ] {
        assert_refused(&sandbox, &format!("sheet fern --vary {arguments}"), phrase);
    }
    capped(&sandbox, "render fern --backend cpu --threads 1025").fails(2, &["from 1 to 1024"]);
}

#[test]
fn a_text_past_a_limit_is_refused() {
    for (name, start, piece, count, end, phrase) in FILES {
        assert_file_refused(name, format!("{start}{}{end}", piece.repeat(*count)), phrase);
    }
}

/// What `item` makes of each number below `count`.
fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn too_many_names_or_operations_are_refused() {
    let terms = numbered(257, |number| format!("'linear#{number}#' = 1\n"));
    let own = numbered(257, |number| format!("v{number} = 'p'\n"));
    let long = numbered(100, |number| format!("sin({number}.5 * x) + "));
    let xforms = "{ variations = { long = 1 } },".repeat(256);
    let parameters = numbered(2001, |number| format!("a{number} = 1,"));
    let shifts = numbered(33, |number| format!("v{number} = v{}, ", number + 1));
    for (scene, phrase) in [
        (format!("[[flame.xforms]]\n[flame.xforms.variations]\n{terms}"), "limit of 256"),
        (format!("[[flame.xforms]]\n[flame.variations]\n{own}"), "limit of 256"),
        (
            format!(
                "[[flame.xforms]]\n[flame.variations.v]\nformula = 'p'\nparameters = {{ {parameters} }}"
            ),
            "limit of 2000",
        ),
        (format!("[flame]\nvariations.long = '{long}p'\nxforms = [{xforms}]"), "limit of 50000"),
        (
            format!(
                "[escape]\ndialect = 'fractint'\nformula = '{shifts}v33 = z + pixel, z = v0, |z| < 4'"
            ),
            "limit of 64 numbers",
        ),
    ] {
        assert_file_refused("a.toml", scene, phrase);
    }
}

/// A grey PNG with no pixels, and with this content in an iTXt chunk.
fn png_with(side: u32, text: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, side, side).write_header().unwrap();
    writer.write_chunk(png::chunk::iTXt, text).unwrap();
    writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
    drop(writer);
    file
}

#[test]
fn a_png_past_a_limit_is_refused() {
    let scene = format!("[game]{}", " ".repeat((16 << 20) - 5));
    let mut packed = ZlibEncoder::new(b"frond:scene\0\x01\0\0\0".to_vec(), Compression::fast());
    packed.write_all(scene.as_bytes()).unwrap();
    for text in [format!("frond:scene\0\0\0\0\0{scene}").into_bytes(), packed.finish().unwrap()] {
        assert_file_refused("a.png", png_with(1, &text), "limit of 16 MiB");
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.png", png_with(60_000, b"a\0\0\0\0\0"));
    assert_refused(&sandbox, "render carpet --set stages.shape=a.png", "limit of 512 MiB");
}

#[test]
fn an_array_that_declares_a_huge_header_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.ok("render fern --size 8 --samples 1000 --part 1/1 --backend cpu -o a.npz");
    let mut sound = zip::ZipArchive::new(std::io::Cursor::new(sandbox.read("a.npz"))).unwrap();
    let mut damaged = zip::ZipWriter::new(std::fs::File::create(sandbox.path("b.npz")).unwrap());
    for index in 0..sound.len() {
        let entry = sound.by_index(index).unwrap();
        if entry.name_raw() != b"counts.npy" {
            damaged.raw_copy_file(entry).unwrap();
        }
    }
    damaged.start_file("counts.npy", zip::write::SimpleFileOptions::default()).unwrap();
    damaged.write_all(b"\x93NUMPY\x02\0\xff\xff\xff\xff").unwrap();
    damaged.finish().unwrap();
    capped(&sandbox, "merge b.npz -o b.png").fails(2, &["limit of 65535 bytes"]);
}

#[test]
fn a_long_scene_that_frond_0_2_0_drew_is_not_past_any_limit() {
    let (sandbox, axiom, lines) = (Sandbox::new(), "F+F-".repeat(300_000), "\n".repeat(2_100_000));
    sandbox.write("a.toml", format!("[lsystem]{lines}axiom = '{axiom}'\nangle = 90\norder = 0"));
    sandbox.ok("render a.toml --size 8 --backend cpu -o a.png");
    sandbox.ok("show a.png");
}

#[test]
fn a_scene_of_version_1_opens_past_the_limit_on_tokens_and_its_png_opens_too() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.toml", format!("version = 1\n[game]\nchoices = [{}]", "1,3,2,".repeat(420_000)));
    sandbox.ok("render a.toml --size 8 --backend cpu -o a.png");
    assert_eq!(sandbox.json("render a.png --backend cpu -o b.png")["hits"], 1_260_000);
}

#[test]
fn a_long_sum_needs_no_deep_stack() {
    let text = format!("[ifs]\nmaps = [['0.5{}', 0, 0, 0.5, 0, 0]]", "+0".repeat(100_000));
    assert!(frond::Scene::from_toml(&text).is_ok());
}
