//! What passes between the window's thread and the one that draws.

use std::future::poll_fn;
use std::ops::ControlFlow;
use std::pin::Pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_timer::Delay;

use crate::document::scene::Scene;
use crate::error::Error;
use crate::math::bounds::Bounds;
use crate::platform::Instant;
use crate::platform::threads::locked;
use crate::progress::Progress;
use crate::scene::Levels;
use crate::viewer::display::Texture;
use crate::viewer::runner::Runner;

#[derive(Clone)]
pub struct Request {
    pub scene: Scene,
    pub size: [u32; 2],
    /// It comes back with each picture, to tell what that is of.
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
    pub texture: Texture,
    /// The scene that it shows, with its view resolved, at the texture's size.
    pub scene: Scene,
    pub levels: Option<Levels>,
}

/// The answer to a request.
#[derive(Clone)]
pub struct DisplayFrame {
    /// The layers, from the bottom up. Together they fill the view.
    pub layers: Vec<Layer>,
    /// The scene that they show, with its view resolved.
    pub scene: Scene,
    pub revision: Revision,
    pub extent: Option<Bounds>,
    /// Whether it is the finished picture, as `render` would draw it.
    pub is_exact: bool,
}

/// How the render thread's work stands.
#[derive(Clone, Default)]
pub struct Status {
    pub is_busy: bool,
    pub progress: Option<Progress>,
    /// The speed, in the progress's units a second.
    pub rate: f64,
    pub warnings: Vec<String>,
    pub failure: Option<(Revision, Error)>,
}

#[derive(Default)]
struct Contents {
    request: Option<Request>,
    frame: Option<DisplayFrame>,
    status: Status,
    is_closed: bool,
    /// It wakes the render thread, if that is waiting.
    waker: Option<Waker>,
}

impl Contents {
    fn wake(&mut self) {
        if let Some(waker) = self.waker.take() {
            waker.wake();
        }
    }

    /// Is ready once there is a request, or the window has closed.
    fn poll_news(&mut self, context: &Context<'_>) -> Poll<()> {
        if self.request.is_some() || self.is_closed {
            return Poll::Ready(());
        }
        self.waker = Some(context.waker().clone());
        Poll::Pending
    }
}

pub struct Mailbox {
    contents: Mutex<Contents>,
    runner: Runner,
}

impl Mailbox {
    pub fn new(runner: &Runner) -> Self {
        Self { contents: Mutex::default(), runner: runner.clone() }
    }

    /// Posts a request, in place of any that is still waiting.
    pub fn request(&self, request: Request) {
        let mut contents = locked(&self.contents);
        contents.request = Some(request);
        contents.status.is_busy = true;
        contents.wake();
    }

    pub fn collect(&self) -> (Option<DisplayFrame>, Status) {
        let mut contents = locked(&self.contents);
        (contents.frame.take(), contents.status.clone())
    }

    pub fn close(&self) {
        let mut contents = locked(&self.contents);
        contents.is_closed = true;
        contents.wake();
    }

    /// Waits for the next request. There is none once the window has closed.
    pub async fn next_request(&self) -> Option<Request> {
        poll_fn(|context| locked(&self.contents).poll_news(context)).await;
        let mut contents = locked(&self.contents);
        if contents.is_closed { None } else { contents.request.take() }
    }

    /// Waits for up to `time`, and returns whether that went by with no request.
    pub async fn stays_quiet(&self, time: Duration) -> bool {
        let mut delay = Delay::new(time);
        poll_fn(|context| {
            if locked(&self.contents).poll_news(context).is_ready() {
                return Poll::Ready(false);
            }
            Pin::new(&mut delay).poll(context).map(|()| true)
        })
        .await
    }

    /// Says whether work may go on. It stops for a newer request once `deadline` has passed.
    pub fn goes_on(&self, deadline: Instant) -> ControlFlow<()> {
        let contents = locked(&self.contents);
        if contents.is_closed || contents.request.is_some() && Instant::now() >= deadline {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Hands the window any `frame`, and what `report` makes of the status.
    pub fn post(&self, frame: Option<DisplayFrame>, report: impl FnOnce(&mut Status)) {
        let mut contents = locked(&self.contents);
        contents.frame = frame.or(contents.frame.take());
        report(&mut contents.status);
        self.runner.wake();
    }

    /// Says how the work on a request has ended.
    pub fn conclude(&self, failure: Option<(Revision, Error)>) {
        let mut contents = locked(&self.contents);
        contents.status.is_busy = contents.request.is_some();
        contents.status.failure = failure;
        self.runner.wake();
    }
}
