//! Playing and scrubbing an animation, and its timeline with the key frames.
//!
//! A frame that is drawn by itself is framed and exposed by itself, and a run of them would jitter.
//! So the frames come from the resolved scene, as a movie's do, which is made in the background
//! when it is first wanted, and serves until the next edit.

use std::time::Duration;

use egui::{
    Align, Button, Color32, DragValue, Key, Layout, Response, RichText, Sense, Shape, Stroke, Ui,
    Vec2, pos2,
};

use super::camera::Camera;
use super::commands::Command;
use super::runner::Pending;
use super::session::{Mode, Session};
use super::tool::{Scope, Tool};
use super::{colors, edits};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::platform::Instant;
use crate::scene::Animation;

/// The frames of an animation that begins with a key frame in a still.
const FIRST_FRAMES: u32 = 120;

/// With less room than this, the buttons for key frames would leave none for the rail.
const KEY_BUTTONS_WIDTH: f32 = 240.0;

const KEY_RADIUS: f32 = 5.0;
const KEY_COLOR: Color32 = Color32::from_rgb(255, 200, 60);

#[derive(Default)]
pub struct Playback {
    is_playing: bool,
    /// When it began to play, and from which frame.
    clock: Option<(Instant, u32)>,
    /// The session's count of edits when it was last played or scrubbed.
    wanted_at: Option<u64>,
    /// The size of the picture that the scene is resolved for.
    size: Option<[u32; 2]>,
    resolving: Pending<Scene>,
    /// The resolved scene, at the session's frame.
    resolved: Option<Scene>,
}

/// Returns the frame on show once so many have `passed` since the `first`. A loop goes round, and
/// any other animation stops at its end.
pub fn frame_after(animation: Animation, first: u32, passed: u64) -> u32 {
    let index = u64::from(first - 1) + passed;
    let frames = u64::from(animation.frames);
    (if animation.is_loop { index % frames } else { index.min(frames - 1) }) as u32 + 1
}

impl Tool for Playback {
    fn begin_frame(&mut self, scope: &mut Scope<'_>) {
        if scope.session.layout.mode != Mode::Picture {
            *self = Self::default();
        }
    }

