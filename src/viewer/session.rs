//! What the user has made: the scene, its history and its file. It outlives any device.

use std::cell::RefCell;
use std::path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::demo::Demo;
use super::difference::changes_content;
use super::document::{Document, Unsaved};
use super::edits::change::Change;
use super::edits::keyframes::{self, Recording};
use super::edits::view;
use super::exports::Exports;
use super::lesson::{self, Lesson};
use super::options::Viewer;
use super::recovery::keeper::Keeper;
use super::recovery::record::{Header, Record, Work};
use super::source::{Entries, Watched};
use super::worker::Revision;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::warning::Warning;

/// What only the event loop can do.
pub enum WindowRequest {
    Quit,
    /// On, off, or the other of the two.
    Fullscreen(Option<bool>),
    LoseDevice,
}

/// Changes of one kind that come this close together are undone as one.
const ONE_GESTURE: Duration = Duration::from_millis(600);

const MAX_UNDOS: usize = 200;

/// The scene's warnings, but for those that are `known`.
fn notice_of(scene: &Scene, known: &[Warning]) -> Option<std::result::Result<String, String>> {
    let new = Vec::from_iter(
        scene.warnings().iter().filter(|it| !known.contains(it)).map(Warning::to_string),
    );
    (!new.is_empty()).then(|| Ok(new.join("\n")))
}

/// What fills the middle of the window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Picture,
    Gallery,
    Mutations,
}

impl Mode {
    /// Goes to `other`, or back to the picture if that is on show already.
    pub fn toggle(&mut self, other: Self) {
        *self = if *self == other { Self::Picture } else { other };
    }
}

/// Which parts of the interface are on show.
pub struct Layout {
    pub panel: bool,
    pub help: bool,
    pub mode: Mode,
    pub browser: bool,
    pub handles: bool,
    pub probe: bool,
    /// How much larger than usual the controls and marks are.
    pub scale: f32,
}

/// What an undo brings back.
struct Snapshot {
    scene: Scene,
    document: Rc<RefCell<Document>>,
}

pub struct Session {
    scene: Scene,
    /// The snapshots of one document share it, so that a save is known to them all.
    document: Rc<RefCell<Document>>,
    pub revision: Revision,
    /// Counts the edits, the undos and the redos, but nothing that is only shown.
    pub edits: u64,
    /// Whether the figure has been edited since the view was last moved.
    pub is_reshaped: bool,
    undos: Vec<Snapshot>,
    redos: Vec<Snapshot>,
    /// The name of the last edit's gesture, and when that edit was.
    gesture: Option<(String, Instant)>,
    pub watched: Option<Watched>,
    pub entries: Option<Entries>,
    pub recording: Option<Recording>,
    /// Something to tell the user: that all went well, or what did not.
    pub notice: Option<std::result::Result<String, String>>,
    /// A fault that stays on show through later edits.
    pub alert: Option<String>,
    pub layout: Layout,
    pub lesson: Option<Lesson>,
    pub demo: Option<Demo>,
    pub exports: Exports,
    pub window_request: Option<WindowRequest>,
    pub keeper: Option<Keeper>,
    /// The count of edits and the lesson's throws that the keeper last had.
    kept_at: (u64, Option<u64>),
    /// Whether the keeper had failed, at the last look.
    pub is_unkept: bool,
    /// The unsaved work that is on offer.
    pub offers: Vec<Record>,
}

