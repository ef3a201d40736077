//! Playing and scrubbing an animation.
//!
//! A frame that is drawn by itself is framed and exposed by itself, and a run of them would jitter.
//! So the frames come from the resolved scene, as a movie's do, which is made in the background
//! when it is first wanted, and serves until the next edit.

use std::time::{Duration, Instant};

use egui::Context;

use super::background::{Background, Pending};
use super::motion::frame_after;
use super::session::Session;
use crate::document::scene::Scene;

#[derive(Default)]
pub struct Playback {
    is_playing: bool,
    /// When it began to play, and from which frame.
    clock: Option<(Instant, u32)>,
    /// The session's count of edits when it was last played or scrubbed.
    wanted_at: Option<u64>,
    resolved: Option<Resolved>,
}

/// The resolved scene, for a picture of one size.
struct Resolved {
    size: [u32; 2],
    pending: Pending<Scene>,
    /// At the session's frame.
    scene: Option<Scene>,
}

impl Playback {
    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    pub fn is_resolving(&self) -> bool {
        self.resolved.as_ref().is_some_and(|resolved| !resolved.pending.is_done())
    }

    /// What to draw for the session's scene.
    pub fn shown<'a>(&'a self, session: &'a Session) -> &'a Scene {
        let resolved = self.resolved.as_ref().filter(|_| self.wanted_at == Some(session.edits));
        resolved.and_then(|resolved| resolved.scene.as_ref()).unwrap_or(session.scene())
    }

    pub fn toggle(&mut self, session: &mut Session) {
        let is_playing = self.is_playing;
        let scene = session.scene();
        let is_at_end = !is_playing && scene.frames() == Some(scene.frame());
        self.scrub(session, if is_at_end { 1 } else { session.scene().frame() });
        self.is_playing = !is_playing;
    }

    /// Pauses at a frame.
    pub fn scrub(&mut self, session: &mut Session, frame: u32) {
        if self.wanted_at.replace(session.edits) != Some(session.edits) {
            self.resolved = None;
        }
        self.is_playing = false;
        self.clock = None;
        self.seek(session, frame);
    }

    fn seek(&mut self, session: &mut Session, frame: u32) {
        let resolved = self.resolved.as_mut().and_then(|resolved| resolved.scene.as_mut());
        let sought = session.scene().at_frame(frame).and_then(|scene| {
            if let Some(resolved) = resolved {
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
            Err(error) => (session.notice, self.is_playing) = (Some(Err(error.to_string())), false),
        }
    }

    /// Keeps up with the clock, and skips the frames that there was no time for. An edit pauses it.
    pub fn advance(
        &mut self,
        context: &Context,
        session: &mut Session,
        size: [u32; 2],
        background: &Background,
    ) {
        let animation = session.scene().settings.animation;
        let Some(animation) = animation.filter(|_| self.wanted_at == Some(session.edits)) else {
            return *self = Self::default();
        };
        self.resolved.take_if(|resolved| resolved.size != size);
        let resolved = self.resolved.get_or_insert_with(|| {
            let scene = session.scene().clone();
            let pending = background.start(move |device, observer| {
                scene.with("render.size", &format!("{size:?}"))?.resolved(device, observer)
            });
            Resolved { size, pending, scene: None }
        });
        match resolved.pending.take() {
            Some(Ok(scene)) => {
                resolved.scene = Some(scene);
                self.clock = None;
                self.seek(session, animation.frame);
            }
            Some(Err(error)) => {
                session.notice = Some(Err(error.to_string()));
                self.wanted_at = None;
                return context.request_repaint();
            }
            None if resolved.scene.is_none() => return,
            None => {}
        }
        if self.is_playing {
            let (began, first) = *self.clock.get_or_insert((Instant::now(), animation.frame));
            let passed = began.elapsed().as_secs_f64() * animation.fps;
            let frame = frame_after(animation, first, passed as u64);
            if frame != animation.frame {
                self.seek(session, frame);
            }
            self.is_playing &= animation.is_loop || frame < animation.frames;
            context.request_repaint_after(Duration::from_secs_f64(
                (1.0 - passed.fract()) / animation.fps,
            ));
        }
    }
}
