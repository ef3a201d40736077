//! What must hold for any input. The cases are random, from a fixed seed.

use frond::{Collection, ErrorKind, Job, Preview, Scene};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::{cpu, import, samples};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[test]
fn every_format_reads_the_same_in_any_encoding_and_under_any_name() {
    for (name, text) in samples() {
        let truth = import(&name, &text).unwrap().to_toml();
        for text in ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)) {
            let marked = format!("\u{feff}{text}");
            let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
                text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
            };
            // An old code page loses its own letters, and nothing else.
            let byte = |letter: char| u8::try_from(letter).unwrap_or(0xff);
            let garbled = text.replace(|letter: char| !letter.is_ascii(), "\u{fffd}");
            let [legacy, garbled] = [text.chars().map(byte).collect(), garbled.into_bytes()]
                .map(|bytes: Vec<u8>| import(&name, bytes).unwrap().to_toml());
            assert_eq!(legacy, garbled);
            let fenced = format!("```text\n{text}```\n");
            for bytes in [
                wide(&marked, u16::to_le_bytes),
                wide(&marked, u16::to_be_bytes),
                marked.into(),
                fenced.into(),
            ] {
                for name in [name.to_uppercase().as_str(), "pasted.txt", ""] {
                    assert_eq!(import(name, &bytes).unwrap().to_toml(), truth);
                }
            }
        }
    }
    let pasted = ["title\u{a0}= '√2 ".as_bytes(), b"\xe9'\n[game]"].concat();
    assert_eq!(import("a.toml", pasted).unwrap().title(), Some("√2 \u{fffd}"));
    assert_eq!(import("a.ifs", "[mandelbrot]").unwrap().kind(), "mandelbrot");
}

fn number() -> impl Strategy<Value = String> {
    let odd = [
        "0",
        "1",
        "-1",
        "2",
        "1e-300",
        "1e300",
        "'1/3'",
        "'-√2'",
        "0.1234567890123456789012",
        "'1e-400'",
    ];
    prop_oneof![6 => (-100..100).prop_map(|x| format!("{:?}", f64::from(x) / 128.0)), 1 => select(odd.to_vec()).prop_map(str::to_owned)]
}

fn list(
    item: impl Strategy<Value = String>,
    lengths: std::ops::RangeInclusive<usize>,
) -> impl Strategy<Value = String> {
    prop::collection::vec(item, lengths).prop_map(|items| format!("[{}]", items.join(", ")))
}

fn any_scene() -> impl Strategy<Value = Scene> {
    let figure = prop_oneof![
        list(list(number(), 6..=6), 1..=5).prop_map(|maps| format!("ifs.maps = {maps}")),
        list(list(number(), 12..=12), 1..=3).prop_map(|maps| format!("ifs.maps = {maps}")),
        (list(list(number(), 6..=6), 1..=3), 0..4)
            .prop_map(|(maps, count)| format!("ifs.maps = {maps}\nstages.count = {count}")),
        (1..7, number(), number()).prop_map(|(count, ratio, turn)| format!(
            "game = {{ vertices = {count}, ratio = {ratio}, rotate = {turn} }}"
        )),
        (1..300).prop_map(|limit| format!("mandelbrot.iterations = {limit}")),
        list(number(), 2..=2).prop_map(|c| format!("julia = {{ c = {c}, iterations = 99 }}")),
        ("[FGD+|!-]{0,6}", "[FXM+-]{0,5}", number()).prop_map(|(axiom, rule, angle)| format!(
            "lsystem = {{ axiom = '{axiom}', rules.F = '{rule}', angle = {angle}, order = 3 }}"
        )),
        (list(number(), 6..=6), select(["julia", "spherical", "tan", "pre_log", "ngon"].to_vec()), number())
            .prop_map(|(map, name, amount)| format!(
                "flame.xforms = [{{ map = {map}, variations.{name} = {amount} }}, {{ map.scale = 0.5 }}]"
            )),
        (number(), 0..5)
            .prop_map(|(angle, depth)| format!("tree = {{ angle = {angle}, depth = {depth} }}")),
    ];
    let maybe = |key: &'static str, value: BoxedStrategy<String>| {
        prop::option::weighted(0.3, value).prop_map(move |value| {
            value.map(|value| format!("{key} = {value}\n")).unwrap_or_default()
        })
    };
    let keys = vec![
        maybe("view.center", list(number(), 2..=2).boxed()),
        maybe("view.height", number().boxed()),
        maybe("view.width", number().boxed()),
        maybe("view.rotate", number().boxed()),
        maybe("view.mirror", Just("true".to_owned()).boxed()),
        maybe("color.exposure", number().boxed()),
        maybe("overlay.axes", Just("true".to_owned()).boxed()),
        maybe("animation", Just("{ frames = 9, frame = 4 }".to_owned()).boxed()),
        maybe(
            "title",
            any::<String>().prop_map(|title| serde_json::json!(title).to_string()).boxed(),
        ),
    ];
    (figure, keys, 1..24, 1..24, 1..5000).prop_filter_map(
        "the scene must be valid",
        |(figure, keys, width, height, samples)| {
            Scene::from_toml(&format!(
                "{figure}\n{}render = {{ size = [{width}, {height}], samples = {samples} }}",
                keys.concat()
            ))
            .ok()
        },
    )
}

