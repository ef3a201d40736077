//! The viewer in a web page.
//!
//! eframe turns the canvas's events into egui's, and the viewer does the rest as it does in a
//! window. The page round the canvas is a [`Host`], which has the address, the files and a bar of
//! buttons.

mod address;
mod app;
mod host;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use egui::Key;
use serde::Deserialize;

use super::commands::Command;
use super::options::Viewer;
use super::saving::file::FileName;
use super::session::{Mode, Session};
use crate::device::Backend;
use crate::document::link::is_address;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::editors;
use address::Address;
use app::State;
pub use host::{Host, Status};

/// An address without a scene shows this preset.
const FIRST_PRESET: &str = "zoom-spiral";

/// The lesson is played on this preset, unless the scene on show is a chaos game.
const LESSON_PRESET: &str = "chaos-game";

/// The name under which the browser's storage holds unsaved work.
const STORAGE: &str = "frond";

/// What a page is opened with.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Options {
    /// The page's own address, which links begin with.
    pub base: String,
    /// The part of the address from its `#` on.
    pub fragment: String,
    /// Whether it is a figure in another page, which has no controls and keeps nothing.
    pub is_embedded: bool,
    /// Whether to begin with the tour of the presets.
    pub is_demo: bool,
    /// Whether the visitor has come back by a reload, or by Back or Forward.
    pub is_reload: bool,
    /// Whether to draw on the CPU even where there is WebGPU.
    pub prefers_cpu: bool,
    /// Whether the controls should suit a finger.
    pub is_touched: bool,
    /// Whether to begin with the controls on show.
    pub has_panel: bool,
}

/// A viewer that is running in a page.
pub struct Page(Rc<RefCell<State>>);

fn scene_at(fragment: &str) -> Result<Scene> {
    match fragment.trim_start_matches('#') {
        "" => Scene::preset(FIRST_PRESET),
        _ => Scene::from_link(fragment),
    }
}

impl Page {
    /// Starts the viewer. It asks `host` for a canvas as soon as this has returned.
    pub fn start(options: &Options, host: Box<dyn Host>) -> Result<Self> {
        let opened = scene_at(&options.fragment);
        let mut viewer = Viewer::new(opened.clone().or_else(|_| scene_at(""))?);
        viewer.is_demo = options.is_demo;
        viewer.page.clone_from(&options.base);
        viewer.device.backend = if options.prefers_cpu { Backend::Cpu } else { Backend::Auto };
        let mut state = State::new(&viewer, host);
        state.is_touched = options.is_touched;
        let session = &mut state.session;
        session.layout.panel &= options.has_panel && !options.is_embedded;
        if !options.is_embedded {
            session.layout.timeline = true;
            session.keep_in(Path::new(STORAGE));
            // Whoever follows a link wants its scene, and not a list of others.
            if is_address(&options.fragment) && !options.is_demo {
                session.offers.clear();
            }
            if options.is_reload && !options.is_demo {
                session.resume_work();
            }
            state.address = Some(Address::of(session));
        }
        // An embedded figure has no timeline to be started from.
        let is_at_start = options.is_embedded || session.scene().frame() == 1;
        if session.scene().frames().is_some() && is_at_start && !options.is_demo {
            state.commands.push(Command::Play);
        }
        if let Err(error) = opened {
            session.fail(&error);
        }
        let state = Rc::new(RefCell::new(state));
        wasm_bindgen_futures::spawn_local(app::open(state.clone(), None));
        Ok(Self(state))
    }

    /// Changes the state between two frames, and shows any error.
    fn change(&self, change: impl FnOnce(&mut State) -> Result<()>) {
        let state = &mut *self.0.borrow_mut();
        if let Err(error) = change(state) {
            state.session.fail(&error);
        }
        state.session.runner.wake();
    }

    /// Shows the scene of an address that the user has gone to.
    pub fn go_to(&self, fragment: &str) {
        self.change(|State { session, address, .. }| {
            session.go_to(scene_at(fragment)?);
            session.layout.mode = Mode::Picture;
            *address = address.take().map(|_| Address::of(session));
            Ok(())
        });
    }

    /// Opens a file. Without a `name`, its format is told from its content.
    pub fn open(&self, name: &str, bytes: &[u8]) {
        self.change(|State { session, .. }| {
            session.open_bytes(name, bytes);
            session.layout.mode = Mode::Picture;
            Ok(())
        });
    }

    /// Returns the part of a link to the scene on show from its `#` on. If there is none, the viewer
    /// says why.
    pub fn fragment(&self) -> Option<String> {
        let state = self.0.borrow();
        let fragment = state.interface.playback.linked(&state.session).and_then(|it| it.fragment());
        drop(state);
        fragment.map_err(|error| self.change(|_| Err(error))).ok()
    }

    /// Downloads the scene, or a picture of this `size`, in the format of an `extension`.
    pub fn download(&self, extension: &str, size: &str) {
        self.change(|State { session, commands, .. }| {
            let typed = Path::new(session.exports.name.trim()).file_stem();
            let stem = typed.map_or_else(|| FileName::of_scene(session.scene()).stem, Into::into);
            session.exports.once =
                Some((format!("{}.{extension}", stem.display()), size.to_owned()));
            session.layout.mode = Mode::Picture;
            commands.push(Command::Ctrl(if extension == "toml" { Key::S } else { Key::E }));
            Ok(())
        });
    }

    /// Does what a button of the page does.
    pub fn act(&self, action: &str) {
        self.change(|State { session, commands, .. }| {
            commands.extend(command_for(action, session)?);
            Ok(())
        });
    }

    /// Shows a notice over the picture.
    pub fn tell(&self, message: &str) {
        self.change(|State { session, .. }| {
            session.tell(message);
            Ok(())
        });
    }

    /// Takes the news that the canvas has lost its WebGL2 context.
    pub fn lose_context(&self) {
        self.change(|state| {
            state.is_lost = true;
            Ok(())
        });
    }

    /// Brings the address and any unsaved work up to date at once, as the page may be about to go.
    pub fn keep(&self) {
        let State { session, address, host, .. } = &mut *self.0.borrow_mut();
        if let Some(address) = address {
            address.update(session, &**host);
        }
        session.keep();
        if let Some(keeper) = &mut session.keeper {
            drop(keeper.store());
        }
    }
}

/// Returns the command for an `action`, or carries it out if no key has it.
fn command_for(action: &str, session: &mut Session) -> Result<Option<Command>> {
    Ok(Some(match action {
        "gallery" => Command::Key(Key::G),
        "controls" => Command::Key(Key::C),
        "handles" => Command::Key(Key::E),
        "reset" => Command::Key(Key::R),
        "keys" => Command::Key(Key::H),
        "undo" => Command::Ctrl(Key::Z),
        "unsaved" => {
            if session.is_demo {
                session.toggle_demo();
            }
            Command::Ctrl(Key::R)
        }
        "lesson" => {
            if session.is_demo || !editors::all().any(|editor| editor.has_lesson(session.scene())) {
                session.open(Scene::preset(LESSON_PRESET));
            }
            session.layout.mode = Mode::Picture;
            Command::Key(Key::T)
        }
        "tour" => {
            session.toggle_demo();
            return Ok(None);
        }
        "stop" => {
            session.exports.stop();
            return Ok(None);
        }
        _ => return Err(Error::input(format!("there is no action `{action}`"))),
    }))
}
