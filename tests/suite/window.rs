//! The real window, through its keys, its mouse and its screenshots.

mod unsaved;

use frond::{Job, Scene};

use crate::support::gpus::Gpus;
use crate::support::patience::eventually;
use crate::support::plain::View;
use crate::support::screen::{Screen, Window};
use crate::support::*;

/// The top left of the screen. Xvfb keeps it in a file, as 32-bit pixels after a header.
pub fn screenshot(screen: &Screen, [width, height]: [usize; 2]) -> Vec<[u8; 4]> {
    let file = std::fs::read(screen.path("Xvfb_screen0")).unwrap();
    let pixels = file[file.len() - 1280 * 720 * 4..].as_chunks::<4>().0;
    pixels
        .chunks(1280)
        .take(height)
        .flat_map(|row| row[..width].iter().map(|[b, g, r, _]| [*r, *g, *b, 255]))
        .collect()
}

/// Waits until the screen shows what `render` draws.
#[track_caller]
pub fn shows(screen: &Screen, scene: &Scene, size: [usize; 2], device: &frond::Device) {
    let expected = picture(&scene.with("render.size", &format!("{size:?}")).unwrap(), device);
    eventually("the picture", || {
        (largest_difference(&screenshot(screen, size), expected.pixels()) <= 1).then_some(())
    });
}

/// The scene as Ctrl+S saves it.
pub fn saved(screen: &Screen, window: &Window, name: &str) -> Scene {
    let path = screen.path(&format!("{name}.toml"));
    window.send("key ctrl+s");
    eventually("the saved scene", || path.exists().then_some(()));
    let scene = Scene::open(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    window.act("key Escape");
    scene
}

pub fn click(window: &Window, [x, y]: [u32; 2]) {
    window.act(&format!("mousemove {x} {y} sleep 0.2 click 1"));
}

pub fn quits(screen: &Screen, mut window: Window) {
    window.send("key q");
    let status = eventually("the exit", || window.process.try_wait().unwrap());
    assert!(
        status.success() && !screen.errors().contains("panic"),
        "{status}: {}",
        screen.errors()
    );
}

#[test]
fn every_kind_of_scene_looks_as_render_draws_it() {
    let screen = Screen::new();
    for (name, backend, device) in [
        ("fern", "gpu", gpu()),
        ("chaos-game", "cpu", cpu()),
        ("zoom-star", "gpu", gpu()),
        ("turtle-tree", "auto", cpu()),
    ] {
        let window = screen.open(
            &mut screen
                .command(&format!("{name} --size 480x300 --samples 2e6 --backend {backend}")),
        );
        window.send("key c");
        shows(&screen, &scene(name, "render.samples=2e6"), [480, 300], &device);
        window.act("");
        assert_eq!(window.title(), format!("{name} - frond\n"));
        quits(&screen, window);
    }
}

#[test]
fn the_resting_picture_keeps_its_supersampling_wherever_the_device_can_hold_it() {
    let (screen, gpus) = (Screen::new(), Gpus::discrete(&["card"]));
    let with_side =
        |side: u32| scene("koch", &format!("render.samples=2e6; render.supersample={side}"));
    // These 1.5e7 cells are more than a window of 1440p has by default.
    let view = "koch --size 1280x720 --samples 2e6 --set render.supersample=4";
    for (backend, memory, side, device) in
        [("cpu", 2048, 4, cpu()), ("gpu", 2048, 4, gpu()), ("gpu", 64, 1, gpu())]
    {
        gpus.set("card", "memory", memory);
        let mut command = screen.command(&format!("{view} --backend {backend}"));
        let window = screen.open(gpus.enter(&mut command));
        window.send("key c");
        shows(&screen, &with_side(side), [1280, 720], &device);
        quits(&screen, window);
    }
}

#[test]
fn a_window_never_waits_inside_a_poll_and_draws_while_presenting_waits() {
    let (screen, gpus) = (Screen::new(), Gpus::discrete(&["card"]));
    gpus.set("card", "vsync", "");
    let window = screen.open(gpus.enter(&mut screen.command("fern --size 400x300 --samples 3e7")));
    window.send("key c");
    shows(&screen, &scene("fern", "render.samples=3e7"), [400, 300], &gpu());
    // Acquiring a frame may wait once, and so may configuring the surface.
    let [waits, frames] = ["wait", "present"].map(|event| gpus.count("card", event));
    assert!(frames > 0 && waits <= frames + 4, "{waits} waits in {frames} frames");
    quits(&screen, window);
}

#[test]
fn the_wheel_zooms_about_the_cursor_and_dragging_carries_the_picture() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("mandelbrot --size 400x300 --set view.center=[-0.5,0] --set view.height=3 --set view.rotate=90"));
    let under = |scene: &Scene, [x, y]: [f64; 2]| {
        let View { center, height, .. } = View::of(scene);
        [center[0] - (150.0 - y) * height / 300.0, center[1] + (x - 200.0) * height / 300.0]
    };
    let is_near = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-4;
    window.act("mousemove 130 170 click --repeat 12 --delay 20 4");
    let zoomed = saved(&screen, &window, "mandelbrot");
    assert!(
        View::of(&zoomed).height < 1.0 && is_near(under(&zoomed, [130.0, 170.0]), [-0.3, -0.7])
    );
    shows(&screen, &zoomed, [400, 300], &cpu());

    window.act("mousedown 1");
    window.act("mousemove 160 150 sleep 0.1 mousemove 220 110");
    window.act("mouseup 1");
    assert!(is_near(under(&saved(&screen, &window, "mandelbrot"), [220.0, 110.0]), [-0.3, -0.7]));
    window.act("key r");
    assert_eq!(View::of(&saved(&screen, &window, "mandelbrot")).height, 3.0);
    window.act("key ctrl+z");
    assert_eq!(View::of(&saved(&screen, &window, "mandelbrot")).height, View::of(&zoomed).height);
}

