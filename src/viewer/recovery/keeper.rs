//! Writing unsaved work in the background, so that no frame waits for the disk.
//!
//! At most one write is under way, so that an older text never follows a newer.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use super::record::Work;
use super::store::Store;
use crate::error::Error;
use crate::platform::threads::locked;
use crate::platform::{IS_BROWSER, Instant};
use crate::viewer::document::Unsaved;
use crate::viewer::runner::{Pending, Runner};

/// A change is written at once. Those that follow, as in a drag, are written this far apart.
const WRITE_INTERVAL: Duration = Duration::from_millis(200);

/// Edits that could not be written, by their documents, each with the reason.
type Failures = BTreeMap<u64, (Work, Error)>;

pub struct Keeper {
    store: Arc<Mutex<Store>>,
    /// What is to be written for each document. `None` removes its file.
    pending: BTreeMap<u64, Option<Work>>,
    /// These are tried again with each later write.
    pub failures: Failures,
    writing: Pending<Failures>,
    next_write: Instant,
}

impl Keeper {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            store: Arc::new(Mutex::new(Store::new(folder))),
            pending: BTreeMap::new(),
            failures: Failures::new(),
            writing: Pending::default(),
            next_write: Instant::now(),
        }
    }

    /// Has a document's file replaced by `work`, or else removed.
    pub fn keep(&mut self, document: u64, work: Option<Work>) {
        self.pending.insert(document, work);
    }

    /// Returns when [`Self::advance`] can next start a write. One that is under way wakes the
    /// window.
    pub fn due(&self) -> Option<Instant> {
        (!self.pending.is_empty() && !self.writing.is_pending()).then_some(self.next_write)
    }

    /// Collects the last write, and starts the next if it is due.
    pub fn advance(&mut self, runner: &Runner) {
        if let Some(Ok(failures)) = self.writing.take() {
            self.failures = failures;
        }
        if self.due().is_some_and(|due| due <= Instant::now()) {
            if IS_BROWSER {
                // Its storage is quick, and it could not wait for a write that was under way.
                drop(self.store());
            } else {
                let store = self.store.clone();
                let batch = self.batch();
                self.writing = runner.start(async move |_| Ok(write(&mut locked(&store), batch)));
            }
            self.next_write = Instant::now() + WRITE_INTERVAL;
        }
    }

    /// Returns the folder, once all that is pending has been written.
    pub fn store(&mut self) -> MutexGuard<'_, Store> {
        if let Some(Ok(failures)) = self.writing.wait(Duration::MAX) {
            self.failures = failures;
        }
        let batch = self.batch();
        let mut store = locked(&self.store);
        self.failures = write(&mut store, batch);
        store
    }

    /// Takes all that is pending, along with the failures that nothing newer replaces.
    fn batch(&mut self) -> BTreeMap<u64, Option<Work>> {
        let retries = self.failures.iter().map(|(id, (work, _))| (*id, Some(work.clone())));
        let mut batch = BTreeMap::from_iter(retries);
        batch.append(&mut self.pending);
        batch
    }
}

fn write(store: &mut Store, batch: BTreeMap<u64, Option<Work>>) -> Failures {
    let mut failures = Failures::new();
    for (document, work) in batch {
        let Some(work) = work else {
            store.remove(document);
            continue;
        };
        if let Err(error) = store.write(document, &work)
            && work.header.unsaved == Unsaved::Edits
        {
            failures.insert(document, (work, error));
        }
    }
    failures
}

impl Drop for Keeper {
    /// A panic comes this way too.
    fn drop(&mut self) {
        self.store().release();
    }
}
