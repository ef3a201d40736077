//! Results that cost much to make and serve many pictures, kept in memory and in a folder.
//!
//! A name says all that its result depends on, so no picture depends on what the cache holds.

use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

use sha2::{Digest, Sha256};

use crate::platform::cache_folder::CacheFolder;
use crate::platform::threads::locked;

/// This is part of every name. Raise its last number when a result changes within a release.
const EDITION: &str = concat!(env!("CARGO_PKG_VERSION"), " 3");

type Entry = (String, Arc<dyn Any + Send + Sync>);

pub struct Cache {
    pub folder: CacheFolder,
    /// The entry that was used last comes first.
    memory: Mutex<Vec<Entry>>,
}

/// Returns a short name for a result that depends on just these `facts`.
pub fn name(kind: &str, facts: &[&[u8]]) -> String {
    let hash = facts.iter().fold(Sha256::new_with_prefix(EDITION), |hash, fact| {
        hash.chain_update(fact.len().to_le_bytes()).chain_update(fact)
    });
    let digits: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{kind}-{digits}")
}

impl Cache {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder: CacheFolder(folder), memory: Mutex::default() }
    }

    fn memory(&self) -> MutexGuard<'_, Vec<Entry>> {
        locked(&self.memory)
    }

    pub fn recall<T: Any + Send + Sync>(&self, name: &str) -> Option<Arc<T>> {
        let mut memory = self.memory();
        let index = memory.iter().position(|(known, _)| known == name)?;
        memory[..=index].rotate_right(1);
        memory[0].1.clone().downcast().ok()
    }

    pub fn forget(&self, name: &str) {
        self.memory().retain(|(known, _)| known != name);
    }

    /// Keeps `result` in memory, among the `capacity` results of its type that were used last.
    pub fn keep<T: Any + Send + Sync>(&self, name: &str, result: &Arc<T>, capacity: usize) {
        let mut memory = self.memory();
        memory.retain(|(known, _)| known != name);
        memory.insert(0, (name.to_owned(), result.clone()));
        let mut alike = 0;
        memory.retain(|(_, other)| {
            alike += usize::from(other.is::<T>());
            !other.is::<T>() || alike <= capacity
        });
    }
}
