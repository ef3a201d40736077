//! The `Progress: N%` lines that farm managers look for. They only ever rise.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::console::remark;

/// Work that ends sooner than this shows no bar. Plain lines come no more often.
pub const PATIENCE: Duration = Duration::from_millis(250);

pub struct ProgressLines {
    /// The last percentage that was printed.
    shown: Option<u32>,
    shown_at: Instant,
    /// The share that was spent before the spans began.
    base: f64,
    /// What the present picture has left of the scale.
    span: Range<f64>,
    /// The share of that which one long pass of planning takes.
    planning_share: f64,
    /// When the present pass of planning began, and how far it has come.
    pass: Option<(Instant, f64)>,
    is_drawing: bool,
}

impl ProgressLines {
    pub fn new(planning_share: f64) -> Self {
        Self {
            shown: None,
            shown_at: Instant::now(),
            base: 0.0,
            span: 0.0..1.0,
            planning_share,
            pass: None,
            is_drawing: false,
        }
    }

    pub fn has_printed(&self) -> bool {
        self.shown.is_some()
    }

    /// Gives the rest of the scale to the work that follows.
    pub fn rebase(&mut self) {
        self.base = self.shown_share();
        self.enter(&(0.0..1.0));
    }

    pub fn enter(&mut self, span: &Range<f64>) {
        let place = |share: f64| self.base + (1.0 - self.base) * share;
        self.span = place(span.start)..place(span.end);
        self.pass = None;
        self.is_drawing = false;
    }

    /// Shows a pass of planning. Nobody knows beforehand how many passes there are. Each begins
    /// where the last line left off, so one that is too quick to print takes none of the scale. One
    /// that comes already finished is from an earlier run, and takes its full share.
    pub fn plan(&mut self, done: f64) {
        if self.is_drawing {
            return;
        }
        let pass = self.pass.filter(|(_, before)| *before <= done);
        if pass.is_none() {
            self.drop_what_is_shown();
            if done == 1.0 {
                self.span.start += self.planning_share * (self.span.end - self.span.start);
                self.pass = None;
                return;
            }
        }
        let began = pass.map_or_else(Instant::now, |(began, _)| began);
        self.pass = Some((began, done));
        if began.elapsed() > PATIENCE {
            self.print(self.planning_share * done, 0);
        }
    }

    pub fn draw(&mut self, done: f64) {
        if !std::mem::replace(&mut self.is_drawing, true) {
            self.drop_what_is_shown();
        }
        self.print(done, 1);
    }

    fn shown_share(&self) -> f64 {
        f64::from(self.shown.unwrap_or(0)) / 100.0
    }

    fn drop_what_is_shown(&mut self) {
        self.span.start = self.span.start.max(self.shown_share()).min(self.span.end);
    }

    /// Prints a line if one is due. `least` is the lowest percentage that is worth a first line.
    fn print(&mut self, done: f64, least: u32) {
        let share = self.span.start + (self.span.end - self.span.start) * done;
        let percent = ((100.0 * share) as u32).min(99);
        let has_risen = percent >= self.shown.map_or(least, |shown| shown + 1);
        if has_risen && self.shown_at.elapsed() > PATIENCE {
            remark(format_args!("Progress: {percent}%"));
            self.shown = Some(percent);
            self.shown_at = Instant::now();
        }
    }
}