impl Session {
    /// It touches no file.
    pub fn new(options: &Viewer) -> Self {
        Self {
            scene: options.scene.clone(),
            document: Rc::new(Document::new(options.scene.clone()).into()),
            revision: Revision::default(),
            edits: 0,
            is_reshaped: false,
            undos: Vec::new(),
            redos: Vec::new(),
            gesture: None,
            watched: None,
            entries: None,
            recording: None,
            notice: notice_of(&options.scene, &[]),
            alert: None,
            layout: Layout {
                panel: !options.is_demo,
                help: false,
                mode: Mode::Picture,
                browser: false,
                handles: false,
                probe: false,
                scale: 1.0,
            },
            lesson: None,
            demo: options.is_demo.then(|| Demo::new(options.playlist.clone())),
            exports: Exports::default(),
            window_request: None,
            keeper: None,
            kept_at: (0, None),
            is_unkept: false,
            offers: Vec::new(),
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn document(&self) -> Rc<RefCell<Document>> {
        self.document.clone()
    }

    /// Puts a line before any other news. An error stays as it is.
    pub fn add_notice(&mut self, line: Option<String>) {
        let Some(line) = line else { return };
        match &mut self.notice {
            Some(Ok(message)) => *message = format!("{line}\n{message}"),
            Some(Err(_)) => {}
            None => self.notice = Some(Ok(line)),
        }
    }

    /// Shows `scene`, with nothing to undo.
    pub fn show(&mut self, scene: Scene) {
        let is_same_figure = scene.figure.is_same(&*self.scene.figure);
        if !is_same_figure || scene.settings.view != self.scene.settings.view {
            self.is_reshaped = !is_same_figure;
        }
        let is_same_content = !changes_content(&self.scene, &scene);
        self.revision.content += u64::from(!is_same_content);
        self.revision.document +=
            u64::from(scene.name() != self.scene.name() || scene.kind() != self.scene.kind());
        self.revision.picture +=
            u64::from(!is_same_content || scene.settings.view != self.scene.settings.view);
        self.scene = scene;
    }

    /// Shows a frame of the demo. It has no file, and nothing in it is unsaved.
    pub fn show_played(&mut self, scene: Scene) {
        self.document = Rc::new(Document::new(scene.clone()).into());
        self.watched = None;
        self.show(scene);
    }

    /// Has the picture drawn again, for a reason that lies outside the scene.
    pub fn redraw(&mut self) {
        self.revision.content += 1;
        self.revision.picture += 1;
    }

    /// Takes the result of an edit. Edits in a row with the same `gesture` are undone together.
    pub fn edit(&mut self, gesture: &str, edited: Result<Scene>) {
        let recording = self.recording.as_ref();
        let keyed =
            edited.and_then(|scene| keyframes::with_view_keyed(&self.scene, scene, recording));
        self.commit(gesture, keyed);
    }

    /// Changes some numbers. Changes of the same ones in a row are undone together.
    pub fn change(&mut self, change: Change) {
        let Some((key, ..)) = change.numbers.first() else { return };
        let edited = change.apply(&self.scene, self.recording.as_ref());
        let stilled = change.stilled(&self.scene).filter(|_| edited.is_ok());
        // The numbers of one map or one point count as the same.
        let gesture = key.trim_end_matches(|letter: char| letter.is_ascii_digit());
        self.edit(gesture, edited);
        if let Some(key) = stilled {
            self.notice =
                Some(Ok(format!("`{key}` no longer changes with time. Ctrl+Z undoes that")));
        }
    }

    /// Takes an edit that has seen to the key frames itself.
    pub fn rewrite(&mut self, edited: Result<Scene>) {
        self.commit("", edited);
    }

    fn commit(&mut self, gesture: &str, edited: Result<Scene>) {
        match edited {
            Ok(scene) => {
                let goes_on = self
                    .gesture
                    .as_ref()
                    .is_some_and(|(last, when)| last == gesture && when.elapsed() < ONE_GESTURE);
                if !goes_on {
                    self.push_undo();
                }
                self.gesture = (!gesture.is_empty()).then(|| (gesture.to_owned(), Instant::now()));
                self.notice = notice_of(&scene, self.scene.warnings());
                self.show_edited(scene);
            }
            Err(error) => self.notice = Some(Err(error.to_string())),
        }
    }

    /// Begins an edit, which ends any demo.
    fn push_undo(&mut self) {
        self.undos.push(self.snapshot());
        self.undos.drain(..self.undos.len().saturating_sub(MAX_UNDOS));
        self.redos.clear();
        self.demo = None;
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.edit(key, self.scene.with(key, &value.to_string()));
    }

    pub fn undo(&mut self) {
        if let Some(earlier) = self.undos.pop() {
            let now = self.restore(earlier);
            self.redos.push(now);
        }
    }

    pub fn redo(&mut self) {
        if let Some(later) = self.redos.pop() {
            let now = self.restore(later);
            self.undos.push(now);
        }
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot { scene: self.scene.clone(), document: self.document() }
    }

    /// Returns the snapshot that it replaces.
    fn restore(&mut self, Snapshot { scene, document }: Snapshot) -> Snapshot {
        let replaced = self.snapshot();
        self.gesture = None;
        self.notice = None;
        if !Rc::ptr_eq(&document, &self.document) {
            self.switch_to(document);
        }
        self.show_edited(scene);
        replaced
    }

    /// Leaves the document on show, with its work kept. The other's scene is to be shown next.
    fn switch_to(&mut self, document: Rc<RefCell<Document>>) {
        self.keep();
        self.document.borrow_mut().throws = self.throws();
        self.lesson = document.borrow().throws.map(Lesson::paused_at);
        self.watched = document.borrow().origin.clone().map(Watched::new);
        self.document = document;
        self.recording = None;
        // The name would send a save of this scene away from its own file.
        self.exports.name.clear();
        // Its name and its kind may be those of the last scene, as with any two that are pasted.
        self.revision.document += 1;
        self.redraw();
    }

    /// Shows `scene` in place of the last edit's, with nothing more to undo.
    pub fn show_edited(&mut self, scene: Scene) {
        self.edits += 1;
        self.recording.take_if(|_| scene.frames().is_none());
        self.show(scene);
    }

    /// Goes back to the view that the scene was opened with.
    pub fn reset_view(&mut self) {
        let view = self.document.borrow().original.value("view");
        self.edit("", self.scene.with("view", view.as_deref().unwrap_or("auto")));
    }

    /// Leaves the view to framing.
    pub fn fit_view(&mut self) {
        self.edit("", self.scene.with_all(view::KEYS.map(|key| (key, "auto"))));
    }

    /// Begins a lesson, unless one is under way, and returns it.
    pub fn begin_lesson(&mut self) -> &mut Lesson {
        if self.lesson.is_none()
            && self.scene.film().has_samples()
            && let Some(moved) = lesson::edits::with_a_first_move(&self.scene)
        {
            self.edit("", moved);
        }
        let lesson = self.lesson.get_or_insert_default();
        lesson.follow(&self.scene, self.revision.content);
        lesson
    }

    /// Lets any lesson play for some `seconds`, and keep up with the scene.
    pub fn advance_lesson(&mut self, seconds: f64) {
        if let Some(lesson) = &mut self.lesson {
            lesson.advance(seconds);
            lesson.follow(&self.scene, self.revision.content);
        }
    }

    /// Plays `map` as the lesson's next throw.
    pub fn throw_own(&mut self, map: usize) {
        let Some(lesson) = &mut self.lesson else { return };
        lesson.follow(&self.scene, self.revision.content);
        let thrown = lesson.with_throw(&self.scene, map);
        lesson.throws = lesson.throws.floor() + f64::from(thrown.is_ok());
        lesson.is_playing = false;
        let given = self.scene.system().ok().and_then(|system| system.choices.as_ref());
        let replaces = thrown.is_ok() && given.is_some_and(|it| it.len() >= lesson.throws as usize);
        self.edit("", thrown);
        if replaces {
            let message = "This throw replaces the later ones. Ctrl+Z brings them back";
            self.add_notice(Some(message.to_owned()));
        }
    }

    /// Replaces the scene by one that has no file, as an edit that can be undone.
    pub fn open(&mut self, opened: Result<Scene>) {
        match opened {
            Ok(scene) => self.open_document(Document::new(scene)),
            Err(error) => self.notice = Some(Err(error.to_string())),
        }
    }

    pub fn open_document(&mut self, document: Document) {
        let scene = document.original.clone();
        self.push_undo();
        self.switch_to(Rc::new(document.into()));
        self.gesture = None;
        self.entries = None;
        self.notice = notice_of(&scene, &[]);
        self.show_edited(scene);
        self.is_reshaped = false;
    }

    fn throws(&self) -> Option<u64> {
        self.lesson.as_ref().map(|lesson| lesson.throws as u64)
    }

    /// Hands the keeper the scene, if it has changed. A lesson that is playing waits for its pause.
    pub fn keep_changes(&mut self) {
        let is_playing = self.lesson.as_ref().is_some_and(|lesson| lesson.is_playing);
        let (edits, throws) = self.kept_at;
        if edits != self.edits || throws != self.throws() && !is_playing {
            self.keep();
        }
    }

    /// Has the keeper hold the scene if anything in it is unsaved, and else let go of it.
    pub fn keep(&mut self) {
        let throws = self.throws();
        self.kept_at = (self.edits, throws);
        let Some(keeper) = &self.keeper else { return };
        let document = self.document.borrow();
        // A class's own throws are in the scene, but no file holds the count of random ones.
        let is_random = self.scene.system().is_ok_and(|system| system.choices.is_none());
        let watched = (is_random && throws > Some(0)).then_some(Unsaved::View);
        let work = document.unsaved(&self.scene).or(watched).map(|unsaved| {
            let mut origin = document.origin.clone();
            let mut file = document.file.clone();
            let paths = origin.iter_mut().map(|it| &mut it.path);
            for path in paths.chain(file.iter_mut().map(|it| &mut it.path)) {
                *path = path::absolute(&path).unwrap_or_else(|_| path.clone());
            }
            let header =
                Header { name: self.scene.name().to_owned(), unsaved, origin, file, throws };
            Work { header, scene: self.scene.clone() }
        });
        keeper.keep(document.id, work);
    }
}

#[cfg(test)]
mod tests;
