//! What a render tells its caller as it goes.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::platform::threads::locked;
use crate::progress::{Progress, Stage};
use crate::render::report::Report;
use crate::warning::{Warning, WarningKind};

/// Something that has happened in a [`Render`](crate::Render).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The progress of work that is no one frame's: measuring an animation, or encoding a movie.
    Progress(Progress),
    /// The progress of the frames. A still is one frame.
    Frame {
        /// The frame under way, or the earliest of those that several devices are drawing.
        frame: u32,
        /// How many frames' work lies before this progress.
        finished: usize,
        /// How many frames there are.
        count: usize,
        /// How far the next frame's work has come.
        progress: Progress,
    },
    /// A frame's files are written, or were finished already.
    FrameDone(&'a Report),
    /// A frame is passed over, since the only movies that need it are finished.
    FrameUnneeded,
    /// A movie is written.
    MovieDone(&'a Path),
    /// A frame starts afresh although this checkpoint lies beside it, since the render is not to
    /// resume.
    CheckpointIgnored(&'a Path),
    /// A warning that has not come before.
    Warning {
        /// What it says.
        warning: &'a Warning,
        /// The frame that it is about, if there are several.
        frame: Option<u32>,
    },
}

/// Hears of each [`Event`]. Returning `Break` stops whatever is left of the render.
pub type Listener<'a> = dyn FnMut(Event<'_>) -> ControlFlow<()> + Send + 'a;

impl Event<'_> {
    /// Returns the progress that a single bar would show. Several frames are counted whole.
    pub fn progress(self) -> Option<Progress> {
        match self {
            Self::Progress(progress) | Self::Frame { count: 1, progress, .. } => Some(progress),
            Self::Frame { finished, count, .. } => Some(Progress {
                stage: Stage::Drawing,
                done: finished as u64,
                total: count as u64,
                unit: "frames",
            }),
            _ => None,
        }
    }
}

/// Passes events to a listener, and each warning only once. A task's two callbacks can both hold
/// it.
pub struct Events<'a, 'b> {
    listener: Mutex<&'a mut Listener<'b>>,
    warnings: Mutex<Vec<(Warning, Option<u32>)>>,
    is_stopped: AtomicBool,
}

impl<'a, 'b> Events<'a, 'b> {
    pub fn new(listener: &'a mut Listener<'b>) -> Self {
        Self {
            listener: Mutex::new(listener),
            warnings: Mutex::default(),
            is_stopped: false.into(),
        }
    }

    pub fn send(&self, event: Event<'_>) {
        if locked(&self.listener)(event).is_break() {
            self.is_stopped.store(true, Ordering::Relaxed);
        }
    }

    /// Returns whether the listener has answered any event with `Break`.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// Sends an event on behalf of an observer, and returns that observer's answer.
    pub fn ask(&self, event: Event<'_>) -> ControlFlow<()> {
        self.send(event);
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn warn(&self, warning: Warning, frame: Option<u32>) {
        let mut warnings = locked(&self.warnings);
        if warnings.iter().all(|(earlier, _)| *earlier != warning) {
            self.send(Event::Warning { warning: &warning, frame });
            warnings.push((warning, frame));
        }
    }

    /// Warns that a device or an encoder was passed over.
    pub fn warn_of_fallback(&self, message: String, frame: Option<u32>) {
        self.warn(Warning::new(WarningKind::Fallback, message), frame);
    }

    pub fn finish_frame(&self, report: &Report, frame: Option<u32>) {
        for warning in &report.warnings {
            self.warn(warning.clone(), frame);
        }
        self.send(Event::FrameDone(report));
    }

    /// Returns every warning so far, each naming the frame in which it first came.
    pub fn into_warnings(self) -> Vec<Warning> {
        let placed = |(warning, frame): (Warning, Option<u32>)| match frame {
            Some(frame) => Warning::new(warning.kind, format!("in frame {frame}, {warning}")),
            None => warning,
        };
        let warnings = self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        warnings.into_iter().map(placed).collect()
    }
}
