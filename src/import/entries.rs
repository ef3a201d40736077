//! Files of several named entries, and the `name { ... }` that all of Fractint's files are made of.
//!
//! A file is only scanned for where its entries lie. Each is converted when it is asked for, so a
//! faulty one spoils no other. An entry of a `.par` may name a formula or a palette in another
//! file, which is then looked for beside it.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::draft::{Draft, shortened};
use crate::document::unchecked::Unchecked;
use crate::error::{Place, Result};
use crate::platform::threads::locked;
use crate::scene::{Block, ultra_fractal};
use crate::{limits, text};

/// At most this many characters of an entry's name go into a file's name.
const MAX_NAME_LENGTH: usize = 60;

/// A file that an entry names is looked for in these folders, from that of the `.par`.
const FOLDERS: [&str; 6] = ["", "../frm", "../formulas", "../formula", "../maps", "../map"];

#[derive(Clone, Debug)]
pub struct Entry {
    /// It differs from every other in its file, in any letter case.
    pub name: String,
    pub is_3d: bool,
    /// What lies between the braces, or the whole of a file that has none.
    pub body: Place,
    /// The name and its brace.
    pub head: Place,
    pub has_braces: bool,
    /// All the entries of one file share this.
    library: Arc<Library>,
    is_closed: bool,
}

impl Entry {
    fn new(Block { name, head, body, is_closed }: Block, has_braces: bool) -> Self {
        Self { name, is_3d: false, body, head, has_braces, library: Arc::default(), is_closed }
    }
    /// Returns the body's lines, trimmed and without their comments. None is empty.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let lines = self.body.text().lines();
        lines.map(|line| uncommented(line).trim()).filter(|line| !line.is_empty())
    }

    /// Returns the body without its comments.
    pub fn text(&self) -> String {
        self.lines().collect::<Vec<&str>>().join("\n")
    }

    /// Converts the entry. Its title is its name, with any comment on its first line.
    pub fn scene(&self, convert: fn(&Self) -> Result<Draft>) -> Result<Unchecked> {
        if !self.is_closed {
            return Err(self.head.error(format!("`{}` has no closing `}}`", self.name)));
        }
        text::check_tokens(&self.body)?;
        let mut draft = convert(self)?;
        let first_line = self.body.text().lines().next().unwrap_or_default();
        let (_, comment) = first_line.split_once(';').unwrap_or_default();
        let comment = Vec::from_iter(comment.split_whitespace()).join(" ");
        let has_comment = self.has_braces && !comment.is_empty();
        draft.title =
            Some(if has_comment { format!("{}: {comment}", self.name) } else { self.name.clone() });
        // The name becomes that of a file, which must stay in the current folder.
        let safe = |letter: char| {
            if letter.is_alphanumeric() || "-&+'.()".contains(letter) { letter } else { '_' }
        };
        let letters = self.name.trim_start_matches(['.', '-']).chars();
        let name: String = letters.map(safe).take(MAX_NAME_LENGTH).collect();
        draft.scene(if name.is_empty() { "entry" } else { &name }, &self.head)
    }
}

fn uncommented(line: &str) -> &str {
    line.split(';').next().unwrap_or(line)
}

/// Finds the entries of one of Fractint's files. A file without braces is one entry, called `stem`.
pub fn scan(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    without_asides(all(file, stem)?, file)
}

/// Finds the entries of a `.frm`.
pub fn scan_formulas(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    without_asides(all_formulas(file, stem)?, file)
}

/// Finds Ultra Fractal's entries, whose quotes may hold braces and semicolons.
pub fn scan_blocks(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    Ok(from_blocks(ultra_fractal::blocks(file)?, stem, true))
}

/// Makes an entry of each block. One that has no name is called `stem`.
pub fn from_blocks(mut blocks: Vec<Block>, stem: &str, has_braces: bool) -> Vec<Entry> {
    for Block { name, .. } in blocks.iter_mut().filter(|block| block.name.is_empty()) {
        stem.clone_into(name);
    }
    with_distinct_names(blocks.into_iter().map(|block| Entry::new(block, has_braces)).collect())
}

/// A formula's name may be followed by its symmetry in brackets, which only saves time, and by
/// settings in square brackets. This takes those off.
fn all_formulas(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    let mut entries = all(file, stem)?;
    for Entry { name, .. } in &mut entries {
        *name = name.split(['(', '[']).next().unwrap_or_default().trim().to_owned();
    }
    Ok(entries)
}

/// Finds every `name { ... }`, even the comments that are written so.
fn all(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    text::check_braces(file)?;
    let library = Arc::<Library>::default();
    let mut entries: Vec<Entry> = Vec::new();
    // The last text that was no brace names an entry whose brace begins a line.
    let mut before = "";
    let lines = file.text().lines().map(uncommented);
    for piece in lines.flat_map(|line| line.split_inclusive(['{', '}'])) {
        if piece.ends_with('}') {
            if let Some(open) = entries.last_mut().filter(|entry| !entry.is_closed) {
                open.body.span.end = file.of(piece).span.end - 1;
                open.is_closed = true;
            }
            before = "";
        } else if let Some(name) = piece.strip_suffix('{') {
            let span = file.of(piece).span;
            if let Some(open) = entries.last_mut().filter(|entry| !entry.is_closed) {
                open.body.span.end = span.start;
            }
            let name = if name.trim().is_empty() { before } else { name.trim() };
            let (flat, mark) =
                name.split_at(name.floor_char_boundary(name.len().saturating_sub(4)));
            let is_3d = mark.eq_ignore_ascii_case("(3d)");
            entries.push(Entry {
                name: if is_3d { flat.trim() } else { name }.to_owned(),
                is_3d,
                body: file.with_span(span.end..file.span.end),
                head: file.of(piece.trim()),
                has_braces: true,
                library: library.clone(),
                is_closed: false,
            });
            before = "";
        } else if !piece.trim().is_empty() {
            before = piece.trim();
        }
    }
    match &mut entries[..] {
        [] => {
            let first = file.text().lines().find(|line| !uncommented(line).trim().is_empty());
            let head = file.of(first.unwrap_or(file.text()));
            let whole = Block { name: stem.to_owned(), head, body: file.clone(), is_closed: true };
            entries.push(Entry::new(whole, false));
        }
        [Entry { name, .. }] if name.is_empty() => stem.clone_into(name),
        _ => {}
    }
    Ok(entries)
}

