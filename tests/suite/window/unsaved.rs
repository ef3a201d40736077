//! Work that outlasts its window, and files that the window opens and saves.

use std::fs;
use std::process::Command;

use super::*;

/// All such windows of one screen share their state, in the system's place for it.
fn open<'a>(screen: &'a Screen, arguments: &str) -> Window<'a> {
    let mut command = screen.command(&format!("{arguments} --size 400 --samples 1e5"));
    command.env_remove("FROND_STATE").env_remove("XDG_STATE_HOME").env("HOME", screen.path("home"));
    let window = screen.open(&mut command);
    window.act("");
    window
}

fn kept(screen: &Screen) -> Vec<String> {
    let folder =
        if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/state" };
    let files = fs::read_dir(screen.path(&format!("home/{folder}/frond/unsaved")));
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    let scenes = paths.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
    scenes.filter_map(|path| fs::read_to_string(path).ok()).collect()
}

#[test]
fn a_classs_throws_outlast_quitting_a_signal_and_a_kill() {
    let screen = Screen::new();
    fs::write(screen.path("class.toml"), "[game] # Year 9.\nstart = [0.1, 0.1]\n").unwrap();
    let window = open(&screen, "class.toml");
    window.act("key t key 3 key 1");
    quits(&screen, window);

    for (throw, signal, choices, code) in
        [("2", "TERM", "3,1,2", Some(143)), ("1", "KILL", "3,1,2,1", None)]
    {
        let mut window = open(&screen, "koch");
        window.act("key ctrl+r");
        assert_eq!(window.title(), "class - frond\n");
        window.act(&format!("key {throw}"));
        eventually("the kept work", || kept(&screen).concat().contains(choices).then_some(()));
        let kill = format!("kill -{signal} {}", window.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(eventually("the exit", || window.process.try_wait().unwrap()).code(), code);
    }

    let window = open(&screen, "koch");
    window.act("key ctrl+r");
    window.act("key ctrl+s");
    quits(&screen, window);
    assert_eq!(
        fs::read_to_string(screen.path("class.toml")).unwrap(),
        "version = 2\n[game] # Year 9.\nstart = [0.1, 0.1]\nchoices = \"3,1,2,1\"\n"
    );
    assert!(kept(&screen).is_empty());
}

#[test]
fn edits_that_cannot_be_kept_are_reported_and_then_saved_in_the_working_folder() {
    let screen = Screen::new();
    fs::write(screen.path("home"), "A file is in the way.").unwrap();
    let mut window = open(&screen, "chaos-game");
    window.act("key t key 2");
    eventually("the notice", || window.title().contains("error").then_some(()));
    window.send("key q");
    assert_eq!(eventually("the exit", || window.process.try_wait().unwrap()).code(), Some(4));
    assert!(screen.errors().contains("saved in chaos-game.toml"), "{}", screen.errors());
    let rescued = Scene::open(screen.path("chaos-game.toml")).unwrap();
    assert_eq!(rescued.value("game.choices").unwrap(), "\"2\"");
}

#[test]
fn a_pack_opens_past_a_refused_flame_with_its_list() {
    let screen = Screen::new();
    let flame = |name: &str, variation: &str| {
        format!(
            "<flame name='{name}' size='8 8' scale='4'><xform weight='1' {variation}='1' coefs='.5 0 0 .5 0 0'/></flame>"
        )
    };
    let flames = [flame("bad", "no_such_thing"), flame("good", "linear"), flame("last", "swirl")];
    fs::write(screen.path("pack.flame"), format!("<flames>{}</flames>", flames.concat())).unwrap();
    let window = open(&screen, "pack.flame");
    assert_eq!(window.title(), "good - frond\n");
    click(&window, [60, 108]);
    assert_eq!(window.title(), "last - frond\n");
}

#[test]
fn a_save_takes_what_is_being_typed() {
    let screen = Screen::new();
    let window = screen.open(&mut screen.command("koch-curve"));
    window.act("");
    click(&window, [1060, 538]);
    window.act("type out");
    assert_eq!(saved(&screen, &window, "out").kind(), Scene::preset("koch-curve").unwrap().kind());
    drop(window);

    let window = screen.open(&mut screen.command("mavares-4a --samples 1e5"));
    window.act("");
    click(&window, [1127, 104]);
    window.act("type 0.25");
    assert_eq!(numbers(&saved(&screen, &window, "mavares-4a"), "ratio"), [0.25]);
}

#[test]
fn control_characters_in_a_files_name_stay_out_of_the_title_and_of_saved_names() {
    let screen = Screen::new();
    fs::write(screen.path("a\u{1b}[2J\u{7}.txt"), "[game]").unwrap();
    let window = open(&screen, "a\u{1b}[2J\u{7}.txt");
    assert_eq!(window.title(), "a [2J  - frond\n");
    assert_eq!(saved(&screen, &window, "a_[2J_").kind(), "game");
}
