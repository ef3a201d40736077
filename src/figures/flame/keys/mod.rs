//! Reads `[flame]` and `[attractor]`, and their keys in `[color]`.

pub mod declared;
pub mod flame;
pub mod look;
pub mod xform;

use crate::error::Result;
use crate::scene::{Reader, Table};

/// A scene's table, with a key frame's own values beneath it.
#[derive(Clone, Copy)]
pub struct Layers<'a, 'tree> {
    /// What it gives holds for every key frame.
    pub scene: &'a Table<'tree>,
    pub own: Option<&'a Table<'tree>>,
}

impl<'a, 'tree> Layers<'a, 'tree> {
    /// Returns the table that gives `key`, or else the one that has its default.
    pub fn table_of(self, key: &str) -> &'a Table<'tree> {
        match self.own {
            Some(own) if self.scene.get(key).is_none() && own.get(key).is_some() => own,
            _ => self.scene,
        }
    }

    pub fn get(self, key: &str) -> Option<Reader<'tree>> {
        self.table_of(key).get(key)
    }

    pub fn read<T>(
        self,
        key: &str,
        read: impl FnOnce(&Reader<'tree>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.table_of(key).read(key, read)
    }

    pub fn number(self, key: &str) -> Result<f64> {
        self.table_of(key).number(key)
    }

    pub fn whole_number(self, key: &str) -> Result<u32> {
        self.table_of(key).whole_number(key)
    }
}
