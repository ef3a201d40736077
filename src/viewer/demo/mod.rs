//! An unattended show. While one scene plays, the next is made ready in the background.

mod caption;
pub mod playlist;

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, Color32, FontId, Response, Ui};

use super::camera::Camera;
use super::runner::Pending;
use super::tool::{Scope, Tool};
use crate::error::{Error, Result};
use crate::platform::Instant;
use caption::Caption;
use playlist::{Clip, Playlist};

/// The seconds in which one scene gives way to the next.
const CROSS_FADE: f32 = 1.5;

/// One notice names at most this many scenes.
const MAX_FAULTS: usize = 4;

pub struct Demo {
    folder: Option<PathBuf>,
    /// It is away while the next clip is being made.
    playlist: Option<Playlist>,
    preparing: Pending<(Playlist, Option<Result<Clip>>)>,
    playing: Option<Playing>,
    /// Says which scenes were passed over since the last began, and why.
    faults: Vec<String>,
}

struct Playing {
    clip: Clip,
    caption: Caption,
    began: Instant,
    /// The frame on show.
    frame: u32,
}

impl Demo {
    /// Plays the scenes in `folder`, or else frond's own tour.
    pub fn new(folder: Option<PathBuf>) -> Self {
        let playlist = Some(Playlist::new(folder.clone()));
        Self { folder, playlist, preparing: Pending::default(), playing: None, faults: Vec::new() }
    }

    /// Starts to make the next clip, or else asks to be called again when that is due.
    fn prepare(&mut self, scope: &Scope<'_>) {
        if let Some(mut playlist) = self.playlist.take_if(|it| it.due <= Instant::now()) {
            let size = scope.canvas.size;
            self.preparing = scope.session.runner.start(async move |observer| {
                let clip = playlist.next_clip(size, observer).await;
                Ok((playlist, clip))
            });
        } else if let Some(playlist) = &self.playlist {
            scope
                .context
                .request_repaint_after(playlist.due.saturating_duration_since(Instant::now()));
        }
    }

    fn begin(&mut self, clip: Clip, scope: &mut Scope<'_>) {
        let faults = std::mem::take(&mut self.faults);
        scope.session.notice = (!faults.is_empty()).then(|| Ok(faults.join("\n")));
        scope.session.revision.document += 1;
        scope.session.revision.picture += 1;
        scope.canvas.cross_fade(CROSS_FADE);
        let caption = Caption::new(&clip);
        self.playing = Some(Playing { clip, caption, began: Instant::now(), frame: 0 });
    }

    fn pass_over(&mut self, error: &Error, scope: &mut Scope<'_>) {
        log::warn!("{error}");
        self.faults.truncate(MAX_FAULTS - 1);
        self.faults.push(format!("Passed over: {}", error.message()));
        scope.session.tell(self.faults.join("\n"));
    }
}

impl Tool for Demo {
    fn update(&mut self, response: &Response, scope: &mut Scope<'_>) {
        scope.canvas.is_paused = false;
        if !scope.session.is_demo {
            if self.preparing.is_pending() || self.playing.is_some() {
                *self = Self::new(self.folder.take());
            }
            return;
        }
        // The clock is read once, so that a clip is either over or asks for its next frame.
        let now = Instant::now();
        let played = |it: &Playing| now.duration_since(it.began).as_secs_f64();
        let is_over = |it: &Playing| played(it) >= it.clip.seconds();
        if self.playing.as_ref().is_none_or(is_over)
            && let Some(Ok((playlist, clip))) = self.preparing.take()
        {
            self.playlist = Some(playlist);
            match clip {
                Some(Ok(clip)) => self.begin(clip, scope),
                Some(Err(error)) => self.pass_over(&error, scope),
                None => {}
            }
        }
        self.prepare(scope);
        let Some(playing) = &mut self.playing else {
            scope.canvas.is_paused = true;
            let words = "Getting the first scene ready";
            let font = FontId::proportional(16.0);
            let painter = scope.context.layer_painter(response.layer_id);
            painter.text(
                response.rect.center(),
                Align2::CENTER_CENTER,
                words,
                font,
                Color32::DARK_GRAY,
            );
            return;
        };
        let seconds = played(playing);
        let (frame, wait) = playing.clip.frame_at(seconds);
        if std::mem::replace(&mut playing.frame, frame) != frame {
            match playing.clip.scene(frame) {
                Ok(scene) => scope.session.show_played(scene),
                Err(error) => scope.session.tell(error.message()),
            }
        }
        let wait = if seconds < CROSS_FADE.into() { 0.0 } else { wait };
        // Once the clip is over, the task that makes the next one wakes the window.
        if let Ok(wait) = Duration::try_from_secs_f64(wait) {
            scope.context.request_repaint_after(wait);
        }
    }

    fn overlay(&mut self, ui: &Ui, _: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        if let Some(Playing { caption, began, .. }) = &self.playing {
            let opacity = (began.elapsed().as_secs_f32() / CROSS_FADE).min(1.0);
            caption.paint(&ui.painter_at(camera.rect), camera.rect, scope.scene(), opacity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::unobserved;
    use crate::{Backend, Device, Job};

    #[test]
    fn the_tour_says_what_changes_and_never_shows_a_blank() {
        let device = Device::new(Backend::Cpu).unwrap();
        let small = [("render.size", "64x36"), ("render.samples", "1e5")];
        let scenes =
            Vec::from_iter(playlist::tour().map(|it| it.unwrap().with_all(small).unwrap()));
        for (index, scene) in scenes.iter().enumerate() {
            let clip = pollster::block_on(Clip::new(
                scene,
                scenes.get(index + 1),
                &device,
                &mut unobserved,
            ))
            .unwrap();
            let caption = Caption::new(&clip);
            let mut said = Vec::new();
            for seventh in 0..=7 {
                let frame =
                    clip.scene(clip.frame_at(clip.seconds() * f64::from(seventh) / 7.0).0).unwrap();
                let job = Job::new(&frame, &device).unwrap();
                let (_, report) = job.observed_picture(&mut unobserved).unwrap();
                assert!(report.warnings.is_empty(), "{}: {:?}", scene.name(), report.warnings);
                said.push(caption.numbers(&frame));
            }
            said.dedup();
            assert!(said.len() > 4, "{}: {said:?}", scene.name());
        }
    }
}
