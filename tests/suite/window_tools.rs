//! The window's editors and tools, through its keys and its mouse.

use frond::Scene;

use crate::support::patience::eventually;
use crate::support::plain::{self, View};
use crate::support::screen::{Screen, Window};
use crate::support::*;
use crate::window::{click, quits, saved, shows};

/// Three xforms whose frames lie apart, in a view of 100 pixels to the unit in a window of 400.
const FLAME: &str = "[flame]\nquality = 1\nxforms = [
    { weight = '1/3', map = ['1/2', 0, 0, 0.5, 0, 0] },
    { map = { scale = 0.5, translate = [-1, 0] } },
    { map = [0.5, 0, 0, 0.5, 0, -1] },
]\n[view]\ncenter = [0, 0]\nheight = 4";

fn open_text<'a>(screen: &'a Screen, text: &str, arguments: &str) -> Window<'a> {
    std::fs::write(screen.path("own.scene"), text).unwrap();
    let window = screen.open(&mut screen.command(&format!("own.scene {arguments}")));
    window.act("");
    window
}

fn drag(window: &Window, [x, y]: [u32; 2], [to_x, to_y]: [u32; 2]) {
    window.act(&format!("mousemove {x} {y} sleep 0.2 mousedown 1"));
    window.act(&format!("mousemove {to_x} {to_y}"));
    window.act("mouseup 1");
}

/// Replaces the text of the field at `place`. It may have no blanks.
fn enter(window: &Window, place: [u32; 2], text: &str) {
    click(window, place);
    window.act("key ctrl+a");
    window.act(&format!("type {text}"));
    window.act("key Return");
}

fn written(screen: &Screen, name: &str) -> std::path::PathBuf {
    eventually(name, || Some(screen.path(name)).filter(|path| path.exists()))
}

#[test]
fn a_formula_is_drawn_as_it_is_typed_and_a_broken_one_keeps_the_picture() {
    let screen = Screen::new();
    let text = "[escape]\nformula = 'z^2'\niterations = 30\n[view]\ncenter = [0, 0]\nheight = 3";
    let window = open_text(&screen, text, "--size 700x300");
    let drawn = |settings: &str| shows(&screen, &scene(text, settings), [410, 275], &cpu());
    click(&window, [620, 127]);
    window.act("type +c");
    drawn("escape.formula=z^2+c");
    window.act("type *k");
    drawn("escape.formula=z^2+c");
    // The parameter that it lacked mends it.
    enter(&window, [460, 210], "k");
    assert_eq!(saved(&screen, &window, "own").value("escape.formula").unwrap(), "\"z^2+c*k\"");
}

#[test]
fn coefficients_weights_and_colour_stops_are_edited_in_the_panel() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("fern --samples 1e5 --palette red,blue"));
    window.act("");
    click(&window, [1136, 385]);
    drag(&window, [1256, 406], [1205, 406]);
    click(&window, [1070, 297]);
    enter(&window, [1115, 390], "1/25");
    enter(&window, [1236, 341], "0.5");
    let edited = saved(&screen, &window, "fern");
    assert_eq!(edited.value("ifs.maps.1").unwrap(), "[0, 0, 0, 0.16, 0, 0, 0.5]");
    assert_eq!(edited.value("ifs.maps.2").unwrap(), "[0.85, \"1/25\", -0.04, 0.85, 0, 1.6, 0.85]");
    // The last stop went to four fifths of the bar.
    let color = |number: u32| edited.value(&format!("color.palette.{number}")).unwrap();
    assert_eq!([1, 210, 256].map(color), ["\"#ff0000\"", "\"#0000ff\"", "\"#0000ff\""]);
    assert_ne!(color(195), "\"#0000ff\"");
}

#[test]
fn an_xform_follows_the_mouse_and_takes_a_variation_and_xaos() {
    let screen = Screen::new();
    let window = open_text(&screen, FLAME, "--size 400");
    window.act("key e");
    drag(&window, [125, 175], [145, 135]);
    let moved = saved(&screen, &window, "own");
    assert_eq!(
        moved.value("flame.xforms.2.map").unwrap(),
        "{ scale = 0.5, translate = [-0.8, 0.4] }"
    );
    assert_eq!(moved.value("flame.xforms.1"), scene(FLAME, "").value("flame.xforms.1"));
    drop(window);

    let window = open_text(&screen, FLAME, "");
    click(&window, [1080, 563]);
    window.act("type pre_swir");
    window.act("key Return");
    // With the figure's section closed, the xaos has room to open.
    click(&window, [1030, 79]);
    click(&window, [1030, 440]);
    enter(&window, [1100, 571], "0");
    let edited = saved(&screen, &window, "own");
    assert_eq!(edited.value("flame.xforms.3.xaos").unwrap(), "[1, 0]");
    assert_eq!(
        edited.value("flame.xforms.1.variations").unwrap(),
        "{ linear = 1, pre_swirl = 0.5 }"
    );
}

