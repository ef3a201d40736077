use std::fs;
use std::path::PathBuf;

use super::*;
use crate::viewer::exports::{Export, Medium};
use crate::{Backend, Device, Job};

struct Folder(tempfile::TempDir);

impl Folder {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| fs::write(folder.path(name), text).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn value(&self, name: &str, key: &str) -> String {
        Scene::open(self.path(name)).unwrap().value(key).unwrap()
    }

    fn names(&self) -> String {
        let names = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names = Vec::from_iter(names.map(|name| name.into_string().unwrap()));
        names.sort();
        names.join(" ")
    }

    /// Types `name` in the panel, and saves.
    fn save(&self, session: &mut Session, name: &str) -> Result<()> {
        session.exports.name = self.path(name).display().to_string();
        session.save(SaveMode::InPlace, None)
    }
}

fn set_and_save(session: &mut Session, key: &str, value: &str) {
    session.edit("", session.scene().with(key, value));
    session.save(SaveMode::InPlace, None).unwrap();
}

#[test]
fn a_scene_is_saved_in_its_file_and_keeps_its_history() {
    let text = "version = 2\n[game] # Mine.\nratio = 0.5\n[color]\npalette = \
                'two.hex'\n[render]\nsize = 'A4'\n";
    let folder = Folder::new(&[("a.toml", text), ("two.hex", "ff0000\n0000ff")]);
    let mut session =
        Session::of_file(folder.path("a.toml"), &[("--size", "400"), ("game.ratio", "0.4")]);
    for ratio in ["0.6", "0.75"] {
        set_and_save(&mut session, "game.ratio", ratio);
        assert_eq!(folder.text("a.toml"), text.replace("0.5", ratio));
        assert!(!session.watch());
    }
    assert_eq!(folder.names(), "a.toml two.hex");
    session.undo();
    assert_eq!(session.scene().value("game.ratio").unwrap(), "0.6");
    fs::write(folder.path("a.toml"), text.replace("0.5", "0.125")).unwrap();
    session.watch();
    assert_eq!(session.scene().value("game.ratio").unwrap(), "0.125");
}

#[test]
fn a_change_on_disk_is_never_overwritten() {
    // The first keeps the length and the time of the file, and the second does not open.
    for theirs in ["[game]\nratio = 0.7", "[game]\nratio = "] {
        let folder = Folder::new(&[("a.toml", "[game]\nratio = 0.5")]);
        let path = folder.path("a.toml");
        let mut session = Session::of_file(&path, &[]);
        let modified = path.metadata().unwrap().modified().unwrap();
        fs::write(&path, theirs).unwrap();
        fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
        session.watch();
        set_and_save(&mut session, "game.ratio", "0.6");
        assert!(session.message().contains("changed on disk"));
        set_and_save(&mut session, "game.ratio", "0.65");
        assert_eq!(
            (folder.names().as_str(), folder.text("a.toml").as_str()),
            ("a-2.toml a.toml", theirs)
        );
        assert_eq!(folder.value("a-2.toml", "game.ratio"), "0.65");
    }
}

#[test]
fn a_save_follows_the_scene_through_opening_reloading_and_undoing() {
    let folder = Folder::new(&[("a.toml", "[game]"), ("b.toml", "[mandelbrot]")]);
    let mut session = Session::of_file(folder.path("a.toml"), &[]);
    session.exports.name = folder.path("other").display().to_string();
    session.open_file(&folder.path("b.toml"));
    set_and_save(&mut session, "mandelbrot.power", "3");
    session.undo();
    session.undo();
    set_and_save(&mut session, "game.ratio", "0.6");
    assert_eq!(
        [folder.value("a.toml", "game.ratio"), folder.value("b.toml", "mandelbrot.power")],
        ["0.6", "3"]
    );

    fs::write(folder.path("a.toml"), "[game]\nvertices = 5").unwrap();
    session.watch();
    session.undo();
    set_and_save(&mut session, "game.ratio", "0.7");
    assert_eq!(folder.text("a.toml"), "[game]\nvertices = 5");
    assert_eq!(folder.names(), "a-2.toml a.toml b.toml");
}