#[test]
fn an_export_after_a_deep_zoom_reopens_at_the_same_place() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("zoom-dendrite --size 1280x40"));
    window.act("key c");
    window.act("mousemove 630 25 click --repeat 5 4");
    let here = saved(&screen, &window, "zoom-dendrite");
    assert!(here.to_toml().len() > 1200, "the centre has lost its digits");
    let wide = screenshot(&screen, [1280, 40]);
    window.send("key ctrl+e");
    eventually("the export", || screen.path("zoom-dendrite.png").exists().then_some(()));
    quits(&screen, window);

    let exported = Scene::open(screen.path("zoom-dendrite.png")).unwrap();
    let view = |scene: &Scene| {
        scene.to_toml().split("[view]").nth(1).unwrap().split("\n\n").next().unwrap().to_owned()
    };
    assert_eq!((exported.size(), view(&exported)), ([3840, 120], view(&here)));
    let window = screen.open(&mut screen.command("zoom-dendrite.png --size 1280x40"));
    window.act("key c");
    assert!(screenshot(&screen, [1280, 40]) == wide && wide.iter().any(|pixel| *pixel != wide[0]));
}

#[test]
fn resizing_down_to_nothing_and_a_scale_of_2() {
    let screen = Screen::new();
    let window = screen.open(
        screen
            .command("sierpinski --size 1000x600 --samples 1e6 --backend gpu")
            .env("WINIT_X11_SCALE_FACTOR", "2"),
    );
    window.act("");
    // At twice the scale the panel takes 580 pixels.
    let shot = screenshot(&screen, [1000, 600]);
    assert!(shot[410][..3] == [0; 3] && shot[430][..3] != [0; 3]);
    for size in ["1 1", "900 2", "2 500"] {
        window.act(&format!("windowsize WINDOW {size}"));
    }
    // X has no window of no size; an unmapped one is what a minimised one becomes.
    window.send("windowunmap --sync WINDOW sleep 0.3 windowmap --sync WINDOW windowfocus --sync WINDOW windowsize WINDOW 701 403 key c");
    shows(&screen, &scene("sierpinski", "render.samples=1e6"), [701, 403], &gpu());
    quits(&screen, window);
}

