//! Showing progress, and stopping the work when a signal has come.

use std::io::{IsTerminal, stderr};
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use frond::{Progress, Stage};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::console::{remark, with_prefix};
use super::failure::{Failure, Outcome, catch_signals, signal};
use super::progress_lines::{PATIENCE, ProgressLines};

/// Scanning an orbit takes about a third as long as drawing it.
const PLANNING_SHARE: f64 = 0.25;

/// A bar on standard error, if that is a terminal. It clears itself when dropped.
pub struct Monitor {
    bar: ProgressBar,
    lines: Option<ProgressLines>,
    /// The share of all the work that the reports are about.
    span: Range<f64>,
    /// Names the picture, where there are several.
    label: Option<String>,
    /// The stage that is being timed, since when, and the share that was done by then.
    timed: Option<(Stage, Instant, f64)>,
}

impl Monitor {
    pub fn new() -> Self {
        catch_signals();
        let style = ProgressStyle::with_template("{prefix} {bar:24} {percent:>3}% {wide_msg}");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, lines: None, span: 0.0..1.0, label: None, timed: None }
    }

    /// Makes a monitor that, off a terminal, prints the lines that farm managers look for.
    pub fn with_lines() -> Self {
        Self::for_planning(PLANNING_SHARE)
    }

    /// Does the same, where a pass of planning is this share of the work.
    pub fn for_planning(share: f64) -> Self {
        let mut monitor = Self::new();
        monitor.lines = (!stderr().is_terminal()).then(|| ProgressLines::new(share));
        monitor
    }

    /// Takes all the work to be that which follows, without lowering the percentage of the lines.
    pub fn rebase(&mut self) {
        self.lines.iter_mut().for_each(ProgressLines::rebase);
    }

    /// Goes on to another share of all the work.
    pub fn enter(&mut self, span: Range<f64>, label: Option<String>) {
        self.lines.iter_mut().for_each(|lines| lines.enter(&span));
        self.span = span;
        self.label = label;
    }

    /// Keeps work that took no time out of the estimate.
    pub fn skip(&mut self) {
        self.timed = None;
    }

    pub fn observe(&mut self, progress: Progress) -> ControlFlow<()> {
        let own = progress.share();
        let drawn = if progress.stage == Stage::Planning { 0.0 } else { own };
        let overall = self.span.start + (self.span.end - self.span.start) * drawn;
        match &mut self.lines {
            Some(lines) if progress.stage == Stage::Planning => lines.plan(own),
            Some(lines) => lines.draw(own),
            None => {}
        }
        if let Some(label) = self.label.clone() {
            self.draw_bar(Stage::Drawing, &label, overall, None);
        } else {
            let name = match progress.stage {
                Stage::Planning => "Planning",
                Stage::Encoding => "Encoding",
                _ => "Drawing",
            };
            self.draw_bar(progress.stage, name, own, Some(progress));
        }
        if signal() == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Shows work that is done elsewhere.
    pub fn show(&mut self, label: &str, share: f64) {
        self.lines.iter_mut().for_each(|lines| lines.draw(share));
        self.draw_bar(Stage::Drawing, label, share, None);
    }

    /// Fails once a signal has come.
    pub fn check(&self) -> Outcome {
        if signal() == 0 {
            Ok(())
        } else {
            Err(Failure::Stopped("stopped before the work was finished".to_owned()))
        }
    }

    pub fn remark(&self, line: impl std::fmt::Display) {
        self.bar.suspend(|| remark(line));
    }

    /// Prints 100%. Nothing else does, so that a manager never takes an unwritten file for done.
    pub fn finish(self) {
        if self.lines.is_some() {
            remark("Progress: 100%");
        }
    }

    /// Finishes a command that is silent unless it takes long.
    pub fn finish_if_shown(self) {
        if self.lines.as_ref().is_some_and(ProgressLines::has_printed) {
            self.finish();
        }
    }

    fn draw_bar(&mut self, stage: Stage, name: &str, share: f64, counted: Option<Progress>) {
        let timed = self.timed.filter(|(timed, _, before)| *timed == stage && *before <= share);
        let (_, began, before) =
            *self.timed.insert(timed.unwrap_or((stage, Instant::now(), share)));
        if began.elapsed() < PATIENCE {
            return;
        }
        self.bar.update(|state| {
            state.set_len(1000);
            state.set_pos((1000.0 * share) as u64);
        });
        self.bar.set_prefix(name.to_owned());
        let pace = (share - before) / began.elapsed().as_secs_f64();
        let rate = counted.map(|progress| {
            format!("{} {}/s, ", with_prefix(pace * progress.total as f64), progress.unit)
        });
        let left = Duration::try_from_secs_f64((1.0 - share) / pace);
        self.bar.set_message(
            left.map(|left| format!("{}{} left", rate.unwrap_or_default(), HumanDuration(left)))
                .unwrap_or_default(),
        );
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
