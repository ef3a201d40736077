//! Slow work that the window waits for without standing still.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use super::worker::Waker;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::progress::Observer;

/// Starts such work.
#[derive(Clone)]
pub struct Background {
    device: Device,
    waker: Waker,
}

/// Results that are on their way. Dropping it stops the work.
pub struct Pending<T> {
    results: Receiver<Result<T>>,
    left: usize,
    _wanted: Arc<()>,
}

impl Background {
    /// The work is done on the CPU, so that no thread holds a GPU when the window closes.
    pub fn new(device: &Device, waker: &Waker) -> Self {
        Self { device: Device { gpu: None, ..device.clone() }, waker: waker.clone() }
    }

    pub fn start<T: Send + 'static>(
        &self,
        work: impl Fn(&Device, &mut Observer<'_>) -> Result<T> + Send + 'static,
    ) -> Pending<T> {
        self.start_each(1, move |_, device, observer| work(device, observer))
    }

    /// Runs `work` for each index below `count`, in turn.
    pub fn start_each<T: Send + 'static>(
        &self,
        count: usize,
        work: impl Fn(usize, &Device, &mut Observer<'_>) -> Result<T> + Send + 'static,
    ) -> Pending<T> {
        let Self { device, waker } = self.clone();
        let (sender, results) = mpsc::channel();
        let wanted = Arc::new(());
        let watched = Arc::downgrade(&wanted);
        std::thread::spawn(move || {
            let device = device.for_background();
            let mut observer = |_| match watched.strong_count() {
                0 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            };
            (0..count).try_for_each(|index| {
                let result = device.clone().and_then(|device| work(index, &device, &mut observer));
                sender.send(result).ok().map(|()| waker())
            });
        });
        Pending { results, left: count, _wanted: wanted }
    }
}

impl<T> Pending<T> {
    /// The next result, if it has come.
    pub fn take(&mut self) -> Option<Result<T>> {
        let result = match self.results.try_recv() {
            Ok(result) => result,
            Err(TryRecvError::Disconnected) if self.left > 0 => {
                Err(Error::device("work in the background stopped before its end"))
            }
            Err(_) => return None,
        };
        self.left -= 1;
        Some(result)
    }

    pub fn is_done(&self) -> bool {
        self.left == 0
    }
}