#[test]
fn quitting_in_mid_render_or_mid_plan() {
    let screen = Screen::new();
    for arguments in ["fern --backend gpu", "fern", "mavares-4a"] {
        let window =
            screen.open(&mut screen.command(&format!("{arguments} --size 300 --samples 1e14")));
        eventually("work", || window.title().contains("drawing").then_some(()));
        quits(&screen, window);
    }
}

#[test]
fn a_lost_device_is_rebuilt_and_then_reported_with_the_edits_kept() {
    let screen = Screen::new();
    let mut window =
        screen.open(&mut screen.command("koch --size 400x300 --samples 1e6 --backend gpu"));
    window.act("");
    window.act("key plus key Left");
    let edited = saved(&screen, &window, "koch");
    window.act("key ctrl+F12");
    window.act("key Escape");
    shows(&screen, &edited, [400, 300], &gpu());

    let status = eventually("the exit", || {
        window.send("key ctrl+F12 sleep 0.5");
        window.process.try_wait().unwrap()
    });
    assert!(
        status.code() == Some(3) && screen.errors().contains("saved in koch.toml"),
        "{}",
        screen.errors()
    );
    assert_eq!(Scene::open(screen.path("koch.toml")).unwrap().to_toml(), edited.to_toml());
}

#[test]
fn the_window_recovers_unattended_from_a_loss_in_the_driver() {
    let (screen, gpus) = (Screen::new(), Gpus::discrete(&["card"]));
    let mut command = screen.command("fern --size 400x300 --samples 1e8 --backend gpu");
    let window = screen.open(gpus.enter(&mut command));
    window.send("key c");
    eventually("some drawing", || (gpus.count("card", "submit") > 20).then_some(()));
    gpus.set("card", "lose-now", "");
    eventually("a new device", || (gpus.count("card", "open") == 2).then_some(()));
    window.act("");
    assert_eq!((gpus.count("card", "loss"), window.title().as_str()), (1, "fern - frond\n"));

    // At rest, the next submission is that of a frame, which then holds the surface's texture.
    gpus.set("card", "lose-now", "");
    window.send("key Escape");
    eventually("a third device", || (gpus.count("card", "open") == 3).then_some(()));
    window.act("");
    window.act("key Escape");
    shows(&screen, &scene("fern", "render.samples=1e8"), [400, 300], &gpu());
    quits(&screen, window);
}

#[test]
fn the_window_passes_over_a_closed_adapter_and_leaves_a_failing_one_to_the_cpu() {
    let (screen, gpus) = (Screen::new(), Gpus::discrete(&["one", "two"]));
    let [first, second] = gpus.names();
    gpus.set(&first, "refuse", "");
    gpus.refuse_shaders(&second);
    let window = screen.open(gpus.enter(&mut screen.command("koch --size 400x300 --samples 1e6")));
    // One opening is that of `refuse_shaders`.
    eventually("three losses", || (gpus.count(&second, "open") == 5).then_some(()));
    window.act("");
    window.act("key c key Escape");
    shows(&screen, &scene("koch", "render.samples=1e6"), [400, 300], &cpu());
    quits(&screen, window);
}

#[test]
fn an_export_outlives_the_device_that_it_began_on() {
    let (screen, gpus) = (Screen::new(), Gpus::discrete(&["card"]));
    let window = screen.open(gpus.enter(&mut screen.command("fern --size 400x30 --samples 3e8")));
    window.act("");
    let before = gpus.count("card", "submit");
    window.send("key ctrl+e");
    eventually("the export to draw", || (gpus.count("card", "submit") > before + 10).then_some(()));
    gpus.set("card", "lose-now", "");
    eventually("the loss", || (gpus.count("card", "loss") == 1).then_some(()));
    assert!(!screen.path("fern.png").exists());
    eventually("the export", || screen.path("fern.png").exists().then_some(()));
    let exported = image::open(screen.path("fern.png")).unwrap().into_rgba8();
    let expected = picture(&Scene::open(screen.path("fern.png")).unwrap(), &cpu());
    assert!(exported.as_raw() == expected.pixels().as_flattened());
    window.act("");
    quits(&screen, window);
}

