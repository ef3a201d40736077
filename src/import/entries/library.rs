//! The formulas and palettes that the entries of a `.par` name.
//!
//! Thousands of entries may name the same ones, so each file is read and indexed once.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::error::{Place, Result};
use crate::import::draft::shortened;
use crate::{limits, text};

/// Where a named file may be, from the folder of the `.par`.
const FOLDERS: [&str; 6] = ["", "../frm", "../formulas", "../formula", "../maps", "../map"];

/// Blanks do not count towards a formula's limit, but no formula has this many for each other character.
const MAX_TEXT: usize = 16 * limits::FORMULA_LENGTH;

#[derive(Debug)]
pub struct Formula {
    pub head: Place,
    pub body: Place,
    pub text: String,
}

/// By their names in lower case.
pub type Formulas = HashMap<String, Arc<Formula>>;

/// Finds the formulas of a file.
type Indexer = fn(&Place) -> Formulas;

#[derive(Debug)]
struct Indexed {
    file: Place,
    formulas: OnceLock<Formulas>,
}

#[derive(Debug, Default)]
pub struct Library {
    own: OnceLock<Indexed>,
    /// The files of each name in lower case, in the order of [`FOLDERS`].
    others: Mutex<HashMap<String, Arc<[Indexed]>>>,
}

impl Indexed {
    fn new(file: Place) -> Self {
        Self { file, formulas: OnceLock::new() }
    }

    fn formula(&self, name: &str, index: Indexer) -> Option<Arc<Formula>> {
        self.formulas.get_or_init(|| index(&self.file)).get(&name.to_lowercase()).cloned()
    }
}

impl Library {
    /// The formula of that `name`, from the `.par` that `place` is in, or else from the `file` that it names.
    pub fn formula(
        &self,
        place: &Place,
        name: &str,
        file: &str,
        index: Indexer,
    ) -> Result<Arc<Formula>> {
        let own =
            self.own.get_or_init(|| Indexed::new(place.with_span(0..place.source.text.len())));
        let beside = || self.files(place, file).iter().find_map(|file| file.formula(name, index));
        let formula =
            own.formula(&format!("frm:{name}"), index).or_else(beside).ok_or_else(|| {
                let name = shortened(name);
                let file = shortened(file_name(file));
                place
                    .error(format!(
                        "the formula `{name}` is not in this file, nor in a `{file}` beside it"
                    ))
                    .help("put the formula's file in the same folder")
            })?;
        if formula.text.len() > MAX_TEXT {
            let limit = limits::FORMULA_LENGTH;
            return Err(formula
                .head
                .error(format!("this is longer than the limit of {limit} characters")));
        }
        Ok(formula)
    }

    /// The text of a `file` near the `.par` that `place` is in.
    pub fn text(&self, place: &Place, file: &str) -> Option<Place> {
        self.files(place, file).first().map(|found| found.file.clone())
    }

    fn files(&self, place: &Place, file: &str) -> Arc<[Indexed]> {
        let file = file_name(file);
        let beside = Path::new(&place.source.name).parent().unwrap_or(Path::new(""));
        let in_folder = |folder: &&str| {
            let mut listing = std::fs::read_dir(Path::new(".").join(beside).join(folder)).ok()?;
            let is_it = |found: &std::fs::DirEntry| found.file_name().eq_ignore_ascii_case(file);
            let path = listing.find_map(|found| found.ok().filter(is_it))?.path();
            if !path.is_file() {
                return None;
            }
            let origin = path.display().to_string();
            let content = text::read(&origin, File::open(path).ok()?).ok()?;
            Some(Indexed::new(Place::whole(&origin, &content)))
        };
        let mut others = self.others.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || FOLDERS.iter().filter_map(in_folder).collect();
        others.entry(file.to_lowercase()).or_insert_with(read).clone()
    }
}

/// Only a file's name is taken, since its folder was one of the author's disk.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}
