//! Writing unsaved work on a thread of its own, so that no frame waits for the disk.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::record::Work;
use super::store::Store;
use crate::error::Error;
use crate::viewer::document::Unsaved;

/// A change is written at once. Those that follow, as in a drag, are written this far apart.
const WRITE_INTERVAL: Duration = Duration::from_millis(200);

pub struct Keeper {
    shared: Arc<Shared>,
    wake: SyncSender<()>,
}

struct Shared {
    /// It is held for the whole of a write, so that an older text never follows a newer.
    store: Mutex<Store>,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    /// By document. `None` removes its file.
    pending: BTreeMap<u64, Option<Work>>,
    /// Edits that could not be written. They are tried again with each later write.
    failed: BTreeMap<u64, (Work, Error)>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    fn flush(&self) -> MutexGuard<'_, Store> {
        let mut store = locked(&self.store);
        let mut queue = locked(&self.queue);
        let retries = queue.failed.iter().map(|(id, (work, _))| (*id, Some(work.clone())));
        let mut due = BTreeMap::from_iter(retries);
        due.append(&mut queue.pending);
        drop(queue);
        let mut failed = BTreeMap::new();
        for (document, work) in due {
            let Some(work) = work else {
                store.remove(document);
                continue;
            };
            if let Err(error) = store.write(document, &work)
                && work.header.unsaved == Unsaved::Edits
            {
                failed.insert(document, (work, error));
            }
        }
        locked(&self.queue).failed = failed;
        store
    }
}

impl Keeper {
    pub fn new(folder: PathBuf) -> Self {
        let store = Mutex::new(Store::new(folder));
        let shared = Arc::new(Shared { store, queue: Mutex::default() });
        let (wake, wakes) = mpsc::sync_channel(1);
        let weak = Arc::downgrade(&shared);
        std::thread::spawn(move || {
            for () in wakes {
                if let Some(shared) = weak.upgrade() {
                    drop(shared.flush());
                }
                std::thread::sleep(WRITE_INTERVAL);
            }
        });
        Self { shared, wake }
    }

    /// Has a document's file replaced by `work`, or else removed.
    pub fn keep(&self, document: u64, work: Option<Work>) {
        locked(&self.shared.queue).pending.insert(document, work);
        // A full channel means that the thread will wake anyway.
        _ = self.wake.try_send(());
    }

    /// The folder, once all that is pending has been written.
    pub fn store(&self) -> MutexGuard<'_, Store> {
        self.shared.flush()
    }

    /// The edits that could not be written, each with the reason.
    pub fn failures(&self) -> Vec<(Work, Error)> {
        locked(&self.shared.queue).failed.values().cloned().collect()
    }
}

impl Drop for Keeper {
    /// A panic comes this way too.
    fn drop(&mut self) {
        self.shared.flush().release();
    }
}