#[test]
fn a_scene_a_flame_and_a_location_go_through_the_clipboard() {
    let screen = Screen::new();
    let place = "[mandelbrot]\niterations = 50\n[view]\ncenter = [-0.75, 0.1]\nheight = 0.5";
    for (text, keys, key, value) in [
        (FLAME, "ctrl+c", "flame.xforms.1.weight", "\"1/3\""),
        (FLAME, "l", "flame.xforms.1.weight", "\"1/3\""),
        (FLAME, "ctrl+shift+c", "flame.xforms.2.map", "[0.5, 0, 0, 0.5, -1, 0]"),
        (place, "ctrl+shift+c", "mandelbrot.iterations", "50"),
    ] {
        let window = open_text(&screen, text, "--size 300");
        window.act(&format!("key {keys}"));
        window.act("key Left key plus");
        window.act("key ctrl+v");
        let title = window.title();
        let pasted = saved(&screen, &window, title.split(' ').next().unwrap());
        assert_eq!(pasted.value(key).as_deref(), Some(value), "{}", pasted.to_toml());
        assert!((View::of(&pasted).height - View::of(&scene(text, "")).height).abs() < 1e-9);
    }
}

#[test]
fn the_browser_opens_a_file_and_offers_its_entries() {
    let screen = Screen::new();
    std::fs::create_dir(screen.path("inner")).unwrap();
    let rows = ".5 0 0 .5 0 0 .5\n.5 0 0 .5 1 1 .5";
    std::fs::write(screen.path("inner/two.ifs"), format!("one {{\n{rows}}}\ntwo {{\n{rows}}}"))
        .unwrap();
    let window = screen.open(&mut screen.command("koch --samples 1e5"));
    window.act("");
    click(&window, [1085, 45]);
    for (typed, title) in [("inner", "koch"), ("tw", "one")] {
        window.act(&format!("type {typed}"));
        window.act("key Return");
        assert_eq!(window.title(), format!("{title} - frond\n"));
    }
    click(&window, [60, 87]);
    assert_eq!(window.title(), "two - frond\n");
}

#[test]
fn a_click_breeds_from_a_mutation() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("fern --size 400 --samples 1e5"));
    let maps = || {
        let maps = saved(&screen, &window, "fern").maps().unwrap();
        Vec::from_iter(maps.iter().map(|map| map.coefficients))
    };
    window.act("key b");
    click(&window, [70, 90]);
    let (child, fern) = (maps(), plain::FERN.map(|row| <[f64; 6]>::try_from(&row[..6]).unwrap()));
    assert!(child != fern && child.iter().any(|map| fern.contains(map)), "{child:?}");
    window.act("key ctrl+z");
    assert_eq!(maps(), fern);
}