#[test]
fn an_edited_file_is_reloaded_and_a_broken_one_keeps_the_picture() {
    let screen = Screen::new();
    let game = |vertices: u32| {
        format!("[game]\nvertices = {vertices}\nratio = 0.6\n[render]\nsamples = 1e6")
    };
    std::fs::write(screen.path("live.toml"), game(3)).unwrap();
    let window = screen.open(&mut screen.command("live.toml --size 400x500"));
    shows(&screen, &scene(&game(3), ""), [400, 500], &cpu());
    let before = screenshot(&screen, [400, 500]);
    std::fs::write(screen.path("live.toml"), "[game]\nratoi = 1").unwrap();
    eventually("the error", || window.title().contains("error").then_some(()));
    window.act("");
    let after = screenshot(&screen, [400, 500]);
    assert!(after[..400 * 300] == before[..400 * 300] && after != before);
    std::fs::write(screen.path("live.toml"), game(5)).unwrap();
    shows(&screen, &scene(&game(5), ""), [400, 500], &cpu());
}

#[test]
fn vertices_and_maps_follow_the_mouse() {
    let screen = Screen::new();
    for (name, [x, y], map) in [("chaos-game", [300, 300], 1), ("sierpinski", [250, 250], 2)] {
        let window = screen.open(&mut screen.command(&format!(
            "{name} --size 400 --samples 1e5 --set view.center=[0.5,0.5] --set view.height=2"
        )));
        window.act("");
        for step in [
            format!("key e mousemove {x} {y}"),
            "mousedown 1".into(),
            format!("mousemove {} {}", x + 40, y + 20),
            "mouseup 1".into(),
        ] {
            window.act(&step);
        }
        let [e, f] = saved(&screen, &window, name).maps().unwrap()[map].coefficients[4..]
            .try_into()
            .unwrap();
        // The mouse moved by (0.2, -0.1), and a vertex moves its map by half of that.
        let share = if map == 1 { 0.5 } else { 1.0 };
        assert!(
            (e - 0.5 - 0.2 * share).abs() < 1e-4 && (f + 0.1 * share).abs() < 1e-4,
            "{name}: {e}, {f}"
        );
    }
}

#[test]
fn a_lesson_shows_each_throw_of_the_true_orbit() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("chaos-game --size 400 --seed 5"));
    window.act("");
    window.act("key t key --repeat 4 space");
    let scene = scene("chaos-game", "render.size=400; render.seed=5");
    let view = View::of(Job::new(&scene, &cpu()).unwrap().scene());
    let shot = screenshot(&screen, [400, 400]);
    let is_lit = |point: frond::analysis::OrbitPoint| {
        let cell = view
            .count([(0, [point.x, point.y])].into_iter())
            .iter()
            .position(|count| *count == 1)
            .unwrap();
        shot[cell][..3] != [0; 3]
    };
    let lit: Vec<bool> =
        frond::analysis::Orbit::new(&scene).unwrap().take(200).map(is_lit).collect();
    assert!(lit[..4] == [true; 4] && lit.iter().filter(|is_lit| **is_lit).count() < 60, "{lit:?}");
}

