//! Unsaved work outlasts its window, however that ends, and the next window offers it.
//!
//! The session hands each change to the keeper, whose thread writes it to the store. Every document
//! has a file of its own there, which stays when another scene is opened, and goes when it is saved.

pub mod keeper;
pub mod offer;
pub mod record;
mod store;

use std::path::Path;

use super::document::{Document, Unsaved};
use super::saving;
use super::session::Session;
use crate::error::{Error, Result};
use keeper::Keeper;
use record::Record;

/// Within the state folder.
const FOLDER: &str = "unsaved";

impl Session {
    /// Keeps unsaved work in the `state` folder from here on, and offers any edits that are there.
    pub fn keep_in(&mut self, state: &Path) {
        self.keeper = Some(Keeper::new(state.join(FOLDER)));
        self.offers = self.unsaved_work();
        self.offers.retain(|record| record.header.unsaved == Unsaved::Edits);
    }

    /// All that can be restored. Edits come before mere views, and the newest first.
    fn unsaved_work(&self) -> Vec<Record> {
        let shown = self.document().borrow().id;
        let records = self.keeper.as_ref().map(|keeper| keeper.store().list(shown));
        let mut records = records.unwrap_or_default();
        records.sort_by_key(|record| record.header.unsaved == Unsaved::View);
        records
    }

    /// Restores the first of the offers, or else shows them.
    pub fn offer_or_restore(&mut self) -> Result<()> {
        if !self.offers.is_empty() && self.demo.is_none() {
            return self.restore_offer(0);
        }
        self.offers = self.unsaved_work();
        if self.offers.is_empty() {
            self.notice = Some(Ok("There is no unsaved work to restore".to_owned()));
        } else {
            self.demo = None;
        }
        Ok(())
    }

    pub fn restore_offer(&mut self, index: usize) -> Result<()> {
        let record = self.offers.remove(index);
        if !record.path.exists() {
            return Err(store::taken());
        }
        let header = record.header.clone();
        let document = Document {
            restored: Some(header.unsaved),
            origin: header.origin,
            file: header.file,
            throws: header.throws,
            ..Document::new(record.scene()?)
        };
        if let Some(keeper) = &self.keeper {
            keeper.store().adopt(&record, document.id)?;
        }
        self.offers.clear();
        self.open_document(document);
        Ok(())
    }

    pub fn discard_offer(&mut self, index: usize) -> Result<()> {
        let Record { path, .. } = self.offers.remove(index);
        if !path.exists() {
            return Err(store::taken());
        }
        std::fs::remove_file(&path).map_err(|cause| Error::output(&path, cause))
    }

    /// Says why edits are not being kept, while that is so.
    pub fn keeping_fault(&self) -> Option<String> {
        let (_, error) = self.keeper.as_ref()?.failures().pop()?;
        Some(format!("Unsaved edits cannot be kept, so save them with Ctrl+S: {}", error.message()))
    }

    /// Writes the last changes. Edits that the state folder will not take go to the working folder.
    pub fn close(&mut self) -> Result<()> {
        self.keep_changes();
        let Some(keeper) = self.keeper.take() else { return Ok(()) };
        drop(keeper.store());
        let failures = keeper.failures();
        let Some((_, error)) = failures.first() else { return Ok(()) };
        let rescued = Vec::from_iter(failures.iter().map(|(work, _)| saving::rescue(&work.scene)));
        Err(error.clone().help(rescued.join("\nhelp: ")))
    }
}

#[cfg(test)]
mod tests;