fn without_asides(mut entries: Vec<Entry>, file: &Place) -> Result<Vec<Entry>> {
    entries.retain(|entry| !entry.has_braces || !is_aside(&entry.name.to_lowercase()));
    if entries.is_empty() {
        let error = file.start().error("this file has comments, but no entry");
        return Err(error.help("an entry is written as name { ... }"));
    }
    Ok(with_distinct_names(entries))
}

/// Returns whether `name` is that of a comment, or of another kind of entry that a `.par` carries.
fn is_aside(name: &str) -> bool {
    name.is_empty()
        || name == "comment"
        || ["frm:", "ifs:", "lsys:"].iter().any(|kind| name.starts_with(kind))
}

/// Adds a number to each name that is repeated, as in `fern (2)`.
fn with_distinct_names(mut entries: Vec<Entry>) -> Vec<Entry> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for entry in &mut entries {
        loop {
            let count = counts.entry(entry.name.to_lowercase()).or_default();
            *count += 1;
            if *count == 1 {
                break;
            }
            entry.name = format!("{} ({count})", entry.name);
        }
    }
    entries
}

/// A formula that an entry of a `.par` names.
#[derive(Debug)]
pub struct Formula {
    pub head: Place,
    pub body: Place,
    pub text: String,
}

/// The files that the entries of a `.par` name. Thousands of entries may name the same ones, so
/// each is read and indexed once.
#[derive(Debug, Default)]
struct Library {
    own: OnceLock<Formulas>,
    /// The files of each name in lower case, in the order of [`FOLDERS`].
    others: Mutex<HashMap<String, Arc<[Neighbour]>>>,
}

/// A file's formulas, by their names in lower case.
type Formulas = HashMap<String, Arc<Formula>>;

/// A file's text, and its formulas once they have been asked for.
type Neighbour = (Place, OnceLock<Formulas>);

impl Entry {
    /// Finds the formula of that `name` in this entry's own file, or else in the `file` that it
    /// names at `place`.
    pub fn formula(&self, place: &Place, name: &str, file: &str) -> Result<Arc<Formula>> {
        let key = name.to_lowercase();
        let whole = place.with_span(0..place.source.text.len());
        let own = self.library.own.get_or_init(|| index_formulas(&whole));
        let beside = |(file, formulas): &Neighbour| {
            formulas.get_or_init(|| index_formulas(file)).get(&key).cloned()
        };
        let own = own.get(&format!("frm:{key}")).cloned();
        let Some(formula) = own.or_else(|| self.neighbours(file).iter().find_map(beside)) else {
            let [name, file] = [name, file_name(file)].map(shortened);
            let message =
                format!("the formula `{name}` is not in this file, nor in a `{file}` beside it");
            return Err(place.error(message).help("put the formula's file in the same folder"));
        };
        // Blanks do not count towards the limit, but no formula has 15 for each other character.
        let limit = limits::FORMULA_LENGTH;
        if formula.text.len() > 16 * limit {
            let message = format!("this is longer than the limit of {limit} characters");
            return Err(formula.head.error(message));
        }
        Ok(formula)
    }

    /// Returns the text of a `file` near this entry's own.
    pub fn neighbour(&self, file: &str) -> Option<Place> {
        self.neighbours(file).first().map(|(text, _)| text.clone())
    }

    fn neighbours(&self, file: &str) -> Arc<[Neighbour]> {
        let file = file_name(file);
        let beside = Path::new(&self.body.source.name).parent().unwrap_or(Path::new(""));
        let in_folder = |folder: &&str| {
            let mut listing = std::fs::read_dir(Path::new(".").join(beside).join(folder)).ok()?;
            let is_it = |found: &std::fs::DirEntry| found.file_name().eq_ignore_ascii_case(file);
            let path = listing.find_map(|found| found.ok().filter(is_it))?.path();
            if !path.is_file() {
                return None;
            }
            let origin = path.display().to_string();
            let content = text::read(&origin, File::open(path).ok()?).ok()?;
            Some((Place::whole(&origin, &content), OnceLock::new()))
        };
        let mut others = locked(&self.library.others);
        let read = || FOLDERS.iter().filter_map(in_folder).collect();
        others.entry(file.to_lowercase()).or_insert_with(read).clone()
    }
}

fn index_formulas(file: &Place) -> Formulas {
    let named = |entry: Entry| {
        let formula = Formula { text: entry.text(), head: entry.head, body: entry.body };
        (entry.name.to_lowercase(), Arc::new(formula))
    };
    // Of two with one name, Fractint takes the first.
    all_formulas(file, "").unwrap_or_default().into_iter().rev().map(named).collect()
}

/// Only a file's name is taken, since its folder was one of the author's disk.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}
