//! What the user has made: the scene, its history and its file. It outlives any device.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::demo::Demo;
use super::edits::change::Change;
use super::edits::keyframes::{self, Recording};
use super::edits::view;
use super::exports::Exports;
use super::lesson::{self, Lesson};
use super::options::Viewer;
use super::source::{Entries, Watched};
use super::worker::Revision;
use crate::document::scene::Scene;
use crate::error::Result;

/// What only the event loop can do.
pub enum WindowRequest {
    Quit,
    /// On, off, or the other of the two.
    Fullscreen(Option<bool>),
    LoseDevice,
}

/// Changes of one kind that come this close together are undone as one.
const ONE_GESTURE: Duration = Duration::from_millis(600);

const MOST_UNDOS: usize = 200;

fn notice_of(scene: &Scene) -> Option<std::result::Result<String, String>> {
    (!scene.warnings().is_empty()).then(|| Ok(scene.warnings().join("\n")))
}

/// Which parts of the interface are on show.
pub struct Layout {
    pub panel: bool,
    pub help: bool,
    pub gallery: bool,
    pub mutations: bool,
    pub browser: bool,
    pub handles: bool,
    pub probe: bool,
    /// How much larger than usual the controls and marks are.
    pub scale: f32,
}

/// What an undo brings back.
struct Snapshot {
    scene: Scene,
    original: Scene,
}

pub struct Session {
    scene: Scene,
    /// As it was opened, for a reset.
    original: Scene,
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
    pub layout: Layout,
    pub lesson: Option<Lesson>,
    pub demo: Option<Demo>,
    pub exports: Exports,
    pub window_request: Option<WindowRequest>,
}

impl Session {
    pub fn new(options: &Viewer) -> Self {
        let watch = |path: &PathBuf| Watched {
            settings: options.settings.clone(),
            ..Watched::new(path, options.entry.clone())
        };
        Self {
            scene: options.scene.clone(),
            original: options.scene.clone(),
            revision: Revision::default(),
            edits: 0,
            is_reshaped: false,
            undos: Vec::new(),
            redos: Vec::new(),
            gesture: None,
            watched: options.file.as_ref().map(watch),
            entries: None,
            recording: None,
            notice: notice_of(&options.scene),
            layout: Layout {
                panel: !options.is_demo,
                help: false,
                gallery: false,
                mutations: false,
                browser: false,
                handles: false,
                probe: false,
                scale: 1.0,
            },
            lesson: None,
            demo: options.is_demo.then(|| Demo::new(options.playlist.clone())),
            exports: Exports::default(),
            window_request: None,
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Shows `scene`, with nothing to undo.
    pub fn show(&mut self, scene: Scene) {
        let is_same_figure = scene.figure.is_same(&*self.scene.figure);
        if !is_same_figure || scene.settings.view != self.scene.settings.view {
            self.is_reshaped = !is_same_figure;
        }
        let is_same_content = is_same_figure
            && scene.settings.style == self.scene.settings.style
            && scene.settings.sampling == self.scene.settings.sampling;
        self.revision.content += u64::from(!is_same_content);
        self.revision.document +=
            u64::from(scene.name() != self.scene.name() || scene.kind() != self.scene.kind());
        self.revision.picture +=
            u64::from(!is_same_content || scene.settings.view != self.scene.settings.view);
        self.scene = scene;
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
                    self.undos.push(self.snapshot());
                    self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
                }
                self.gesture = (!gesture.is_empty()).then(|| (gesture.to_owned(), Instant::now()));
                (self.redos, self.notice, self.demo) = (Vec::new(), None, None);
                self.show_edited(scene);
            }
            Err(error) => self.notice = Some(Err(error.to_string())),
        }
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
        Snapshot { scene: self.scene.clone(), original: self.original.clone() }
    }

    /// Returns the snapshot that it replaces.
    fn restore(&mut self, Snapshot { scene, original }: Snapshot) -> Snapshot {
        let replaced = self.snapshot();
        (self.original, self.gesture, self.notice) = (original, None, None);
        self.show_edited(scene);
        replaced
    }

    fn show_edited(&mut self, scene: Scene) {
        self.edits += 1;
        self.recording.take_if(|_| scene.frames().is_none());
        self.show(scene);
    }

    /// Goes back to the view that the scene was opened with.
    pub fn reset_view(&mut self) {
        self.edit(
            "",
            self.scene
                .with("view", &self.original.value("view").unwrap_or_else(|| "auto".to_owned())),
        );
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
        self.edit("", thrown);
    }

    /// Replaces the scene, as an edit that can be undone.
    pub fn open(&mut self, opened: Result<Scene>) {
        let original = opened.as_ref().ok().cloned();
        self.commit("", opened);
        if let Some(original) = original {
            self.notice = notice_of(&original).or(self.notice.take());
            (self.original, self.lesson, self.watched) = (original, None, None);
            (self.is_reshaped, self.entries, self.recording) = (false, None, None);
        }
    }
}
