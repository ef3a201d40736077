//! Threads, and the waiting that they allow.
//!
//! Planners and engines are futures, which never block. They pause while a GPU is busy, and every
//! few milliseconds of other work. A native caller runs one to its end with [`block_on`]. A
//! browser, which has one thread and may not block it, polls the same future between its frames.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::task::{Context, Poll};
use std::thread::JoinHandle;
use std::time::Duration;

use futures_channel::oneshot;
pub use pollster::block_on;

use super::{IS_BROWSER, Instant};
use crate::error::{Error, Result};

const HAS_THREADS: bool = !IS_BROWSER;

/// Work pauses this often. It is under a frame of a display, and dwarfs the cost of a pause.
const PAUSE_INTERVAL: Duration = Duration::from_millis(10);

/// Returns the number of cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks a mutex, even one whose last holder panicked.
pub fn locked<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Blocks this thread. Only one that makes blocking calls for others, or shows a window, may.
pub fn sleep(time: Duration) {
    std::thread::sleep(time);
}

/// Hands control back to whoever polls this future, unless this thread has only just resumed.
pub async fn pause() {
    thread_local! {
        static RESUMED_AT: Cell<Instant> = Cell::new(Instant::now());
    }
    if RESUMED_AT.get().elapsed() < PAUSE_INTERVAL {
        return;
    }
    let mut has_paused = false;
    poll_fn(|context: &mut Context<'_>| {
        if std::mem::replace(&mut has_paused, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
    RESUMED_AT.set(Instant::now());
}

/// The threads that a device's parallel loops run on. Without threads, rayon runs them on the
/// caller's.
#[derive(Clone)]
pub struct Pool(Option<Arc<rayon::ThreadPool>>);

impl Pool {
    pub fn new(threads: usize) -> Result<Self> {
        if !HAS_THREADS {
            return Ok(Self(None));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool
            .map_err(|cause| Error::device(format!("cannot start {threads} threads: {cause}")))?;
        Ok(Self(Some(Arc::new(pool))))
    }

    pub fn threads(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Runs `work` with its parallel loops on these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Does the same for a future. No thread of the pool is held while the future is paused.
    pub async fn run<T: Send>(&self, work: impl Future<Output = T> + Send) -> T {
        let mut work = pin!(work);
        poll_fn(|context: &mut Context<'_>| {
            let waker = context.waker();
            self.install(|| work.as_mut().poll(&mut Context::from_waker(waker)))
        })
        .await
    }
}

type Call = Box<dyn FnOnce() + Send>;

/// A thread that makes blocking calls on behalf of futures.
pub struct Waiter(Option<(mpsc::Sender<Call>, JoinHandle<()>)>);

impl Waiter {
    pub fn new() -> Result<Self> {
        if !HAS_THREADS {
            return Ok(Self(None));
        }
        let (sender, calls) = mpsc::channel::<Call>();
        let thread =
            std::thread::Builder::new().spawn(|| calls.into_iter().for_each(|call| call()));
        let thread =
            thread.map_err(|cause| Error::device(format!("cannot start a thread: {cause}")))?;
        Ok(Self(Some((sender, thread))))
    }

    /// Returns what `call` does, which must not panic. Without threads, it must not block either.
    pub async fn run<T: Send + 'static>(&self, call: impl FnOnce() -> T + Send + 'static) -> T {
        let Some((calls, _)) = &self.0 else { return call() };
        let (sender, result) = oneshot::channel();
        _ = calls.send(Box::new(move || _ = sender.send(call())));
        result.await.expect("the thread answers every call")
    }
}

/// A call may hold a GPU, whose driver must not be in use as the process ends.
impl Drop for Waiter {
    fn drop(&mut self) {
        if let Some((calls, thread)) = self.0.take() {
            drop(calls);
            _ = thread.join();
        }
    }
}
