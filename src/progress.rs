//! Reports on work under way.

use std::ops::ControlFlow;

use crate::error::{Error, Result};
use crate::platform::threads::pause;

/// What a job is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the view, the exposure or a reference orbit.
    Planning,
    /// Filling the Field.
    Drawing,
    /// Making a movie of finished frames.
    Encoding,
}

/// How far one stage has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that these figures are for.
    pub stage: Stage,
    /// Work finished.
    pub done: u64,
    /// Work in all.
    pub total: u64,
    /// What the work is counted in, such as "samples".
    pub unit: &'static str,
}

/// Hears of progress many times a second, and stops the work by returning `Break`.
///
/// It may be called on one of the device's threads, so it should return at once.
pub type Observer<'a> = dyn FnMut(Progress) -> ControlFlow<()> + Send + 'a;

impl Progress {
    /// Returns the share of the work that is finished, from 0 to 1.
    pub fn share(self) -> f64 {
        self.done as f64 / self.total.max(1) as f64
    }

    /// Returns whether all the work is finished.
    pub fn is_done(self) -> bool {
        self.done >= self.total
    }

    pub(crate) fn planning(done: u64, total: u64) -> Self {
        Self { stage: Stage::Planning, done, total, unit: "steps" }
    }

    /// Returns the progress of `whole`, when this is that of the piece of it that is under way.
    pub(crate) fn within(self, whole: Self) -> Self {
        let piece = self.total.max(1);
        let done = whole.done.saturating_mul(piece).saturating_add(self.done);
        Self { done, total: whole.total.saturating_mul(piece), ..self }
    }

    /// Tells `observer`, and fails if that stops the work.
    pub(crate) fn send(self, observer: &mut Observer<'_>) -> Result<()> {
        if observer(self).is_break() { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Does the same inside a planner or an engine, which may pause here.
    pub(crate) async fn report(self, observer: &mut Observer<'_>) -> Result<()> {
        self.send(observer)?;
        pause().await;
        Ok(())
    }
}

/// Observes nothing, and never stops the work.
pub(crate) fn unobserved(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