#[test]
fn a_lesson_takes_a_start_and_throws_and_exports_just_those() {
    let screen = Screen::new();
    let view = "--set view.center=[0.5,0.5] --set view.height=2";
    let window = screen.open(&mut screen.command(&format!("chaos-game --size 400 {view}")));
    window.act("");
    window.act("key t mousemove 300 200 sleep 0.2 click 1");
    window.act("key 1 key 2 key 2");
    window.send("key ctrl+e");
    eventually("the export", || screen.path("chaos-game.png").exists().then_some(()));
    let exported =
        frond::analysis::Orbit::new(&Scene::open(screen.path("chaos-game.png")).unwrap()).unwrap();
    let points = Vec::from_iter(exported.map(|point| [point.x, point.y]));
    assert_eq!(points, [[0.5, 0.25], [0.75, 0.125], [0.875, 0.0625]]);
}

#[test]
fn vertices_far_smaller_than_their_figure_can_be_seen_and_dragged() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("mavares-4a --size 400 --samples 1e5"));
    window.act("");
    // The enlarged view is 160 pixels square, and the first vertex is near its top.
    for step in ["key e mousemove 308 258", "mousedown 1", "mousemove 308 283", "mouseup 1"] {
        window.act(step);
    }
    let moved = saved(&screen, &window, "mavares-4a").value("game.vertices.1").unwrap();
    let moved: [f64; 2] = serde_json::from_str(&moved).unwrap();
    assert!(moved[0].abs() < 0.05 && (moved[1] - 0.5).abs() < 0.05, "{moved:?}");
    window.act("key e key t");
    let shot = screenshot(&screen, [400, 400]);
    let is_lit = |row: usize| shot[row * 400..][..400].iter().any(|pixel| pixel[..3] != [0; 3]);
    assert!((280..400).any(is_lit), "the lesson's vertices are not spread over the window");
}

#[test]
fn a_figure_that_an_edit_moves_out_of_view_can_be_fitted_again() {
    let screen = Screen::new();
    let view = "--set view.center=[0.5,0.5] --set view.height=2";
    let window = screen.open(&mut screen.command(&format!("chaos-game --samples 1e5 {view}")));
    window.act("");
    let top = || screenshot(&screen, [600, 30]).iter().filter(|pixel| pixel[..3] != [0; 3]).count();
    assert_eq!(top(), 0);
    click(&window, [1120, 104]);
    window.send("type 1.9");
    window.act("key Return");
    assert!(top() > 1000);
    click(&window, [495, 20]);
    assert_eq!(saved(&screen, &window, "chaos-game").value("view.height"), None);
}

#[test]
fn the_controls_can_be_enlarged() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("sierpinski --samples 1e5"));
    let panel = || {
        screenshot(&screen, [1280, 2])[1280..].iter().filter(|pixel| pixel[..3] != [0; 3]).count()
    };
    for (keys, width) in [("", 290), ("key ctrl+equal key ctrl+equal", 453), ("key ctrl+0", 290)] {
        window.act(keys);
        assert!(panel().abs_diff(width) <= 2, "{keys}: {}", panel());
    }
}

#[test]
fn the_julia_set_under_the_cursor_is_shown() {
    let screen = Screen::new();
    let window = screen.open(
        &mut screen.command("mandelbrot --size 400 --set view.center=[0,0] --set view.height=4"),
    );
    window.act("key j mousemove 188 275");
    let expected = picture(
        &scene(
            "julia-rabbit",
            "julia.c=-0.12-0.75i; julia.iterations=300; view.center=[0,0]; view.height=2.8; render.size=168x120",
        ),
        &cpu(),
    );
    eventually("the inset", || {
        let inset: Vec<[u8; 4]> = screenshot(&screen, [180, 132])
            .chunks(180)
            .skip(12)
            .flat_map(|row| row[12..].to_vec())
            .collect();
        let unlike = inset
            .iter()
            .zip(expected.pixels())
            .filter(|(a, b)| largest_difference(&[**a], &[**b]) > 8);
        (unlike.count() < 100).then_some(())
    });
}

