//! Draws whatever was last asked for, on a thread of its own, so that input never waits.

mod mailbox;
mod mosaic;
mod render_thread;

use std::sync::Arc;
use std::thread::JoinHandle;

use crate::device::Device;
use crate::device::gpu::Gpu;
use mailbox::Shared;
pub use mailbox::{DisplayFrame, Layer, Request, Revision, Status, Waker};
use render_thread::RenderThread;

pub struct Worker {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// Draws on `device`, into textures of `display`.
    pub fn new(device: &Device, display: &Arc<Gpu>, waker: &Waker) -> Self {
        let shared = Arc::new(Shared::new(waker));
        let mut thread = RenderThread::new(&shared, device, display);
        Self { shared, thread: Some(std::thread::spawn(move || thread.serve())) }
    }

    pub fn request(&self, request: Request) {
        self.shared.request(request);
    }

    /// Any new picture, and how the work stands.
    pub fn collect(&self) -> (Option<DisplayFrame>, Status) {
        self.shared.collect()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.close();
        _ = self.thread.take().map(JoinHandle::join);
    }
}
