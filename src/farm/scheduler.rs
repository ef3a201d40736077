//! Running work on several devices at once, each on a thread of its own.
//!
//! The calling thread hands out assignments, and sleeps until one of them reports progress or ends.
//! Both the frames of an animation and the pieces of one picture are shared out in this way.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{Scope, ScopedJoinHandle};

use crate::progress::{Observer, Progress, Stage};

/// Runs assignments that each have a key `K`, and give a `T`. Dropping it halts them.
pub struct Scheduler<'scope, 'env, K, T> {
    scope: &'scope Scope<'scope, 'env>,
    assignments: Vec<Assignment<'scope, K, T>>,
    is_halted: Arc<AtomicBool>,
    /// It holds at most one signal, since one look covers everything that has happened.
    wake: SyncSender<()>,
    woken: Receiver<()>,
}

pub struct Assignment<'scope, K, T> {
    pub key: K,
    status: Arc<Status>,
    thread: ScopedJoinHandle<'scope, T>,
}

#[derive(Default)]
struct Status {
    /// The bits of an f64.
    share_drawn: AtomicU64,
    has_ended: AtomicBool,
}

/// A thread's link to its scheduler. It reports the thread's end when dropped, so also after a
/// panic.
struct Reporter {
    status: Arc<Status>,
    is_halted: Arc<AtomicBool>,
    wake: SyncSender<()>,
}

impl<'scope, 'env, K, T: Send + 'scope> Scheduler<'scope, 'env, K, T> {
    pub fn new(scope: &'scope Scope<'scope, 'env>) -> Self {
        let (wake, woken) = mpsc::sync_channel(1);
        Self { scope, assignments: Vec::new(), is_halted: Arc::default(), wake, woken }
    }

    /// Starts `work`. The observer that it is given stops it after [`Self::halt`].
    pub fn start(&mut self, key: K, work: impl FnOnce(&mut Observer<'_>) -> T + Send + 'scope) {
        let status = Arc::new(Status::default());
        let reporter = Reporter {
            status: status.clone(),
            is_halted: self.is_halted.clone(),
            wake: self.wake.clone(),
        };
        let thread = self.scope.spawn(move || work(&mut |progress| reporter.observe(progress)));
        self.assignments.push(Assignment { key, status, thread });
    }

    /// Returns the assignments that have not been joined, in the order that they were started.
    pub fn assignments(&self) -> &[Assignment<'scope, K, T>] {
        &self.assignments
    }

    /// Sleeps until some assignment has progressed or ended. At least one must be running.
    pub fn wait(&self) {
        _ = self.woken.recv();
    }

    /// Waits for the assignment at `index` to end, and returns its key and its result.
    pub fn join(&mut self, index: usize) -> (K, T) {
        let Assignment { key, thread, .. } = self.assignments.remove(index);
        (key, thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }

    /// Asks every assignment to stop at its next report.
    pub fn halt(&self) {
        self.is_halted.store(true, Ordering::Relaxed);
    }
}

impl<K, T> Drop for Scheduler<'_, '_, K, T> {
    fn drop(&mut self) {
        self.is_halted.store(true, Ordering::Relaxed);
    }
}

impl<K, T> Assignment<'_, K, T> {
    /// Returns how much of its drawing is done, from 0 to 1.
    pub fn share_drawn(&self) -> f64 {
        f64::from_bits(self.status.share_drawn.load(Ordering::Relaxed))
    }

    pub fn has_ended(&self) -> bool {
        self.status.has_ended.load(Ordering::SeqCst)
    }
}

impl Reporter {
    fn observe(&self, progress: Progress) -> ControlFlow<()> {
        if progress.stage == Stage::Drawing {
            self.status.share_drawn.store(progress.share().to_bits(), Ordering::Relaxed);
        }
        _ = self.wake.try_send(());
        if self.is_halted.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.status.has_ended.store(true, Ordering::SeqCst);
        _ = self.wake.try_send(());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_and_ends_wake_the_caller_and_a_halt_stops_the_work() {
        let half = Progress { stage: Stage::Drawing, done: 1, total: 2, unit: "samples" };
        std::thread::scope(|scope| {
            let mut scheduler = Scheduler::new(scope);
            scheduler.start("endless", move |observer| {
                while observer(half).is_continue() {}
                1
            });
            scheduler.start("silent", |_| 2);
            while !(scheduler.assignments()[0].share_drawn() == 0.5
                && scheduler.assignments()[1].has_ended())
            {
                scheduler.wait();
            }
            assert_eq!(scheduler.join(1), ("silent", 2));
            assert!(!scheduler.assignments()[0].has_ended());
            scheduler.halt();
            assert_eq!(scheduler.join(0), ("endless", 1));
        });
    }

    #[test]
    #[should_panic(expected = "in the work")]
    fn a_panic_wakes_the_caller_and_reaches_it() {
        std::thread::scope(|scope| {
            let mut scheduler = Scheduler::<(), ()>::new(scope);
            scheduler.start((), |_| panic!("in the work"));
            while !scheduler.assignments()[0].has_ended() {
                scheduler.wait();
            }
            scheduler.join(0);
        });
    }
}
