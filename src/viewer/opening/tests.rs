use std::fs;

use super::*;
use crate::{Backend, Device, Job};

fn flame(name: &str, variation: &str) -> String {
    format!(
        "<flame name='{name}' size='8 8' scale='4'><xform weight='1' {variation}='1' \
         coefs='.5 0 0 .5 0 0'/>\
         <color index='0' rgb='9 9 9'/></flame>"
    )
}

#[test]
fn a_dropped_file_opens_and_a_bad_one_keeps_the_scene_until_it_is_mended() {
    let folder = tempfile::tempdir().unwrap();
    let good = folder.path().join("good.toml");
    let bad = folder.path().join("bad.toml");
    fs::write(&good, "[julia]\nc = -1").unwrap();
    fs::write(&bad, "[julai]").unwrap();
    let mut session = Session::of_file("fern", &[]);
    session.open_file(&good);
    session.open_file(&bad);
    assert_eq!(session.scene().kind(), "julia");
    assert!(session.notice.clone().unwrap().unwrap_err().contains("did you mean `julia`?"));
    fs::write(&bad, "[game]\nratio = 0.6").unwrap();
    assert!(session.watch() && session.scene().name() == "bad" && session.notice.is_none());
    session.undo();
    session.undo();
    assert_eq!(session.scene().name(), "fern");
}

#[test]
fn a_pack_opens_at_its_first_good_entry_with_its_list_from_anywhere() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pack.flame");
    let entries =
        [flame("bad", "no_such_thing"), flame(" Good one ", "linear"), flame("last", "swirl")];
    let pack = format!("<flames>{}</flames>", entries.concat());
    fs::write(&path, &pack).unwrap();
    let [mut dropped, mut pasted] = [(); 2].map(|()| Session::of_file("fern", &[]));
    dropped.open_file(&path);
    pasted.paste(&pack);
    for mut session in [Session::of_file(&path, &[]), dropped, pasted] {
        let entries = session.entries.as_ref().unwrap();
        assert_eq!(
            (entries.collection.names(), entries.chosen),
            (vec!["bad", "Good one", "last"], 1)
        );
        assert!(
            session.scene().name() == "Good_one" && session.message().contains("no_such_thing")
        );
        session.open_entry(0);
        assert!(session.scene().name() == "Good_one" && matches!(session.notice, Some(Err(_))));
        session.open_entry(2);
        assert_eq!(session.scene().name(), "last");
    }
    let mut session = Session::of_file(&path, &[]);
    fs::write(&path, pack.replace("linear", "spherical")).unwrap();
    assert!(session.watch() && session.scene().to_toml().contains("spherical"));
    assert_eq!(session.entries.unwrap().chosen, 1);
    let named =
        Viewer::of_collection(Collection::open_unchecked(&path).unwrap(), Some("bad"), Vec::new());
    assert!(named.unwrap_err().message().contains("no_such_thing"));
}

#[test]
fn the_chosen_entry_is_reloaded_with_its_settings_and_its_list() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.ifs");
    let row = ".5 0 0 .5 0 0 .5\n";
    let write = |rows: usize, more: &str| {
        fs::write(&path, format!("one {{\n{row}{row}}}\ntwo {{\n{}}}\n{more}", row.repeat(rows)))
            .unwrap()
    };
    write(2, "");
    let mut session = Session::of_file(&path, &[("--seed", "7")]);
    session.open_entry(1);
    write(3, &format!("three {{\n{row}{row}}}"));
    assert!(session.watch());
    let scene = session.scene();
    assert_eq!((scene.name(), scene.maps().unwrap().len()), ("two", 3));
    assert_eq!(scene.value("render.seed").unwrap(), "7");
    assert_eq!(session.entries.unwrap().collection.names().len(), 3);
}