#[test]
fn a_new_scene_keeps_to_its_first_file_until_it_is_saved_as_new() {
    let folder = Folder::new(&[("out.toml", "theirs")]);
    let mut session = Session::of_file("koch", &[]);
    folder.save(&mut session, "out").unwrap();
    set_and_save(&mut session, "render.seed", "5");
    session.save(SaveMode::NewFile, None).unwrap();
    set_and_save(&mut session, "render.seed", "6");
    folder.save(&mut session, "poster.jpg").unwrap();
    assert_eq!(
        (folder.names().as_str(), folder.text("out.toml").as_str()),
        ("out-2.toml out-3.toml out.toml", "theirs")
    );
    assert_eq!(
        ["out-2.toml", "out-3.toml"].map(|name| folder.value(name, "render.seed")),
        ["5", "6"]
    );
}

#[test]
fn no_file_but_a_frond_toml_is_replaced_even_when_its_name_is_typed() {
    let flame = Session::of_file("flame-julian", &[]);
    let xml =
        Job::new(flame.scene(), &Device::new(Backend::Cpu).unwrap()).unwrap().to_flame().unwrap();
    let pack = format!("<flames>{xml}{xml}</flames>");
    let files =
        [("pack.flame", pack.as_str()), ("one.flame", &xml), ("f3.toml", "[location]\nzoom = '2'")];
    for (name, text) in files {
        let folder = Folder::new(&[(name, text)]);
        let mut session = Session::of_file(folder.path(name), &[]);
        assert!(session.document().borrow().file.is_none());
        folder.save(&mut session, name).unwrap();
        assert_eq!(folder.names(), format!("{} {name}", name.replace('.', "-2.")));
        assert_eq!(folder.text(name), text);
    }
}

#[test]
fn a_frame_of_the_demo_does_not_take_the_file_that_was_named() {
    let folder = Folder::new(&[("a.toml", "[game]")]);
    let mut session = Session::of_file(folder.path("a.toml"), &[]);
    session.show_played(Scene::preset("koch").unwrap());
    folder.save(&mut session, "a").unwrap();
    assert_eq!(
        (folder.names().as_str(), folder.text("a.toml").as_str()),
        ("a-2.toml a.toml", "[game]")
    );
}

