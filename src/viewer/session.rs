//! What the user has made: the scene, its history and its file. It outlives any device.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::demo::Demo;
use super::exports::Exports;
use super::lesson::{self, Lesson};
use super::options::Viewer;
use super::worker::Revision;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::import::Collection;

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

/// What tells that a file has changed.
type Version = Option<(SystemTime, u64)>;

fn version(path: &Path) -> Version {
    std::fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

fn notice_of(scene: &Scene) -> Option<std::result::Result<String, String>> {
    (!scene.warnings().is_empty()).then(|| Ok(scene.warnings().join("\n")))
}

struct Watched {
    path: PathBuf,
    entry: Option<String>,
    version: Version,
    settings: Vec<(String, String)>,
}

/// Which parts of the interface are on show.
pub struct Layout {
    pub panel: bool,
    pub help: bool,
    pub gallery: bool,
    pub handles: bool,
    pub probe: bool,
    /// How much larger than usual the controls and marks are.
    pub scale: f32,
}

pub struct Session {
    scene: Scene,
    /// As it was opened, for a reset.
    original: Scene,
    pub revision: Revision,
    /// Whether the figure has been edited since the view was last moved.
    pub is_reshaped: bool,
    undos: Vec<(Scene, Scene)>,
    redos: Vec<(Scene, Scene)>,
    /// The first key of the last edit, and when that was.
    gesture: Option<(String, Instant)>,
    watched: Option<Watched>,
    /// Something to tell the user: that all went well, or what did not.
    pub notice: Option<std::result::Result<String, String>>,
    pub layout: Layout,
    pub lesson: Option<Lesson>,
    pub demo: Option<Demo>,
    pub exports: Exports,
    pub wish: Option<WindowRequest>,
}

impl Session {
    pub fn new(options: &Viewer) -> Self {
        let watch = |path: &PathBuf| Watched {
            path: path.clone(),
            entry: options.entry.clone(),
            version: version(path),
            settings: options.settings.clone(),
        };
        Self {
            scene: options.scene.clone(),
            original: options.scene.clone(),
            revision: Revision::default(),
            is_reshaped: false,
            undos: Vec::new(),
            redos: Vec::new(),
            gesture: None,
            watched: options.file.as_ref().map(watch),
            notice: notice_of(&options.scene),
            layout: Layout {
                panel: !options.is_demo,
                help: false,
                gallery: false,
                handles: false,
                probe: false,
                scale: 1.0,
            },
            lesson: None,
            demo: options.is_demo.then(|| Demo::new(options.playlist.clone())),
            exports: Exports::default(),
            wish: None,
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
        self.revision.revision +=
            u64::from(!is_same_content || scene.settings.view != self.scene.settings.view);
        self.scene = scene;
    }

    /// Takes the result of an edit. Edits in a row with the same `gesture` are undone together.
    pub fn edit(&mut self, gesture: &str, edited: Result<Scene>) {
        match edited {
            Ok(scene) => {
                let goes_on = self
                    .gesture
                    .as_ref()
                    .is_some_and(|(last, when)| last == gesture && when.elapsed() < ONE_GESTURE);
                if !goes_on {
                    self.undos.push((self.scene.clone(), self.original.clone()));
                    self.undos.drain(..self.undos.len().saturating_sub(MOST_UNDOS));
                }
                self.gesture = (!gesture.is_empty()).then(|| (gesture.to_owned(), Instant::now()));
                (self.redos, self.notice, self.demo) = (Vec::new(), None, None);
                self.show(scene);
            }
            Err(error) => self.notice = Some(Err(error.to_string())),
        }
    }

    pub fn set(&mut self, key: &str, value: impl ToString) {
        self.edit(key, self.scene.with(key, &value.to_string()));
    }

    /// Steps back through the edits, or forward again.
    pub fn travel(&mut self, is_back: bool) {
        let (from, to) = if is_back {
            (&mut self.undos, &mut self.redos)
        } else {
            (&mut self.redos, &mut self.undos)
        };
        if let Some((scene, original)) = from.pop() {
            to.push((self.scene.clone(), std::mem::replace(&mut self.original, original)));
            (self.gesture, self.notice) = (None, None);
            self.show(scene);
        }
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
        let keys = ["view.center", "view.height", "view.width", "view.zoom"];
        self.edit("", self.scene.with_all(keys.map(|key| (key, "auto"))));
    }

    /// The lesson, which begins if there is none.
    pub fn lesson(&mut self) -> &mut Lesson {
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
        self.edit("", opened);
        if let Some(original) = original {
            self.notice = notice_of(&original).or(self.notice.take());
            (self.original, self.lesson, self.watched) = (original, None, None);
            self.is_reshaped = false;
        }
    }

    pub fn open_file(&mut self, path: &Path) {
        self.load(Watched {
            path: path.to_owned(),
            entry: None,
            version: version(path),
            settings: Vec::new(),
        });
    }

    /// A file that does not open is still watched, since mending it is the likely next step.
    fn load(&mut self, watched: Watched) {
        let file = Collection::open_unchecked(&watched.path);
        self.open(
            file.and_then(|file| file.scene_with(watched.entry.as_deref(), &watched.settings)),
        );
        self.watched = Some(watched);
    }

    /// Reloads the scene's file if it has changed, and hears from exports. Returns whether anything is new.
    pub fn watch(&mut self) -> bool {
        let exported = self.exports.collect();
        // An editor may remove a file for a moment as it saves.
        let changed = self.watched.take_if(|watched| {
            version(&watched.path).is_some_and(|now| Some(now) != watched.version)
        });
        let has_news = exported.is_some() || changed.is_some();
        if let Some(watched) = changed {
            self.load(Watched { version: version(&watched.path), ..watched });
        }
        self.notice = exported.or(self.notice.take());
        has_news
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_file_opens_and_a_bad_one_keeps_the_scene() {
        let folder = tempfile::tempdir().unwrap();
        let (good, bad) = (folder.path().join("good.toml"), folder.path().join("bad.toml"));
        std::fs::write(&good, "[julia]\nc = -1").unwrap();
        std::fs::write(&bad, "[julai]").unwrap();
        let mut session = Session::new(&Viewer::new(Scene::preset("fern").unwrap()));
        session.open_file(&good);
        session.open_file(&bad);
        assert_eq!(session.scene().kind(), "julia");
        assert!(session.notice.clone().unwrap().unwrap_err().contains("did you mean `julia`?"));
        session.travel(true);
        assert_eq!(session.scene().name(), "fern");
    }
}
