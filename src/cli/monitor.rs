//! Showing progress, and turning a signal into an orderly stop.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use frond::{Progress, Stage};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::numbers::with_prefix;

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(250);

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The signal that asked for a stop, or 0.
pub fn signal() -> u8 {
    SIGNAL.load(Ordering::Relaxed) as u8
}

/// A bar on standard error, if that is a terminal. It clears itself when dropped.
pub struct Monitor {
    bar: ProgressBar,
    stage: Option<(Stage, Instant)>,
}

impl Monitor {
    pub fn new() -> Self {
        let is_stopping = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // A second signal ends the process at once. If these fail, the first one does.
            _ = signal_hook::flag::register_conditional_shutdown(
                signal,
                128 + signal,
                is_stopping.clone(),
            );
            _ = signal_hook::flag::register(signal, is_stopping.clone());
            _ = signal_hook::flag::register_usize(signal, SIGNAL.clone(), signal as usize);
        }
        let style = ProgressStyle::with_template("{prefix} {bar:24} {percent:>3}% {wide_msg}");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, stage: None }
    }

    pub fn observe(&mut self, progress: Progress) -> ControlFlow<()> {
        let began = self
            .stage
            .filter(|(stage, _)| *stage == progress.stage)
            .map_or_else(Instant::now, |(_, began)| began);
        self.stage = Some((progress.stage, began));
        if began.elapsed() > PATIENCE && progress.done > 0 {
            let rate = progress.done as f64 / began.elapsed().as_secs_f64();
            let left = Duration::try_from_secs_f64((progress.total - progress.done) as f64 / rate)
                .unwrap_or_default();
            self.bar.update(|state| {
                state.set_len(progress.total);
                state.set_pos(progress.done);
            });
            self.bar.set_prefix(if progress.stage == Stage::Planning {
                "Planning"
            } else {
                "Drawing"
            });
            self.bar.set_message(format!(
                "{} {}/s, {} left",
                with_prefix(rate),
                progress.unit,
                HumanDuration(left)
            ));
        }
        if signal() == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