#[test]
fn a_reload_leaves_edits_alone_unless_the_scene_in_the_file_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.toml");
    fs::write(&path, "[game]").unwrap();
    let mut session = Session::of_file(&path, &[]);
    session.set("game.ratio", "0.6");
    fs::write(&path, "[game] # A triangle.").unwrap();
    session.watch();
    assert_eq!(session.scene().value("game.ratio").unwrap(), "0.6");
    fs::write(&path, "[game]\nvertices = 5").unwrap();
    session.watch();
    assert!(session.scene().value("game.ratio").is_none() && session.message().contains("Ctrl+Z"));
    session.undo();
    session.watch();
    assert_eq!(session.scene().value("game.ratio").unwrap(), "0.6");
}

const GREENS: &str = "GIMP Palette\n0 120 0\n0 255 0\n";

#[test]
fn a_palette_colours_the_scene_and_leaves_it_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("a.toml");
    let palette = folder.path().join("green.gpl");
    fs::write(&own, "[game]\nratio = 0.6").unwrap();
    fs::write(&palette, GREENS).unwrap();
    for is_pasted in [false, true] {
        let mut session = Session::of_file(&own, &[]);
        if is_pasted {
            session.paste(GREENS)
        } else {
            session.open_file(&palette)
        }
        let scene = session.scene();
        assert_eq!((scene.name(), scene.value("game.ratio").unwrap().as_str()), ("a", "0.6"));
        assert_eq!(scene.value("color.palette").unwrap(), r##"["#007800", "#00ff00"]"##);
        assert_eq!(session.watched.as_ref().unwrap().origin.path, own);
        session.undo();
        assert_eq!(session.scene().value("color.palette"), None);
        session.paste("[mandelbrot]\n[color]\npalette = 'ice'");
        assert_eq!(session.scene().kind(), "mandelbrot");
    }
}

#[test]
fn every_kind_of_palette_is_taken_as_one() {
    let folder = tempfile::tempdir().unwrap();
    let ugr = |name: &str, color: u32| {
        format!("{name} {{\ngradient:\n index=0 color={color}\n index=200 color={color}\n}}\n")
    };
    let mut session = Session::of_file("koch", &[]);
    for (name, text) in [
        ("a.map", "255 0 0\n0 0 255\n".to_owned()),
        ("a.hex", "ff0000\n0000ff\n".to_owned()),
        ("a.kfp", "Colors: 0,0,255,0,0,255,\nIterDiv: 1\n".to_owned()),
        ("a.ggr", "GIMP Gradient\nName: a\n1\n0 0.5 1 1 0 0 1 0 0 1 1 0 0\n".to_owned()),
        ("a.ugr", ugr("red", 0xff) + &ugr("green", 0xff00)),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
        session.set("color.palette", "auto");
        session.open_file(&folder.path().join(name));
        assert_eq!(session.scene().name(), "koch", "{name}");
        assert_eq!(session.scene().value("color.palette.1").unwrap(), "\"#ff0000\"", "{name}");
    }
    session.open_entry(1);
    assert_eq!(session.scene().name(), "koch");
    assert_eq!(session.scene().value("color.palette.1").unwrap(), "\"#00ff00\"");
}

#[test]
fn a_palette_shows_on_every_family() {
    let device = Device::new(Backend::Cpu).unwrap();
    let small = [("--size", "32"), ("--samples", "2e4"), ("color.background", "black")];
    for name in
        ["fern", "dna", "chaos-game", "plant", "mandelbrot", "newton", "flame-silk", "ikeda"]
    {
        let mut session = Session::of_file(name, &small);
        if name == "chaos-game" {
            session.set("game.colors", "['red', 'red', 'blue']");
        }
        session.paste(GREENS);
        let picture = Job::new(session.scene(), &device).unwrap().picture().unwrap();
        let sum =
            |channel: usize| picture.pixels().iter().map(|it| u32::from(it[channel])).sum::<u32>();
        assert!(sum(1) > 2 * sum(0).max(sum(2)), "{name}: {:?}", [0, 1, 2].map(sum));
    }
}