#[test]
fn a_click_opens_a_julia_set_and_a_key_flies_to_a_minibrot() {
    let screen = Screen::new();
    let text = "[mandelbrot]\n[view]\ncenter = [-1.7, 0]\nheight = 0.2";
    let window = open_text(&screen, text, "--size 200");
    window.act("key j");
    click(&window, [150, 180]);
    let c = saved(&screen, &window, "julia").value("julia.c").unwrap();
    assert_eq!(c, r#"["-1.65", "-0.08"]"#);
    window.act("key ctrl+z");

    window.act("key m");
    // The real root of c^3 + 2 c^2 + c + 1, where the orbit of 0 has period 3.
    let View { center, height, .. } = View::of(&saved(&screen, &window, "own"));
    assert!((center[0] + 1.754877666246693).abs() < 1e-12 && height < 0.1, "{center:?}");
    window.act("key ctrl+z");
    assert_eq!(saved(&screen, &window, "own").value("view.height").unwrap(), "0.2");
}

#[test]
fn a_key_stops_a_flight_where_it_is() {
    let screen = Screen::new();
    let view = "--set view.center=[-1.9999999999,0] --set view.height=1e-10";
    let window = screen.open(&mut screen.command(&format!("mandelbrot --size 100 {view}")));
    window.act("");
    let before = screen.frames().len();
    window.send("key m");
    eventually("the flight", || (screen.frames().len() > before + 30).then_some(()));
    window.act("key x");
    let stopped = saved(&screen, &window, "mandelbrot");
    assert!(View::of(&stopped).height < 1e-10 && stopped.title() == Some("The Mandelbrot set"));
    window.act("key ctrl+z");
    assert_eq!(View::of(&saved(&screen, &window, "mandelbrot")).height, 1e-10);
}

#[test]
fn playing_ends_on_the_last_frame_of_the_resolved_scene() {
    let screen = Screen::new();
    let text =
        "[game]\nratio = 'lerp(0.5, 1.3, t)'\n[render]\nsamples = 1e6\n[animation]\nframes = 8";
    let window = open_text(&screen, text, "--size 200");
    window.act("key space");
    let mut unobserved = |_| std::ops::ControlFlow::Continue(());
    let resolved = scene(text, "render.size=200").resolved(&cpu(), &mut unobserved).unwrap();
    shows(&screen, &resolved.at_frame(8).unwrap(), [200, 200], &cpu());
    window.act("key comma");
    shows(&screen, &resolved.at_frame(7).unwrap(), [200, 200], &cpu());
}

#[test]
fn key_frames_are_set_in_the_window_and_exported_as_a_movie() {
    let screen = Screen::new();
    let text = "[game]\n[render]\nsamples = 1e5\n[view]\ncenter = [0, 0]\nheight = 4\n[animation]\nframes = 3";
    let window = open_text(&screen, text, "");
    window.act("key k");
    click(&window, [745, 675]);
    enter(&window, [1120, 106], "0.7");
    window.act("key plus");
    let middle = saved(&screen, &window, "own").at_frame(2).unwrap();
    assert!((middle.maps().unwrap()[0].coefficients[0] - 0.4).abs() < 1e-12);
    assert!((middle.extent().unwrap().height.parse::<f64>().unwrap() - 8f64.sqrt()).abs() < 1e-9);

    std::fs::write(screen.path("own.mp4"), "mine").unwrap();
    window.send("key ctrl+m");
    let movie = written(&screen, "own-2.mp4");
    quits(&screen, window);
    let mut probe = std::process::Command::new("ffprobe");
    probe.args(
        "-v error -count_frames -show_entries stream=width,nb_read_frames -of csv".split(' '),
    );
    assert_eq!(Run::of(probe.arg(movie)).out.trim(), "stream,1280,3");
    assert_eq!(std::fs::read(screen.path("own.mp4")).unwrap(), b"mine");
    assert!(!screen.path("own-2.mp4.frames").exists());
}

#[test]
fn a_movie_without_ffmpeg_is_an_error_and_leaves_nothing() {
    let screen = Screen::new();
    let window = screen.open(screen.command("fern-wind --size 200 --samples 1e5").env("PATH", ""));
    window.act("");
    window.send("key ctrl+m");
    eventually("the error", || window.title().contains("error").then_some(()));
    let mut names = std::fs::read_dir(screen.folder.path()).unwrap();
    assert!(names.all(|entry| !entry.unwrap().file_name().to_string_lossy().contains("fern")));
}

#[test]
fn an_export_takes_its_format_from_its_name_and_its_quality_from_the_panel() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("koch-curve"));
    window.act("");
    enter(&window, [1060, 564], "64x48");
    click(&window, [1178, 512]);
    for (name, start) in [("a.jpg", &b"\xff\xd8\xff"[..]), ("a.webp", b"RIFF"), ("a.tiff", b"II")] {
        enter(&window, [1060, 538], name);
        window.act("key ctrl+e");
        let path = written(&screen, name);
        assert!(std::fs::read(&path).unwrap().starts_with(start), "{name}");
        let mut probe = std::process::Command::new("ffprobe");
        probe.args("-v error -show_entries stream=width,height -of csv".split(' '));
        assert!(Run::of(probe.arg(path)).out.starts_with("stream,64,48"), "{name}");
    }
    let print = Scene::preset("koch-curve").unwrap().with_quality(frond::Quality::Print).unwrap();
    let key = "render.supersample";
    assert_eq!(saved(&screen, &window, "a").value(key), print.value(key));
}