#[test]
fn a_flames_name_writes_xml_and_a_locations_a_kfr() {
    let folder = Folder::new(&[]);
    for (preset, name, key, value) in [
        ("flame-julian", "a.flame", "flame.xforms.1.weight", "0.125"),
        ("fern", "b.FLAM3", "render.size", "[320, 200]"),
    ] {
        let mut session = Session::of_file(preset, &[]);
        folder.save(&mut session, name).unwrap();
        set_and_save(&mut session, key, value);
        assert!(folder.text(name).starts_with("<flame "));
        assert_eq!(folder.value(name, key), value);
    }
    let mut session =
        Session::of_file("mandelbrot", &[("view", "{ center = [-1, 0.25], height = 0.5 }")]);
    folder.save(&mut session, "c.kfr").unwrap();
    assert!(folder.text("c.kfr").starts_with("Re: -1\nIm: 0.25\nZoom: 8\n"));
    for (preset, name, cause) in [
        ("mandelbrot", "d.flame", "[mandelbrot]"),
        ("mavares-4a", "d.flame", "contract"),
        ("fern", "d.kfr", "location"),
        ("fern", "d.ifs", ".ifs"),
    ] {
        let error = folder.save(&mut Session::of_file(preset, &[]), name).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    assert_eq!(folder.names(), "a.flame b.FLAM3 c.kfr");
}

#[test]
fn every_preset_can_be_saved_over_any_other() {
    let presets = Vec::from_iter(Scene::presets().map(|name| Scene::preset(name).unwrap()));
    for pair in presets.windows(2) {
        let text =
            patch::updated("a.toml".as_ref(), &format!("{}# Mine.\n", pair[0].to_toml()), &pair[1]);
        let changed =
            crate::viewer::document::changed_keys(&Scene::from_toml(&text).unwrap(), &pair[1]);
        assert!(changed.is_empty() && text.contains("# Mine."), "{changed:?}: {text}");
    }
}

#[test]
fn an_export_replaces_no_file_that_appears_while_it_draws() {
    let folder = Folder::new(&[]);
    let device = Device::new(Backend::Cpu).unwrap();
    let mut windows = [(); 2].map(|()| Session::of_file("koch", &[("--samples", "1e6")]));
    for Session { exports, runner, .. } in &mut windows {
        let name = FileName::of_file(&folder.path("a.png"));
        let scene = Scene::preset("koch").unwrap().with("render.size", "16").unwrap();
        exports.begin(Export { scene, name, medium: Medium::Picture }, &device, runner).unwrap();
    }
    windows.iter_mut().for_each(|window| window.exports.finish(|| false).unwrap());
    assert_eq!(folder.names(), "a-2.png a.png");
}

#[test]
fn a_name_gives_the_format_that_it_says_or_is_refused() {
    let fern = Scene::preset("fern").unwrap();
    for (typed, kind, path) in [
        ("", &SCENES[..], "fern.toml"),
        (" out.flame ", &SCENES[..], "out.flame"),
        ("out.FLAM3", &SCENES[..], "out.FLAM3"),
        ("out.flame", PICTURES, "out.png"),
        ("out.svg", PICTURES, "out.svg"),
        ("out.jpg", MOVIES, "out.mp4"),
        ("ratio-0.5", &SCENES[..], "ratio-0.5.toml"),
        ("art/", MOVIES, "art/fern.mp4"),
    ] {
        assert_eq!(file_name(typed, &fern, kind).unwrap().numbered(1), Path::new(path));
    }
    for (typed, kind) in [("a.par", &SCENES[..]), ("a.bmp", PICTURES), ("a.mov", MOVIES)] {
        let error = file_name(typed, &fern, kind).unwrap_err().to_string();
        assert!(error.contains(&typed[1..]) && error.contains(kind[1]), "{error}");
    }
}

#[test]
fn a_scenes_name_stays_one_plain_file_in_the_working_folder() {
    let long = "é".repeat(300);
    for (name, file) in [
        ("../../a/b", "_.._a_b.toml"),
        ("\u{1b}]0;x\u{7}", "_]0;x_.toml"),
        ("mine.flame", "mine.flame.toml"),
        ("..", "scene.toml"),
        (&long, &format!("{}.toml", &long[..200])),
    ] {
        let scene = Scene::parse(name, "", "[game]").unwrap();
        assert_eq!(file_name("", &scene, &SCENES[..]).unwrap().numbered(1), Path::new(file));
    }
}

#[test]
fn an_exported_frame_is_exposed_as_the_window_shows_it() {
    let folder = Folder::new(&[]);
    let device = Device::new(Backend::Cpu).unwrap();
    let text = "[game]\nratio = 'lerp(0.3, 0.8, t)'\n[render]\nsamples = 1e5\nsize = 32\n\
                [view]\ncenter = [0.5, 0.5]\nheight = 1\n[animation]\nframes = 9\nframe = 4";
    let frame = Scene::from_toml(text).unwrap();
    let Session { mut exports, runner, .. } = Session::of_file("koch", &[]);
    let name = FileName::of_file(&folder.path("a#.png"));
    let export = Export { scene: frame.clone(), name, medium: Medium::Picture };
    exports.begin(export, &device, &runner).unwrap();
    exports.finish(|| false).unwrap();
    let picture = |scene: &Scene| Job::new(scene, &device).unwrap().picture().unwrap();
    let exported = image::open(folder.path("a#.png")).unwrap().into_rgba8();
    assert!(exported.as_raw() == picture(&frame).pixels().as_flattened());
    assert!(
        picture(&frame)
            != picture(&frame.resolved(&device, &mut crate::progress::unobserved).unwrap())
    );
}
