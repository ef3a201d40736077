//! A sequence that is too long for a scene to hold.
//!
//! The scene has a table in its place, with the file's name, the number of bases and their digest.
//! So a stored scene can be shown, compared and merged without the file. It is drawn only from
//! bases with that digest.
//!
//! A scene's tree is read again at every edit, and cannot carry the bases. A list here keeps them
//! for as long as some tree has the table that they belong to.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use super::source::{self, Content};
use super::spool::{MAX_BASES, Spool};
use crate::error::{Error, Result, Source};
use crate::platform;
use crate::platform::threads::locked;
use crate::scene::{Node, Reader};
use crate::text::unreadable;

/// Each genome, with the text that its table stands in.
static OPEN: Mutex<Vec<(Weak<Source>, Arc<Genome>)>> = Mutex::new(Vec::new());

const KEYS: [&str; 4] = ["file", "bases", "skipped", "sha256"];

#[derive(Debug)]
pub struct Genome {
    pub bases: u64,
    digest: String,
    /// Where its file should be, unless it came from a stream.
    path: Option<PathBuf>,
    /// The bases, which are read when they are first needed.
    spool: OnceLock<Result<Arc<Spool>>>,
}

impl PartialEq for Genome {
    fn eq(&self, other: &Self) -> bool {
        (self.bases, &self.digest) == (other.bases, &other.digest)
    }
}

impl Genome {
    /// Puts the table for `spool` under `key`. `name` is its file's, as it was typed.
    pub fn store(tree: &mut Node, key: &str, name: Option<&Path>, spool: Spool) -> Result<()> {
        // A picture is passed on, and should not tell of its author's folders.
        let name = name.map(|name| if name.is_absolute() { without_folders(name) } else { name });
        let bases = spool.len();
        let digest = spool.digest.clone();
        let table = Node::sparse_table([
            ("file", name.map(|name| name.to_string_lossy().into_owned().into())),
            ("bases", Some(bases.into())),
            ("skipped", Some(spool.skipped.into())),
            ("sha256", Some(digest.as_str().into())),
        ]);
        tree.put(key, table)?;
        let genome = Self { bases, digest, path: None, spool: OnceLock::from(Ok(Arc::new(spool))) };
        if let Some(table) = tree.get(key) {
            genome.keep_for(&table.place.source);
        }
        Ok(())
    }

    /// Returns the genome of a table, and the bases that were skipped in it. A file that it names
    /// is looked for from `folder`, and then from the current one.
    pub fn of(reader: &Reader<'_>, folder: &Path) -> Result<(Arc<Self>, u64)> {
        let table = reader.table(&KEYS)?;
        let bases = table.require("bases", "20000000")?.count(1..=MAX_BASES)?;
        let skipped = table.read("skipped", |count| count.count(0..=MAX_BASES))?.unwrap_or(0);
        let digest = table.require("sha256", "\"...\"")?.text()?.to_owned();
        let path = table.read("file", Reader::text)?.map(Path::new).map(|name| {
            let beside = [folder.join(name), folder.join(without_folders(name))];
            let found = beside.into_iter().find(|path| platform::has_file(path));
            found.unwrap_or_else(|| name.to_owned())
        });
        let genome = Self { bases, digest, path, spool: OnceLock::new() };
        Ok((genome.keep_for(&reader.place().source), skipped))
    }

    /// Keeps this genome while `text` lives. Returns it, or an equal one that is already kept.
    fn keep_for(self, text: &Arc<Source>) -> Arc<Self> {
        let mut open = locked(&OPEN);
        open.retain(|(text, _)| text.strong_count() > 0);
        for (own, genome) in open.iter().filter(|(_, genome)| **genome == self) {
            if own.as_ptr() == Arc::as_ptr(text) {
                return genome.clone();
            }
            if let Some(Ok(spool)) = genome.spool.get() {
                _ = self.spool.set(Ok(spool.clone()));
            }
        }
        let genome = Arc::new(self);
        open.push((Arc::downgrade(text), genome.clone()));
        genome
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn spool(&self) -> Result<&Spool> {
        let help =
            "a scene holds only the digest of so long a sequence; --choices FILE gives it again";
        let read = || self.read().map(Arc::new).map_err(|error| error.help(help));
        self.spool.get_or_init(read).as_deref().map_err(Error::clone)
    }

    fn read(&self) -> Result<Spool> {
        let Some(path) = &self.path else {
            return Err(Error::input("this scene's bases came from a stream, and are not stored"));
        };
        let origin = path.display().to_string();
        let file = platform::open(path).map_err(|cause| unreadable(&origin, &cause))?;
        match source::read(&origin, file)? {
            Content::Long(spool) if spool.digest == self.digest && spool.len() == self.bases => {
                Ok(spool)
            }
            _ => {
                Err(Error::input(format!("{origin} has other bases than this scene was made from")))
            }
        }
    }
}

fn without_folders(path: &Path) -> &Path {
    path.file_name().map_or(path, Path::new)
}