#[test]
fn any_scene_is_shown_whole_and_renders_or_says_why_not() {
    const CASES: u32 = 250;
    let (device, drawn) = (cpu(), std::cell::Cell::new(0));
    let outcome = TestRunner::new(seeded(CASES)).run(&any_scene(), |scene| {
        let shown = Scene::from_toml(&scene.to_toml()).unwrap();
        prop_assert_eq!((shown.to_toml(), shown.title()), (scene.to_toml(), scene.title()));
        match [&scene, &shown].map(|scene| Job::new(scene, &device)) {
            [Ok(one), Ok(other)] => {
                // What planning settled on must read back as the same plan.
                let stored = Scene::from_toml(&one.scene().to_toml()).unwrap();
                let picture = one.picture().unwrap();
                prop_assert!(other.picture().unwrap() == picture);
                prop_assert_eq!(
                    Job::new(&stored, &device).unwrap().field().unwrap(),
                    one.field().unwrap()
                );
                drawn.set(drawn.get() + 1);
            }
            refusals => prop_assert_eq!(
                refusals.map(|job| job.err().map(|error| error.kind())),
                [Some(ErrorKind::Input); 2]
            ),
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(drawn.get() > CASES * 3 / 4, "only {} of {CASES} scenes were drawn", drawn.get());
}

/// Each scene has the name of the one before, so that it is planned from that one's plan.
#[test]
fn any_scene_can_be_sketched_after_any_other() {
    const CASES: u32 = 300;
    let frame = std::time::Duration::from_micros(300);
    let state = std::cell::RefCell::new((Preview::new(&cpu(), frame), 0));
    let outcome = TestRunner::new(seeded(CASES)).run(&any_scene(), |scene| {
        let (preview, drawn) = &mut *state.borrow_mut();
        let size = scene.size().map(|side| 7 * side);
        let larger = [("render.size", format!("{size:?}")), ("render.samples", "3e5".into())];
        let scene = scene.with_all(larger).unwrap();
        for _ in 0..2 {
            match preview.sketch(&scene) {
                Ok(sketch) => {
                    let shrunk = f64::from(sketch.picture.height()) / f64::from(size[1]);
                    let excess = f64::from(sketch.picture.width()) - shrunk * f64::from(size[0]);
                    prop_assert!(shrunk <= 1.0 && (-1e-9..1.0 + 1e-9).contains(&excess));
                    *drawn += 1;
                }
                Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input),
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(state.borrow().1 > CASES * 3 / 2, "only {} sketches were drawn", state.borrow().1);
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn a_mutated_file_is_read_or_refused(
        (name, text) in select(samples()),
        edits in prop::collection::vec((any::<Index>(), 0..6usize, select(PIECES.to_vec())), 1..5),
    ) {
        let mut bytes = text.into_bytes();
        for (place, length, piece) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), piece.bytes());
        }
        let check = |scene: frond::Result<Scene>| match scene {
            Ok(scene) => assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap().to_toml(), scene.to_toml()),
            Err(error) => assert!(error.kind() == ErrorKind::Input && !error.to_string().is_empty()),
        };
        match Collection::from_reader(name, &bytes[..]) {
            Ok(file) => file.entries().for_each(|(_, scene)| check(scene)),
            Err(error) => check(Err(error)),
        }
    }
}

const PIECES: [&str; 32] = [
    "",
    "<",
    ">",
    "&",
    "<edit>",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "\n",
    " ",
    ",",
    ";",
    "=",
    "/",
    "\\",
    "\"",
    "-",
    ".",
    "0",
    "e999",
    "e-99999",
    "9999999999",
    "−",
    "√",
    "é",
    "\0",
    "%",
    "^",
    "(3D)",
];
