use std::fs;

use super::record::{MAX_EDITED, MAX_VIEWED};
use super::*;
use crate::Scene;
use crate::figures::affine::editor::lesson::LessonTool;
use crate::viewer::saving::SaveMode;

fn window(scene: impl AsRef<Path>, state: &Path) -> Session {
    let mut session = Session::of_file(scene, &[]);
    session.keep_in(state);
    session
}

fn edited(scene: &str, state: &Path, seed: usize) -> Session {
    let mut session = window(scene, state);
    session.set("render.seed", seed);
    session.watch();
    session
}

/// The names that a new window offers.
fn offered(state: &Path) -> Vec<String> {
    let offers = window("fern", state).offers;
    let mut names = Vec::from_iter(offers.into_iter().map(|record| record.header.name));
    names.sort();
    names
}

fn files(state: &Path) -> usize {
    fs::read_dir(state.join(FOLDER)).map_or(0, Iterator::count)
}

#[test]
fn work_comes_back_with_its_name_its_file_and_its_throws() {
    let folder = tempfile::tempdir().unwrap();
    let state = tempfile::tempdir().unwrap();
    let path = folder.path().join("year 9.toml");
    fs::write(&path, "[game] # Ours.").unwrap();
    let mut first = window(&path, state.path());
    let mut lesson = LessonTool::default();
    lesson.begin(&mut first);
    [2, 0, 1].into_iter().for_each(|map| lesson.throw_own(&mut first, map));
    let text = first.scene().to_toml();
    first.close().unwrap();

    let mut second = window("fern", state.path());
    second.offer_or_restore().unwrap();
    assert_eq!((second.scene().name(), second.scene().to_toml()), ("year 9", text));
    LessonTool::default().throw_own(&mut second, 1);
    second.save(SaveMode::InPlace, None).unwrap();
    let saved = fs::read_to_string(&path).unwrap();
    assert!(saved.contains("choices = \"3,1,2,2\"") && saved.contains("# Ours."), "{saved}");
    second.close().unwrap();
    assert_eq!(files(state.path()), 0);
}

#[test]
fn an_offer_lasts_until_it_is_saved_or_discarded() {
    let state = tempfile::tempdir().unwrap();
    drop(edited("koch", state.path(), 5));
    for restores in [false, true, false] {
        let mut session = window("fern", state.path());
        assert_eq!(session.offers.len(), 1);
        if restores {
            session.restore_offer(0).unwrap();
            assert_eq!(session.scene().value("render.seed").unwrap(), "5");
            session.undo();
        }
        session.close().unwrap();
    }
    window("fern", state.path()).discard_offer(0).unwrap();
    assert_eq!(files(state.path()), 0);
}

#[test]
fn two_windows_neither_see_nor_take_each_others_work() {
    let state = tempfile::tempdir().unwrap();
    let mut open = [5, 6].map(|seed| edited("koch", state.path(), seed));
    open.iter_mut().for_each(|session| drop(session.keeper.as_mut().unwrap().store()));
    assert_eq!((files(state.path()), offered(state.path()).len()), (4, 0));
    drop(open);

    let [mut one, mut other] = [(); 2].map(|()| window("fern", state.path()));
    one.restore_offer(0).unwrap();
    assert!(other.restore_offer(0).unwrap_err().message().contains("another window"));
    other.restore_offer(0).unwrap();
    let mut seeds = [&one, &other].map(|session| session.scene().value("render.seed").unwrap());
    seeds.sort();
    assert_eq!(seeds, ["5", "6"]);
    assert!(offered(state.path()).is_empty());
}

#[test]
fn edits_outlast_the_scene_that_replaces_them() {
    let folder = tempfile::tempdir().unwrap();
    let state = tempfile::tempdir().unwrap();
    let path = folder.path().join("watched.toml");
    fs::write(&path, "[game]").unwrap();
    let mut session = window("koch", state.path());
    session.set("render.seed", 2);
    session.open(Scene::preset("fern"));
    session.set("render.seed", 3);
    session.paste("[game]");
    session.set("render.seed", 4);
    session.open_file(&path);
    session.set("render.seed", 5);
    fs::write(&path, "[game]\nvertices = 5").unwrap();
    session.watch();
    session.offer_or_restore().unwrap();
    assert_eq!(session.offers.len(), 4);
    session.close().unwrap();
    assert_eq!(offered(state.path()), ["fern", "koch", "scene", "watched"]);
}

