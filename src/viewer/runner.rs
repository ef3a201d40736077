//! Work that runs beside the window. No other file of the viewer starts a thread.
//!
//! The window never waits for a task while it is open. It looks for the result in each frame, and
//! a task that ends asks for one more frame. A task is a future: natively it has a thread to itself,
//! and in a browser it takes turns with the frames.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, TryRecvError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::platform::IS_BROWSER;
use crate::platform::threads::locked;
use crate::progress::{Observer, Progress};

/// Starts tasks. The default one has no window to wake.
#[derive(Clone, Default)]
pub struct Runner {
    /// It asks the window for a frame.
    pub waker: Option<Arc<dyn Fn() + Send + Sync>>,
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
        if let Some(wake) = &self.waker {
            wake();
        }
    }

    /// Starts `work`. All that it captures is dropped before its result arrives.
    pub fn start<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(&mut Observer<'_>) -> Result<T> + Send + 'static,
    ) -> Pending<T> {
        let (sender, result) = mpsc::channel();
        let task = Pending { result: Some(result), state: Arc::default() };
        let state = task.state.clone();
        let runner = self.clone();
        spawn(async move || {
            let mut observer = |progress: Progress| {
                *locked(&state.progress) = Some(progress);
                match state.is_stopped.load(Ordering::Relaxed) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            };
            let result = work(&mut observer).await;
            if sender.send(result).is_ok() {
                runner.wake();
            }
        });
        task
    }
}

#[cfg(not(target_family = "wasm"))]
fn spawn(work: impl AsyncFnOnce() + Send + 'static) {
    std::thread::spawn(move || crate::platform::threads::block_on(work()));
}

/// Polls `work` once in each turn of the browser's event loop. `spawn_local` alone would poll it
/// again as soon as it paused, before any input or frame.
#[cfg(target_family = "wasm")]
fn spawn(work: impl AsyncFnOnce() + 'static) {
    use std::task::Poll;

    wasm_bindgen_futures::spawn_local(async move {
        let mut work = std::pin::pin!(work());
        let mut is_done = false;
        while !is_done {
            next_turn().await;
            let mut was_polled = false;
            is_done = std::future::poll_fn(|context| {
                if std::mem::replace(&mut was_polled, true) {
                    return Poll::Ready(false);
                }
                work.as_mut().poll(context).map(|()| true)
            })
            .await;
        }
    });
}

/// Waits for a message to itself. A timer would wait 4 ms, and a second in a hidden tab.
#[cfg(target_family = "wasm")]
async fn next_turn() {
    thread_local! {
        static CHANNELS: std::cell::RefCell<Vec<web_sys::MessageChannel>> = Default::default();
    }
    let channel = CHANNELS.with_borrow_mut(Vec::pop);
    let channel = channel
        .unwrap_or_else(|| web_sys::MessageChannel::new().expect("every browser has channels"));
    let message = web_sys::js_sys::Promise::new(&mut |resolve, _| {
        channel.port1().set_onmessage(Some(&resolve));
        _ = channel.port2().post_message(&false.into());
    });
    _ = wasm_bindgen_futures::JsFuture::from(message).await;
    CHANNELS.with_borrow_mut(|channels| channels.push(channel));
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

    /// Takes the result, if it comes within `timeout`. A browser cannot wait at all.
    pub fn wait(&mut self, timeout: Duration) -> Option<Result<T>> {
        let receiver = self.result.as_ref()?;
        let received = match receiver.try_recv() {
            Err(TryRecvError::Empty) if IS_BROWSER => return None,
            Err(TryRecvError::Empty) => receiver.recv_timeout(timeout),
            other => other.map_err(|_| RecvTimeoutError::Disconnected),
        };
        let result = match received {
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
        let mut endless = runner.start(async |observer| -> Result<()> {
            while observer(Progress::planning(1, 2)).is_continue() {}
            Err(Error::cancelled())
        });
        assert!(endless.take().is_none() && endless.is_pending());
        endless.stop();
        let error = endless.wait(Duration::MAX).unwrap().unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Cancelled);
        assert_eq!((endless.progress().unwrap().done, endless.is_pending()), (1, false));

        assert_eq!(runner.start(async |_| Ok(7)).wait(Duration::MAX).unwrap().unwrap(), 7);
        let mut broken = runner.start::<()>(async |_| std::panic::resume_unwind(Box::new(())));
        assert!(broken.wait(Duration::MAX).unwrap().is_err());
    }
}
