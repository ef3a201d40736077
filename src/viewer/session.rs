//! What the user has made: the scene, its history and its file. It outlives any device.

#[cfg(any(test, target_family = "wasm"))]
mod visits;

use std::cell::RefCell;
use std::path;
use std::rc::Rc;
use std::time::Duration;

use super::canvas::mailbox::Revision;
use super::document::{Document, Unsaved, changes_content};
use super::edits::{Change, Recording, with_view_keyed};
use super::exports::Exports;
use super::options::Viewer;
use super::recovery::keeper::Keeper;
use super::recovery::record::{Header, Record, Work};
use super::runner::Runner;
use super::source::{Entries, Watched};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::platform::Instant;
use crate::scene::Node;
use crate::warning::Warning;

/// What only the event loop can do.
pub enum Request {
    Quit,
    /// Turns fullscreen on or off, or with `None` toggles it.
    Fullscreen(Option<bool>),
    LoseDevice,
    /// Only a web page asks the system for a file. A window lists them itself.
    ChooseFile,
}

/// Changes of one kind that come this close together are undone as one.
const ONE_GESTURE: Duration = Duration::from_millis(600);

const MAX_UNDOS: usize = 200;

/// Returns the scene's warnings as a notice, but for those that are `known`.
fn notice_of(scene: &Scene, known: &[Warning]) -> Option<std::result::Result<String, String>> {
    let new = Vec::from_iter(
        scene.warnings().iter().filter(|it| !known.contains(it)).map(Warning::to_string),
    );
    (!new.is_empty()).then(|| Ok(new.join("\n")))
}

/// What fills the middle of the window.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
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
#[derive(Default)]
pub struct Layout {
    pub panel: bool,
    pub help: bool,
    pub mode: Mode,
    pub browser: bool,
    pub handles: bool,
    /// Whether an animation has its timeline even without the panel.
    pub timeline: bool,
    /// How much larger than usual the controls and marks are.
    pub scale: f32,
}

/// How far a lesson has come, in which a figure is drawn one throw of a die at a time.
#[derive(Clone, Copy)]
pub struct Lesson {
    pub throws: f64,
    /// The throws in a second, while it plays.
    pub pace: f64,
    pub is_playing: bool,
}

impl Lesson {
    pub fn paused_at(throws: u64) -> Self {
        Self { throws: throws as f64, pace: 2.0, is_playing: false }
    }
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
    /// Counts the steps that an undo would take back, and the undos and the redos themselves.
    pub steps: u64,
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
    pub is_demo: bool,
    /// The address of the web page, which links begin with.
    pub page: String,
    pub runner: Runner,
    pub exports: Exports,
    pub request: Option<Request>,
    pub keeper: Option<Keeper>,
    /// The count of edits and the lesson's throws that the keeper last had.
    kept_at: (u64, Option<u64>),
    /// Whether the keeper had failed, at the last look.
    pub is_unkept: bool,
    /// The unsaved work that is on offer.
    pub offers: Vec<Record>,
}

impl Session {
    /// Makes a session without touching any file.
    pub fn new(options: &Viewer) -> Self {
        Self {
            scene: options.scene.clone(),
            document: Rc::new(Document::new(options.scene.clone()).into()),
            revision: Revision::default(),
            edits: 0,
            steps: 0,
            is_reshaped: false,
            undos: Vec::new(),
            redos: Vec::new(),
            gesture: None,
            watched: None,
            entries: None,
            recording: None,
            notice: notice_of(&options.scene, &[]),
            alert: None,
            layout: Layout { panel: !options.is_demo, scale: 1.0, ..Layout::default() },
            lesson: None,
            is_demo: options.is_demo,
            page: options.page.clone(),
            runner: Runner::default(),
            exports: Exports::default(),
            request: None,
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

    pub fn tell(&mut self, message: impl Into<String>) {
        self.notice = Some(Ok(message.into()));
    }

    pub fn fail(&mut self, error: &Error) {
        self.notice = Some(Err(error.to_string()));
    }

    /// Puts a line before any other message. An error stays as it is.
    pub fn add_notice(&mut self, line: Option<String>) {
        let Some(line) = line else { return };
        match &mut self.notice {
            Some(Ok(message)) => *message = format!("{line}\n{message}"),
            Some(Err(_)) => {}
            None => self.tell(line),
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
        let keyed = edited.and_then(|scene| with_view_keyed(&self.scene, scene, recording));
        self.commit(gesture, keyed);
    }

    /// Changes some numbers. Changes of the same ones in a row are undone together.
    pub fn change(&mut self, change: Change) {
        let Some((key, ..)) = change.numbers.first() else { return };
        let edited = change.apply(&self.scene, self.recording.as_ref());
        let frozen = if edited.is_ok() { change.frozen_key(&self.scene) } else { None };
        // The numbers of one map or one point count as the same.
        let gesture = key.trim_end_matches(|letter: char| letter.is_ascii_digit());
        self.edit(gesture, edited);
        if let Some(key) = frozen {
            self.tell(format!("`{key}` no longer changes with time. Ctrl+Z undoes that"));
        }
    }

    /// Takes an edit that has seen to the key frames itself.
    pub fn commit(&mut self, gesture: &str, edited: Result<Scene>) {
        let scene = match edited {
            Ok(scene) => scene,
            Err(error) => return self.fail(&error),
        };
        let last = self.gesture.take();
        if !last.is_some_and(|(last, when)| last == gesture && when.elapsed() < ONE_GESTURE) {
            self.push_undo();
        }
        self.gesture = (!gesture.is_empty()).then(|| (gesture.to_owned(), Instant::now()));
        self.notice = notice_of(&scene, self.scene.warnings());
        self.show_edited(scene);
    }

    /// Begins an edit, which ends any demo.
    fn push_undo(&mut self) {
        self.undos.push(self.snapshot());
        self.undos.drain(..self.undos.len().saturating_sub(MAX_UNDOS));
        self.redos.clear();
        self.steps += 1;
        self.is_demo = false;
    }

    pub fn put(&mut self, key: &str, value: impl Into<Node>) {
        self.edit(key, self.scene.with_value(key, value));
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

    /// Goes back to a snapshot, and returns the one that it replaces.
    fn restore(&mut self, Snapshot { scene, document }: Snapshot) -> Snapshot {
        let replaced = self.snapshot();
        self.steps += 1;
        self.is_demo = false;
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
        if scene.frames().is_none() {
            self.recording = None;
        }
        self.show(scene);
    }

    /// Replaces the scene by one that has no file, as an edit that can be undone.
    pub fn open(&mut self, opened: Result<Scene>) {
        match opened {
            Ok(scene) => self.open_document(Document::new(scene)),
            Err(error) => self.fail(&error),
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
        let Some(keeper) = &mut self.keeper else { return };
        let document = self.document.borrow();
        // A class's own throws are in the scene, but no file holds the count of random ones.
        let watched = (self.scene.figure.is_random() && throws > Some(0)).then_some(Unsaved::View);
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
