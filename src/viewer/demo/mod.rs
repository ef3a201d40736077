//! An unattended show. While one scene plays, a thread of its own gets the next ready.

mod caption;
pub mod playlist;
mod stop;
mod tour;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use egui::{Align2, Color32, FontId, Painter, Rect};

use crate::device::{Backend, Device, DeviceOptions};
use crate::document::scene::Scene;
use crate::error::Result;
use caption::Caption;
use stop::Stop;

/// The seconds in which one scene gives way to the next.
pub const CROSS_FADE: f32 = 1.5;

/// Between two looks for a scene that is not ready, and between two for a folder with nothing to play.
const POLL: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_secs(2);

/// The most scenes that one notice names.
const MAX_FAULTS: usize = 4;

/// The picture's size in pixels. The thread ends once nothing else holds it.
type Size = Mutex<[u32; 2]>;

pub struct Demo {
    folder: Option<PathBuf>,
    size: Arc<Size>,
    arriving: Option<Receiver<Result<Stop>>>,
    playing: Option<Playing>,
    /// Of the scenes that were passed over since the last began.
    faults: Vec<String>,
}

struct Playing {
    stop: Stop,
    caption: Caption,
    began: Instant,
    /// The frame on show.
    frame: u32,
}

/// What the window is to do next.
#[derive(Default)]
pub struct Cue {
    pub scene: Option<Scene>,
    /// Whether that begins another stop.
    pub is_new: bool,
    /// Of a scene that was passed over.
    pub fault: Option<String>,
    /// Until the next cue.
    pub wait: Duration,
}

impl Demo {
    /// Of the scenes in `folder`, or else of frond's own tour.
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, size: Arc::default(), arriving: None, playing: None, faults: Vec::new() }
    }

    /// For a picture of this `size`.
    pub fn cue(&mut self, size: [u32; 2]) -> Cue {
        *self.size.lock().unwrap_or_else(PoisonError::into_inner) = size;
        let arriving = self.arriving.get_or_insert_with(|| {
            let (sender, arriving) = mpsc::sync_channel(0);
            let folder = self.folder.clone();
            let size = Arc::downgrade(&self.size);
            std::thread::spawn(move || prepare(folder.as_deref(), &size, &sender));
            arriving
        });
        let mut cue = Cue { wait: POLL, ..Cue::default() };
        let is_over = |it: &Playing| it.began.elapsed().as_secs_f64() >= it.stop.seconds();
        match self.playing.as_ref().is_none_or(is_over).then(|| arriving.try_recv()) {
            Some(Ok(Ok(stop))) => {
                cue.fault =
                    (!self.faults.is_empty()).then(|| std::mem::take(&mut self.faults).join("\n"));
                let caption = Caption::new(&stop);
                let began = Instant::now();
                self.playing = Some(Playing { stop, caption, began, frame: 0 });
                cue.is_new = true;
            }
            Some(Ok(Err(error))) => {
                log::warn!("{error}");
                self.faults.truncate(MAX_FAULTS - 1);
                self.faults.push(format!("Passed over: {}", error.message()));
                cue.fault = Some(self.faults.join("\n"));
            }
            Some(Err(_)) | None => {}
        }
        if let Some(playing) = &mut self.playing {
            let seconds = playing.began.elapsed().as_secs_f64();
            let (frame, wait) = playing.stop.frame_at(seconds);
            if std::mem::replace(&mut playing.frame, frame) != frame {
                let scene = playing.stop.scene(frame);
                cue.scene = scene.map_err(|error| cue.fault = Some(error.message().into())).ok();
            }
            let wait = if seconds < CROSS_FADE.into() { 0.0 } else { wait };
            cue.wait = Duration::try_from_secs_f64(wait).unwrap_or(POLL);
        }
        cue
    }

    pub fn has_begun(&self) -> bool {
        self.playing.is_some()
    }

    /// The caption over `scene`, which the last cue gave.
    pub fn paint(&self, painter: &Painter, rect: Rect, scene: &Scene) {
        let Some(Playing { caption, began, .. }) = &self.playing else {
            let words = "Getting the first scene ready";
            let font = FontId::proportional(16.0);
            painter.text(rect.center(), Align2::CENTER_CENTER, words, font, Color32::DARK_GRAY);
            return;
        };
        caption.paint(painter, rect, scene, (began.elapsed().as_secs_f32() / CROSS_FADE).min(1.0));
    }
}

/// Sends stop after stop until nobody listens. The folder is read again on each round.
fn prepare(
    folder: Option<&Path>,
    size: &Weak<Size>,
    sender: &SyncSender<Result<Stop>>,
) -> Option<()> {
    // On the CPU, so that the thread holds no GPU when the window closes.
    let options = DeviceOptions { backend: Backend::Cpu, threads: Some(1), ..Default::default() };
    let device = Device::open(&options).map_err(|error| _ = sender.send(Err(error))).ok()?;
    let observer = &mut |_| {
        if size.strong_count() > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    loop {
        let scenes: Box<dyn Iterator<Item = Result<Scene>>> = match folder.map(playlist::scenes) {
            None => Box::new(tour::scenes()),
            Some(Ok(scenes)) => Box::new(scenes),
            Some(Err(error)) => Box::new(std::iter::once(Err(error))),
        };
        let mut scenes = scenes.peekable();
        let mut has_played = false;
        while let Some(scene) = scenes.next() {
            let size = format!("{:?}", *size.upgrade()?.lock().ok()?);
            let next = scenes.peek().and_then(|next| next.as_ref().ok());
            let sized = scene.and_then(|scene| scene.with("render.size", &size));
            let stop = sized.and_then(|scene| Stop::new(&scene, next, &device, observer));
            has_played |= stop.is_ok();
            sender.send(stop).ok()?;
        }
        if !has_played {
            size.upgrade()?;
            std::thread::sleep(RETRY);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Job;
    use crate::progress::unobserved;

    #[test]
    fn the_tour_says_what_changes_and_never_shows_a_blank() {
        let device = Device::new(Backend::Cpu).unwrap();
        let small = [("render.size", "64x36"), ("render.samples", "1e5")];
        let scenes = Vec::from_iter(tour::scenes().map(|it| it.unwrap().with_all(small).unwrap()));
        for (index, scene) in scenes.iter().enumerate() {
            let stop = Stop::new(scene, scenes.get(index + 1), &device, &mut unobserved).unwrap();
            let caption = Caption::new(&stop);
            let mut said = Vec::new();
            for seventh in 0..=7 {
                let frame =
                    stop.scene(stop.frame_at(stop.seconds() * f64::from(seventh) / 7.0).0).unwrap();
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
