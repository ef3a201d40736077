//! What passes between the window's thread and the one that draws.

use std::ops::ControlFlow;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::document::scene::Scene;
use crate::error::Error;
use crate::math::bounds::Bounds;
use crate::progress::Progress;
use crate::scene::levels::Levels;

/// Asks the window for a frame, from any thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

#[derive(Clone)]
pub struct Request {
    pub scene: Scene,
    pub size: [u32; 2],
    /// Comes back with each picture, to tell what it is of.
    pub revision: Revision,
}

/// Counts of three kinds of change, which tell how far a picture is out of date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Revision {
    /// Another scene was opened.
    pub document: u64,
    /// Something other than the view changed.
    pub content: u64,
    /// Anything in the picture changed, the view included.
    pub picture: u64,
}

/// A picture on the display's device.
#[derive(Clone)]
pub struct Layer {
    pub texture: wgpu::Texture,
    /// With its view resolved, and at the texture's size.
    pub scene: Scene,
    pub levels: Option<Levels>,
}

/// The answer to a request.
#[derive(Clone)]
pub struct DisplayFrame {
    /// From the bottom. Together they fill the view.
    pub layers: Vec<Layer>,
    /// With its view resolved.
    pub scene: Scene,
    pub revision: Revision,
    pub extent: Option<Bounds>,
    /// Whether it is the finished picture, as `render` would draw it.
    pub is_exact: bool,
}

/// What the worker has to tell.
#[derive(Clone, Default)]
pub struct Status {
    pub is_busy: bool,
    pub progress: Option<Progress>,
    /// In the progress's units, each second.
    pub rate: f64,
    pub warnings: Vec<String>,
    pub failure: Option<(Revision, Error)>,
}

#[derive(Default)]
struct Mailbox {
    request: Option<Request>,
    frame: Option<DisplayFrame>,
    status: Status,
    is_closed: bool,
}

impl Mailbox {
    fn is_quiet(&mut self) -> bool {
        self.request.is_none() && !self.is_closed
    }
}

pub struct Shared {
    mailbox: Mutex<Mailbox>,
    changed: Condvar,
    waker: Waker,
}

impl Shared {
    pub fn new(waker: &Waker) -> Self {
        Self { mailbox: Mutex::default(), changed: Condvar::new(), waker: waker.clone() }
    }

    fn lock(&self) -> MutexGuard<'_, Mailbox> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It takes the place of any that is still waiting.
    pub fn request(&self, request: Request) {
        let mut mailbox = self.lock();
        mailbox.request = Some(request);
        mailbox.status.is_busy = true;
        self.changed.notify_one();
    }

    pub fn collect(&self) -> (Option<DisplayFrame>, Status) {
        let mut mailbox = self.lock();
        (mailbox.frame.take(), mailbox.status.clone())
    }

    pub fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_one();
    }

    /// Waits for the next request. There is none once the window has closed.
    pub fn next_request(&self) -> Option<Request> {
        let waiting = self.changed.wait_while(self.lock(), Mailbox::is_quiet);
        let mut mailbox = waiting.unwrap_or_else(PoisonError::into_inner);
        mailbox.request.take().filter(|_| !mailbox.is_closed)
    }

    /// Whether so much `time` goes by with no request.
    pub fn stays_quiet(&self, time: Duration) -> bool {
        let waiting = self.changed.wait_timeout_while(self.lock(), time, Mailbox::is_quiet);
        waiting.unwrap_or_else(PoisonError::into_inner).0.is_quiet()
    }

    /// Work stops for a newer request once `deadline` has passed.
    pub fn goes_on(&self, deadline: Instant) -> ControlFlow<()> {
        let mailbox = self.lock();
        if mailbox.is_closed || mailbox.request.is_some() && Instant::now() >= deadline {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Hands the window any `frame`, and what `report` makes of the status.
    pub fn post(&self, frame: Option<DisplayFrame>, report: impl FnOnce(&mut Status)) {
        let mut mailbox = self.lock();
        mailbox.frame = frame.or(mailbox.frame.take());
        report(&mut mailbox.status);
        drop(mailbox);
        (self.waker)();
    }

    /// Says how the work on a request has ended.
    pub fn conclude(&self, failure: Option<(Revision, Error)>) {
        let mut mailbox = self.lock();
        (mailbox.status.is_busy, mailbox.status.failure) = (mailbox.request.is_some(), failure);
        drop(mailbox);
        (self.waker)();
    }
}
