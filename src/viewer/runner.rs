//! Work that runs beside the window. No other file of the viewer starts a thread.
//!
//! The window never waits for a task while it is open. It looks for the result in each frame, and
//! a task that ends asks for one more frame.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use winit::event_loop::EventLoopProxy;

use crate::error::{Error, Result};
use crate::platform::threads::locked;
use crate::progress::{Observer, Progress};

/// Starts tasks. The default one has no window to wake.
#[derive(Clone, Default)]
pub struct Runner {
    pub window: Option<EventLoopProxy<()>>,
}

/// A result that is on its way. Dropping it stops the work. The default one is idle.
pub struct Pending<T> {
    result: Option<Receiver<Result<T>>>,
    state: Arc<State>,
}

/// What a task shares with its work.
#[derive(Default)]
struct State {
    progress: Mutex<Option<Progress>>,
    is_stopped: AtomicBool,
}

impl Runner {
    /// Asks the window for a frame, from any thread.
    pub fn wake(&self) {
        if let Some(window) = &self.window {
            _ = window.send_event(());
        }
    }

    /// Starts `work`. All that it captures is dropped before its result arrives.
    pub fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Observer<'_>) -> Result<T> + Send + 'static,
    ) -> Pending<T> {
        let (sender, result) = mpsc::channel();
        let task = Pending { result: Some(result), state: Arc::default() };
        let state = task.state.clone();
        let runner = self.clone();
        std::thread::spawn(move || {
            let result = work(&mut |progress| {
                *locked(&state.progress) = Some(progress);
                match state.is_stopped.load(Ordering::Relaxed) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
            if sender.send(result).is_ok() {
                runner.wake();
            }
        });
        task
    }
}

impl<T> Pending<T> {
    /// Whether it has a result that is still to be taken.
    pub fn is_pending(&self) -> bool {
        self.result.is_some()
    }

    pub fn progress(&self) -> Option<Progress> {
        *locked(&self.state.progress)
    }

    /// Tells the work to stop. Its result still arrives.
    pub fn stop(&self) {
        self.state.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Takes the result, if it has come. The task is then idle.
    pub fn take(&mut self) -> Option<Result<T>> {
        self.wait(Duration::ZERO)
    }

    /// Takes the result, if it comes within `timeout`.
    pub fn wait(&mut self, timeout: Duration) -> Option<Result<T>> {
        let result = match self.result.as_ref()?.recv_timeout(timeout) {
            Ok(result) => result,
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => {
                Err(Error::device("work in the background stopped before its end"))
            }
        };
        self.result = None;
        Some(result)
    }
}

impl<T> Default for Pending<T> {
    fn default() -> Self {
        Self { result: None, state: Arc::default() }
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        self.stop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_ends_with_its_result_a_stop_or_a_panic() {
        let runner = Runner::default();
        let mut endless = runner.start(|observer| -> Result<()> {
            while observer(Progress::planning(1, 2)).is_continue() {}
            Err(Error::cancelled())
        });
        assert!(endless.take().is_none() && endless.is_pending());
        endless.stop();
        let error = endless.wait(Duration::MAX).unwrap().unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Cancelled);
        assert_eq!((endless.progress().unwrap().done, endless.is_pending()), (1, false));

        assert_eq!(runner.start(|_| Ok(7)).wait(Duration::MAX).unwrap().unwrap(), 7);
        let mut broken = runner.start::<()>(|_| std::panic::resume_unwind(Box::new(())));
        assert!(broken.wait(Duration::MAX).unwrap().is_err());
    }
}