#[test]
fn the_gallery_opens_a_preset_and_the_demo_moves() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("koch --size 400"));
    window.send("key g sleep 0.5 mousemove 300 60 sleep 0.3");
    eventually("the preset", || {
        window.send("click 1 sleep 0.3");
        window.title().starts_with("tree").then_some(())
    });
    quits(&screen, window);
    let window = screen
        .open(&mut screen.command("--demo mandelbrot --set mandelbrot.iterations=50 --size 300"));
    eventually("pictures", || screen.frames().last().filter(|frame| frame[2] > 5.0).map(drop));
    let first = screenshot(&screen, [300, 300]);
    eventually("a change", || (screenshot(&screen, [300, 300]) != first).then_some(()));
    quits(&screen, window);
}

#[test]
fn a_folder_is_played_in_order_with_a_fade_and_a_bad_file_is_passed_over() {
    let screen = Screen::new();
    Run::of(&mut screen.command("--demo nowhere")).fails(2, &["nowhere"]);
    std::fs::create_dir(screen.path("wall")).unwrap();
    Run::of(&mut screen.command("--demo wall")).fails(2, &["no scene to play"]);
    let game = |color: &str| {
        format!(
            "[animation]\nframes = 2\n[game]\n[render]\nsamples = 1e4\n[color]\nbackground = '{color}'"
        )
    };
    for (name, text) in [("a", game("red")), ("b", "[gaem]".to_owned()), ("c", game("blue"))] {
        std::fs::write(screen.path(&format!("wall/{name}.toml")), text).unwrap();
    }
    let window = screen.open(&mut screen.command("--demo wall --size 400x300"));
    let mut corners = Vec::new();
    let mut reaches = |color: [u8; 4]| {
        eventually("the next scene", || {
            corners.push(screenshot(&screen, [1, 1])[0]);
            (corners.last() == Some(&color)).then_some(())
        })
    };
    reaches([255, 0, 0, 255]);
    reaches([0, 0, 255, 255]);
    assert_eq!(window.title(), "c - frond\n");
    reaches([255, 0, 0, 255]);
    assert!(corners.iter().any(|[red, _, blue, _]| *red > 20 && *blue > 20), "{corners:?}");
    quits(&screen, window);
}

#[test]
fn a_missing_display_or_adapter_is_named() {
    let screen = Screen::new();
    Run::of(screen.command("").env_remove("DISPLAY")).fails(3, &["no display", "frond render"]);
    Run::of(screen.command("").envs([("VK_ICD_FILENAMES", "none"), ("VK_DRIVER_FILES", "none")]))
        .fails(3, &["no GPU adapter", "frond render"]);
}

#[test]
fn the_panel_takes_a_typed_ratio_and_adds_and_removes_maps() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("mavares-4a --samples 1e5"));
    window.act("");
    click(&window, [1127, 104]);
    window.send("type 2.0000004");
    window.act("key Return");
    assert_eq!(numbers(&saved(&screen, &window, "mavares-4a"), "ratio"), [2.0000004]);
    // The middle of the slider under it is 2 itself, and a little to the right is just past 2.
    window.act("mousemove 1072 128 sleep 0.2 mousedown 1");
    window.act("mouseup 1");
    let ratio = numbers(&saved(&screen, &window, "mavares-4a"), "ratio")[0];
    assert!(ratio > 2.000001 && ratio < 2.001, "{ratio}");
    for (typed, is_error) in [("1/3", false), ("1/x", true)] {
        click(&window, [1120, 104]);
        window.send(&format!("type {typed}"));
        window.act("key Return");
        assert_eq!(window.title().contains("error"), is_error);
        assert_eq!(saved(&screen, &window, "mavares-4a").value("game.ratio").unwrap(), "\"1/3\"");
    }
    drop(window);

    let window = screen.open(&mut screen.command("fern --samples 1e5"));
    let maps = || saved(&screen, &window, "fern").maps().unwrap();
    window.act("key e");
    click(&window, [1147, 182]);
    assert_eq!(maps().len(), 5);
    click(&window, [1210, 182]);
    assert!(
        maps()
            .iter()
            .map(|map| map.coefficients)
            .eq(plain::FERN.map(|row| <[f64; 6]>::try_from(&row[..6]).unwrap()))
    );
}