    fn command(&mut self, command: Command, scope: &mut Scope<'_>) -> Result<()> {
        let session = &mut *scope.session;
        let frame = session.scene().frame();
        match (command, session.scene().frames()) {
            (Command::Play, _) => self.toggle(session),
            // During a lesson, these keys are the lesson's.
            (Command::Key(Key::Space | Key::P), Some(_)) if session.lesson.is_none() => {
                self.toggle(session)
            }
            (Command::Key(Key::Comma), Some(_)) => self.scrub(session, (frame - 1).max(1)),
            (Command::Key(Key::Period), Some(last)) => self.scrub(session, (frame + 1).min(last)),
            (Command::Record, _) if session.recording.is_some() => session.recording = None,
            (Command::Record, _) => record(scope.scene().clone(), scope)?,
            (Command::Key(Key::K), _) => set_key(scope)?,
            (Command::Shift(Key::K), Some(_)) => {
                if let Some(recording) = &mut session.recording {
                    recording.marked.remove(&frame);
                }
                session.commit("", edits::without_key(session.scene()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Keeps up with the clock, and skips the frames that there was no time for. An edit pauses it.
    fn update(&mut self, _: &Response, scope: &mut Scope<'_>) {
        let is_wanted = self.wanted_at == Some(scope.session.edits);
        let (true, Some(animation)) = (is_wanted, scope.scene().settings.animation) else {
            *self = Self::default();
            return;
        };
        let size = scope.canvas.size;
        if self.size.replace(size) != Some(size) {
            let scene = scope.scene().clone();
            self.resolving = scope.start(async move |device, observer| {
                scene.with_value("render.size", size)?.resolve(device, observer).await
            });
            self.resolved = None;
        }
        match self.resolving.take() {
            Some(Ok(scene)) => {
                self.resolved = Some(scene);
                self.clock = None;
                self.seek(scope.session, animation.frame);
            }
            Some(Err(error)) => {
                scope.session.fail(&error);
                *self = Self::default();
            }
            None => {}
        }
        if self.is_playing && self.resolved.is_some() {
            let (began, first) = *self.clock.get_or_insert((Instant::now(), animation.frame));
            let passed = began.elapsed().as_secs_f64() * animation.fps;
            let frame = frame_after(animation, first, passed as u64);
            if frame != animation.frame {
                self.seek(scope.session, frame);
            }
            self.is_playing &= animation.is_loop || frame < animation.frames;
            let wait = (1.0 - passed.fract()) / animation.fps;
            scope.context.request_repaint_after(Duration::from_secs_f64(wait));
        }
    }

    fn exported(&self, _: Scene, session: &Session) -> Result<Scene> {
        Ok(self.shown(session).clone())
    }

    fn message(&self) -> Option<&'static str> {
        self.resolving.is_pending().then_some("Measuring the animation's view and exposure")
    }
}

impl Playback {
    /// Returns what to draw for the session's scene.
    pub fn shown<'a>(&'a self, session: &'a Session) -> &'a Scene {
        match &self.resolved {
            Some(resolved) if self.wanted_at == Some(session.edits) => resolved,
            _ => session.scene(),
        }
    }

    /// Returns the scene for a link. One that is playing is linked from its start, so that it plays.
    pub fn linked(&self, session: &Session) -> Result<Scene> {
        let scene = session.scene();
        if self.is_playing { scene.without(["animation.frame"]) } else { Ok(scene.clone()) }
    }

    fn toggle(&mut self, session: &mut Session) {
        let is_playing = self.is_playing;
        let scene = session.scene();
        let is_at_end = !is_playing && scene.frames() == Some(scene.frame());
        self.scrub(session, if is_at_end { 1 } else { session.scene().frame() });
        self.is_playing = !is_playing;
    }

    /// Pauses at a frame.
    fn scrub(&mut self, session: &mut Session, frame: u32) {
        if self.wanted_at != Some(session.edits) {
            *self = Self { wanted_at: Some(session.edits), ..Self::default() };
        }
        self.is_playing = false;
        self.clock = None;
        self.seek(session, frame);
    }

    fn seek(&mut self, session: &mut Session, frame: u32) {
        let sought = session.scene().at_frame(frame).and_then(|scene| {
            if let Some(resolved) = &mut self.resolved {
                *resolved = resolved.at_frame(frame)?;
                session.redraw();
            }
            Ok(scene)
        });
        match sought {
            Ok(scene) => {
                session.show(scene);
                session.is_reshaped = false;
            }
            Err(error) => {
                session.fail(&error);
                self.is_playing = false;
            }
        }
    }

    /// Shows the bar under an animation.
    pub fn show_timeline(&mut self, ui: &mut Ui, Scope { session, commands, .. }: &mut Scope<'_>) {
        let Some(frames) = session.scene().frames() else { return };
        let now = session.scene().frame();
        let keys = edits::key_frames(session.scene(), session.recording.as_ref());
        let mut frame = now;
        let mut button = |ui: &mut Ui, is_enabled, button: Button<'_>, meaning: &str, command| {
            if ui.add_enabled(is_enabled, button).on_hover_text(meaning).clicked() {
                commands.push(command);
            }
        };
        let row = |ui: &mut Ui| {
            let play = Button::new(if self.is_playing { "Pause" } else { "Play" });
            button(ui, true, play.min_size(Vec2::new(48.0, 0.0)), "Space or P", Command::Play);
            let number = DragValue::new(&mut frame).range(1..=frames).update_while_editing(false);
            ui.add_sized([44.0, ui.spacing().interact_size.y], number);
            ui.label(format!("of {frames}"));
            if ui.available_width() < KEY_BUTTONS_WIDTH {
                return scrubber(ui, &mut frame, frames, &keys);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let record = match session.recording {
                    Some(_) => Button::new(RichText::new("Record").color(Color32::BLACK))
                        .fill(colors::ERROR),
                    None => Button::new("Record"),
                };
                let meaning =
                    "While this is on, moving the view or changing a number sets a key frame";
                button(ui, true, record, meaning, Command::Record);
                let meaning = "Removes the keys at this frame (Shift+K)";
                button(
                    ui,
                    keys.contains(&now),
                    Button::new("Remove key"),
                    meaning,
                    Command::Shift(Key::K),
                );
                let meaning = "Holds everything as it is at this frame, and begins to record (K)";
                button(ui, true, Button::new("Set key"), meaning, Command::Key(Key::K));
                scrubber(ui, &mut frame, frames, &keys);
            });
        };
        egui::Panel::bottom("timeline").show(ui, |ui| {
            ui.add_space(4.0);
            ui.horizontal(row);
            ui.add_space(2.0);
        });
        if frame != now {
            self.scrub(session, frame);
        }
    }
}

/// Begins to record with `scene`. Its view is pinned, so that there is one for a move to start
/// from.
fn record(mut scene: Scene, scope: &mut Scope<'_>) -> Result<()> {
    if Camera::of(&scene, scope.canvas.rect).is_none() {
        scene = scene.with_values(scope.camera()?.settings())?;
    }
    if scene.to_toml() != scope.scene().to_toml() {
        scope.session.commit("", Ok(scene));
    }
    scope.session.recording.get_or_insert_default();
    Ok(())
}

fn set_key(scope: &mut Scope<'_>) -> Result<()> {
    let scene = match scope.scene().frames() {
        Some(_) => edits::with_key(scope.scene())?,
        None => scope.scene().with_value("animation.frames", FIRST_FRAMES)?,
    };
    let frame = scene.frame();
    record(scene, scope)?;
    scope.session.recording.get_or_insert_default().marked.insert(frame);
    scope.session.tell(format!(
        "Frame {frame} is a key frame. Go to another, and move the view or change a number"
    ));
    Ok(())
}

/// Shows a rail over the width that is left, with a diamond for each key frame. A click near one
/// goes to it.
fn scrubber(ui: &mut Ui, frame: &mut u32, frames: u32, keys: &[u32]) {
    let size = Vec2::new(ui.available_width().max(4.0 * KEY_RADIUS), ui.spacing().interact_size.y);
    let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
    let rail = rect.x_range().shrink(KEY_RADIUS);
    let y = rect.center().y;
    let step = rail.span() / (frames - 1).max(1) as f32;
    let x_of = |frame: u32| rail.min + (frame - 1) as f32 * step;
    if let Some(pointer) = response.interact_pointer_pos() {
        let nearest =
            (((pointer.x - rail.min) / step).round() as u32).saturating_add(1).min(frames);
        let is_hit =
            |key: &&u32| !response.dragged() && (x_of(**key) - pointer.x).abs() <= KEY_RADIUS;
        let key = keys.iter().filter(is_hit).min_by_key(|key| key.abs_diff(nearest));
        *frame = if response.drag_stopped() { *frame } else { *key.unwrap_or(&nearest) };
    }
    let painter = ui.painter();
    painter.hline(rail, y, Stroke::new(6.0, ui.visuals().widgets.inactive.bg_fill));
    painter.vline(x_of(*frame), rect.y_range(), Stroke::new(3.0, ui.visuals().strong_text_color()));
    for key in keys {
        let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT];
        let corners = corners.map(|way| pos2(x_of(*key), y) + KEY_RADIUS * way);
        painter.add(Shape::convex_polygon(corners.into(), KEY_COLOR, Stroke::NONE));
    }
}