#[test]
fn looking_round_is_kept_but_not_offered_unless_it_goes_deep() {
    let state = tempfile::tempdir().unwrap();
    let mut session = window("koch", state.path());
    session.show_played(Scene::preset("fern").unwrap());
    session.watch();
    session.set("render.seed", 2);
    session.watch();
    session.undo();
    session.open(Scene::preset("fern-wind"));
    session.show(session.scene().at_frame(3).unwrap());
    session.close().unwrap();
    assert_eq!(files(state.path()), 0);

    let mut session = window("chaos-game", state.path());
    LessonTool::default().begin(&mut session).throws = 12.0;
    for (name, height) in [("julia-rabbit", "0.5"), ("mandelbrot", "1e-9")] {
        session.open(Scene::preset(name));
        session.set("view.height", height);
    }
    session.close().unwrap();
    assert_eq!(offered(state.path()), ["mandelbrot"]);
    let mut session = window("fern", state.path());
    session.offers.clear();
    session.offer_or_restore().unwrap();
    assert_eq!(session.offers.len(), 3);
    let lesson = session.offers.iter().position(|it| it.header.name == "chaos-game").unwrap();
    session.restore_offer(lesson).unwrap();
    assert_eq!(session.lesson.unwrap().throws, 12.0);
}

#[test]
fn a_panic_keeps_the_last_edit_under_any_name() {
    let state = tempfile::tempdir().unwrap();
    let name = "../a\n\u{0}\u{1b}\u{7f}\"";
    let crash = std::panic::catch_unwind(|| {
        let mut session = window("koch", state.path());
        session.open(Scene::parse(name, "", "[game]"));
        for seed in [5, 6, 7] {
            session.set("render.seed", seed);
            session.watch();
        }
        std::panic::resume_unwind(Box::new(()))
    });
    assert!(crash.is_err());
    let mut session = window("fern", state.path());
    assert_eq!(Scene::open(&session.offers[0].path).unwrap().kind(), "game");
    session.restore_offer(0).unwrap();
    assert_eq!((session.scene().name(), session.scene().settings.sampling.seed), (name, 7));
}

#[test]
fn the_folder_is_bounded_and_views_push_out_no_edits() {
    let state = tempfile::tempdir().unwrap();
    let mut session = window("koch", state.path());
    for (key, count) in [("render.seed", MAX_EDITED + 5), ("view.height", MAX_VIEWED + 5)] {
        for number in 2..count + 2 {
            session.paste("[game]");
            session.set(key, number);
        }
    }
    fs::create_dir_all(state.path().join(FOLDER)).unwrap();
    fs::write(state.path().join(FOLDER).join("my-own.toml"), "[game]").unwrap();
    session.close().unwrap();
    // One more is the scene that was on show, and another is not frond's to remove.
    assert_eq!(files(state.path()), MAX_EDITED + MAX_VIEWED + 2);
    assert_eq!(offered(state.path()).len(), MAX_EDITED);
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_for_as_long_as_that_is_so() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    fs::write(&state, "A file is in the way.").unwrap();
    let mut session = edited("koch", &state, 5);
    let flush = |session: &mut Session| {
        drop(session.keeper.as_mut().unwrap().store());
        session.watch();
    };
    flush(&mut session);
    session.set("render.seed", 6);
    flush(&mut session);
    assert!(session.alert.as_ref().unwrap().contains("Ctrl+S"));
    fs::remove_file(&state).unwrap();
    flush(&mut session);
    assert_eq!(session.alert, None);
    session.close().unwrap();
    assert_eq!(offered(&state), ["koch"]);
}
