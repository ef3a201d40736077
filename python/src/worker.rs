//! Long work runs on a thread of its own, since only Python's main thread can hear Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use frond::{Observer, Progress};
use pyo3::prelude::*;

use crate::errors::{FrondError, raised};

/// The time between looks for a signal.
const POLL: Duration = Duration::from_millis(50);

/// How long stopped work gets to remove its files. Any that takes longer ends in the background.
const GRACE: Duration = Duration::from_secs(1);

/// That of a main thread, which the command runs the same code on.
const STACK_BYTES: usize = 8 << 20;

/// Is called with a stage's name, the work done, the work in all, and its unit.
pub type Listener<'py> = Option<Bound<'py, PyAny>>;

#[derive(Default)]
struct Shared {
    is_stopped: AtomicBool,
    unreported: Mutex<Option<Progress>>,
}

impl Shared {
    fn observe(&self, progress: Progress) -> ControlFlow<()> {
        *self.unreported.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        if self.is_stopped.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn report(&self, listener: &Listener<'_>) -> PyResult<()> {
        let unreported = self.unreported.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let (Some(listener), Some(Progress { stage, done, total, unit, .. })) =
            (listener, unreported)
        {
            listener.call1((format!("{stage:?}").to_lowercase(), done, total, unit))?;
        }
        Ok(())
    }
}

/// Waits for `work` without the GIL. An exception from a signal or from `listener` stops it.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    listener: Listener<'_>,
    work: impl FnOnce(&mut Observer<'_>) -> frond::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let shared = Arc::new(Shared::default());
    let theirs = shared.clone();
    thread::Builder::new().name("frond".to_owned()).stack_size(STACK_BYTES).spawn(move || {
        _ = sender.send(work(&mut |progress| theirs.observe(progress)));
    })?;
    loop {
        match wait(py, &mut receiver, POLL) {
            Ok(outcome) => return shared.report(&listener).and(outcome.map_err(raised)),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(FrondError::new_err("frond panicked; standard error has the cause"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(exception) = py.check_signals().and_then(|()| shared.report(&listener)) {
            shared.is_stopped.store(true, Ordering::Relaxed);
            _ = wait(py, &mut receiver, GRACE);
            return Err(exception);
        }
    }
}

fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    longest: Duration,
) -> Result<T, RecvTimeoutError> {
    py.detach(move || receiver.recv_timeout(longest))
}
