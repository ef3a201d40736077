//! What each command does.

use egui::{Context, Rect, Vec2};

use super::camera::Camera;
use super::canvas::Canvas;
use super::commands::Command;
use super::edits::{escape, keyframes};
use super::flight::Flight;
use super::mutations;
use super::saving::SaveMode;
use super::session::{Mode, Session, WindowRequest};
use super::tools::Tools;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::render::job::Job;

/// The length of an animation that begins with a key frame in a still.
const FIRST_FRAMES: &str = "120";

/// All that a command may act on.
pub struct Scope<'a> {
    pub context: &'a Context,
    pub session: &'a mut Session,
    pub tools: &'a mut Tools,
    pub canvas: &'a Canvas,
    pub device: &'a Device,
    /// Where the picture is, and its size in pixels.
    pub rect: Rect,
    pub size: [u32; 2],
}

impl Scope<'_> {
    pub fn dispatch(&mut self, command: Command) {
        if let Err(error) = self.attempt(command) {
            self.session.notice = Some(Err(error.to_string()));
        }
    }

    fn attempt(&mut self, command: Command) -> Result<()> {
        let session = &mut *self.session;
        let rect = self.rect;
        let plays_frames = session.scene().frames().is_some() && session.lesson.is_none();
        let layout = &mut session.layout;
        match command {
            Command::Help => layout.help ^= true,
            Command::Panel => layout.panel ^= true,
            Command::Gallery => layout.mode.toggle(Mode::Gallery),
            Command::Handles => layout.handles ^= true,
            Command::Probe => layout.probe ^= true,
            Command::Mutations => {
                mutations::check(session.scene())?;
                session.layout.mode.toggle(Mode::Mutations);
            }
            Command::Open => {
                layout.browser = true;
                layout.mode = Mode::Picture;
                self.tools.browser.refresh();
            }
            Command::Reset => session.reset_view(),
            Command::Fit => session.fit_view(),
            Command::Enlarge(by) => {
                layout.scale = by.map_or(1.0, |by| (layout.scale * by).clamp(0.5, 4.0))
            }
            Command::Undo => session.undo(),
            Command::Redo => session.redo(),
            Command::Fullscreen => session.window_request = Some(WindowRequest::Fullscreen(None)),
            Command::Quit => session.window_request = Some(WindowRequest::Quit),
            Command::LoseDevice => session.window_request = Some(WindowRequest::LoseDevice),
            Command::Move(x, y, zoom) => self.canvas.shift(
                session,
                rect,
                Vec2::new(x, y) * rect.height(),
                zoom,
                rect.center(),
            ),
            Command::Dismiss => dismiss(session),
            Command::Lesson if session.lesson.is_some() => session.lesson = None,
            Command::Lesson => _ = session.begin_lesson(),
            Command::Choose(map) => session.throw_own(map),
            Command::Play | Command::Throw if plays_frames => self.tools.playback.toggle(session),
            Command::PlayAnimation => self.tools.playback.toggle(session),
            Command::Play => session.begin_lesson().is_playing ^= true,
            Command::Throw => {
                let lesson = session.begin_lesson();
                lesson.throws = lesson.throws.floor() + 1.0;
                lesson.is_playing = false;
            }
            Command::Step(by) => {
                if let Some(last) = session.scene().frames() {
                    let frame = session.scene().frame().saturating_add_signed(by).clamp(1, last);
                    self.tools.playback.scrub(session, frame);
                }
            }
            Command::Record if session.recording.is_some() => session.recording = None,
            Command::Record => self.record(self.session.scene().clone())?,
            Command::SetKey => self.set_key()?,
            Command::RemoveKey if session.scene().frames().is_some() => {
                let frame = session.scene().frame();
                session.recording.iter_mut().for_each(|it| _ = it.marked.remove(&frame));
                session.rewrite(keyframes::without_key(session.scene()));
            }
            Command::RemoveKey => {}
            Command::Minibrot => {
                let framed = self.framed()?;
                let camera = self.camera()?;
                let flight = Flight::begin(self.session, framed, camera, &self.tools.background);
                self.tools.flight = Some(flight);
                self.session.notice = None;
            }
            Command::CopyScene => {
                self.context.copy_text(session.scene().to_toml());
                session.notice = Some(Ok("Copied the scene".to_owned()));
                self.tools.copying = None;
            }
            Command::CopyForOthers => self.copy_for_others()?,
            Command::Save => self.save(SaveMode::InPlace)?,
            Command::SaveAsNew => self.save(SaveMode::NewFile)?,
            Command::Restore => session.offer_or_restore()?,
            Command::Export => self.export()?,
            Command::ExportMovie => {
                if session.scene().frames().is_none() {
                    let error =
                        Error::input("a movie needs an animation, and this scene is a still");
                    return Err(error.help("K sets the first key frame"));
                }
                let scene = session.scene().clone();
                session.exports.begin_movie(&scene, rect.aspect_ratio(), self.device)?;
                session.notice = None;
            }
        }
        Ok(())
    }

    fn camera(&self) -> Result<Camera> {
        let camera =
            self.canvas.camera(self.session, self.rect).filter(|_| self.rect.is_positive());
        camera.ok_or_else(|| {
            Error::input("this needs the picture's view, and there is no picture yet")
        })
    }

    /// The scene with the window's view and size.
    fn framed(&self) -> Result<Scene> {
        let size = ("render.size".to_owned(), self.size.into());
        self.session.scene().with_values(self.camera()?.settings().into_iter().chain([size]))
    }

    fn save(&mut self, mode: SaveMode) -> Result<()> {
        // A location needs the view and the limit that were left to planning.
        let drawn = self.canvas.drawn(self.session).and_then(|frame| frame.scene.escape());
        let limit = drawn.and_then(|escape| Some((escape.iterations_key(), escape.iterations?)));
        let limit = limit.filter(|(key, _)| self.session.scene().value(key).is_none());
        let limit = limit.map(|(key, limit)| (key, limit.into()));
        let framed = self.framed().and_then(|framed| framed.with_values(limit));
        self.session.save(mode, framed.ok().as_ref())
    }

    /// Goes on with `scene`, whose view is pinned, so that there is one for a move to start from.
    fn record(&mut self, scene: Scene) -> Result<()> {
        let is_loose = Camera::of(&scene, self.rect).is_none();
        let pinned = if is_loose { scene.with_values(self.camera()?.settings())? } else { scene };
        if pinned.to_toml() != self.session.scene().to_toml() {
            self.session.rewrite(Ok(pinned));
        }
        self.session.recording.get_or_insert_default();
        Ok(())
    }

    fn set_key(&mut self) -> Result<()> {
        let scene = self.session.scene();
        self.record(match scene.frames() {
            Some(_) => keyframes::with_key(scene)?,
            None => scene.with("animation.frames", FIRST_FRAMES)?,
        })?;
        let frame = self.session.scene().frame();
        self.session.recording.get_or_insert_default().marked.insert(frame);
        self.session.notice = Some(Ok(format!(
            "Frame {frame} is a key frame. Go to another, and move the view or change a number"
        )));
        Ok(())
    }

    /// Planning settles what another program needs to be told, and may be slow.
    fn copy_for_others(&mut self) -> Result<()> {
        let scene = self.framed()?;
        let is_location = scene.escape().is_some();
        if !is_location && !scene.has_maps() && scene.flame().is_err() {
            let error =
                Error::input(format!("[{}] is neither a flame nor a location", scene.kind()));
            return Err(error.help("Ctrl+C copies the scene"));
        }
        let text = self.tools.background.start(move |device, observer| {
            let job = Job::observed(&scene, device, observer)?;
            if is_location {
                return Ok((
                    escape::location(job.scene())?,
                    "the location, as in a .kfr file".to_owned(),
                ));
            }
            let (text, notes) = job.to_flame_with_notes()?;
            Ok((text, [vec!["the flame as XML".to_owned()], notes].concat().join("; ")))
        });
        self.tools.copying = Some(text);
        Ok(())
    }

    fn export(&mut self) -> Result<()> {
        let view = self.camera().map(|camera| camera.settings()).unwrap_or_default();
        let scene = self.tools.playback.shown(self.session);
        let lesson = self.session.lesson.as_ref();
        let scene = lesson.map_or_else(|| Ok(scene.clone()), |lesson| lesson.as_shown(scene))?;
        self.session.exports.begin(
            &scene.with_values(view)?,
            self.rect.aspect_ratio(),
            self.device,
        )?;
        self.session.notice = None;
        Ok(())
    }
}

/// Closes whatever lies over the picture, or else leaves fullscreen.
fn dismiss(session: &mut Session) {
    let layout = &mut session.layout;
    let were_open = [
        std::mem::take(&mut layout.help),
        std::mem::replace(&mut layout.mode, Mode::Picture) != Mode::Picture,
        session.notice.take().is_some(),
        session.alert.take().is_some(),
        session.entries.take().is_some(),
        session.demo.is_none() && !std::mem::take(&mut session.offers).is_empty(),
    ];
    if !were_open.contains(&true) {
        session.window_request = Some(WindowRequest::Fullscreen(Some(false)));
    }
}
