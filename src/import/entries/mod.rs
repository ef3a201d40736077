//! The `name { ... }` entries that all of Fractint's files are made of.

mod library;

use std::collections::HashMap;
use std::sync::Arc;

use super::draft::Draft;
use crate::document::unchecked::Unchecked;
use crate::error::{Place, Result};
use crate::scene::ultra_fractal::{self, Block};
use crate::text;
use library::{Formula, Formulas, Library};

/// Characters of a name that go into a file's name.
const MAX_NAME_LENGTH: usize = 60;

#[derive(Clone, Debug)]
pub struct Entry {
    /// Unlike any other in its file, in any letter case.
    pub name: String,
    pub is_3d: bool,
    /// What lies between the braces, or the whole of a file that has none.
    pub body: Place,
    /// The name and its brace.
    pub head: Place,
    pub has_braces: bool,
    /// What the entries of its file refer to.
    library: Arc<Library>,
    is_closed: bool,
}

impl Entry {
    /// The body's lines, trimmed and without their comments. None is empty.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.body
            .text()
            .lines()
            .map(|line| uncommented(line).trim())
            .filter(|line| !line.is_empty())
    }

    /// The body without its comments.
    pub fn text(&self) -> String {
        self.lines().collect::<Vec<&str>>().join("\n")
    }

    /// The formula of that `name`, from this entry's own file or else from the `file` that it names at `place`.
    pub fn formula(&self, place: &Place, name: &str, file: &str) -> Result<Arc<Formula>> {
        self.library.formula(place, name, file, index_formulas)
    }

    /// The text of a `file` near this entry's own.
    pub fn neighbour(&self, file: &str) -> Option<Place> {
        self.library.text(&self.body, file)
    }

    pub fn scene(&self, convert: fn(&Self) -> Result<Draft>) -> Result<Unchecked> {
        if !self.is_closed {
            return Err(self.head.error(format!("`{}` has no closing `}}`", self.name)));
        }
        text::check_tokens(&self.body)?;
        let mut draft = convert(self)?;
        let first_line =
            self.body.text().lines().next().filter(|_| self.has_braces).unwrap_or_default();
        let comment = first_line
            .split_once(';')
            .map(|(_, comment)| comment.split_whitespace().collect::<Vec<&str>>().join(" "));
        let comment =
            comment.filter(|comment| !comment.is_empty()).map(|comment| format!(": {comment}"));
        draft.title = Some(self.name.clone() + &comment.unwrap_or_default());
        // The name becomes that of a file, which must stay in the current folder.
        let safe = |letter: char| {
            if letter.is_alphanumeric() || "-&+'.()".contains(letter) { letter } else { '_' }
        };
        let name: String = self
            .name
            .trim_start_matches(['.', '-'])
            .chars()
            .map(safe)
            .take(MAX_NAME_LENGTH)
            .collect();
        draft.scene(if name.is_empty() { "entry" } else { &name }, &self.head)
    }
}

fn uncommented(line: &str) -> &str {
    line.split(';').next().unwrap_or(line)
}

/// A file without braces is one entry, called `stem`.
pub fn scan(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    text::check_braces(file)?;
    without_asides(all(file, stem), file)
}

/// Asides too. A formula's name may be followed by its symmetry in brackets, which only saves time,
/// and by settings in square brackets.
pub fn of_formulas(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    text::check_braces(file)?;
    let mut entries = all(file, stem);
    for Entry { name, .. } in &mut entries {
        *name = name.split(['(', '[']).next().unwrap_or_default().trim().to_owned();
    }
    Ok(entries)
}

fn index_formulas(file: &Place) -> Formulas {
    let named = |entry: Entry| {
        (
            entry.name.to_lowercase(),
            Arc::new(Formula { text: entry.text(), head: entry.head, body: entry.body }),
        )
    };
    // Of two with one name, Fractint takes the first.
    of_formulas(file, "").unwrap_or_default().into_iter().rev().map(named).collect()
}

fn all(file: &Place, stem: &str) -> Vec<Entry> {
    let (mut entries, mut open): (Vec<Entry>, Option<Entry>) = (Vec::new(), None);
    // The last text that was no brace, which names an entry whose brace begins a line.
    let mut before = "";
    let library = Arc::<Library>::default();
    let mut close = |open: &mut Option<Entry>, end: usize, is_closed: bool| {
        entries.extend(open.take().map(|entry| Entry {
            body: file.with_span(entry.body.span.start..end),
            is_closed,
            ..entry
        }));
    };
    for piece in file.text().lines().flat_map(|line| uncommented(line).split_inclusive(['{', '}']))
    {
        let span = || file.of(piece).span;
        if piece.ends_with('}') {
            close(&mut open, span().end - 1, true);
            before = "";
        } else if let Some(name) = piece.strip_suffix('{') {
            close(&mut open, span().start, false);
            let name = if name.trim().is_empty() { before } else { name.trim() };
            let flat = name.len().checked_sub(4).filter(|end| {
                name.get(*end..).is_some_and(|mark| mark.eq_ignore_ascii_case("(3d)"))
            });
            open = Some(Entry {
                name: name[..flat.unwrap_or(name.len())].trim().to_owned(),
                is_3d: flat.is_some(),
                body: file.with_span(span().end..span().end),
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
    close(&mut open, file.span.end, false);
    if entries.is_empty() {
        let head = file.of(file
            .text()
            .lines()
            .find(|line| !uncommented(line).trim().is_empty())
            .unwrap_or(file.text()));
        return vec![Entry {
            name: stem.to_owned(),
            is_3d: false,
            body: file.clone(),
            head,
            has_braces: false,
            library,
            is_closed: true,
        }];
    }
    if let [Entry { name, .. }] = &mut entries[..]
        && name.is_empty()
    {
        stem.clone_into(name);
    }
    entries
}

/// Also makes their names differ.
pub fn without_asides(mut entries: Vec<Entry>, file: &Place) -> Result<Vec<Entry>> {
    entries.retain(|entry| !entry.has_braces || !is_aside(&entry.name.to_lowercase()));
    if entries.is_empty() {
        return Err(file
            .start()
            .error("this file has comments, but no entry")
            .help("an entry is written as name { ... }"));
    }
    number_repeats(&mut entries);
    Ok(entries)
}

/// Ultra Fractal's entries, whose quotes may hold braces and semicolons.
pub fn of_blocks(file: &Place, stem: &str) -> Result<Vec<Entry>> {
    let entry = |Block { name, head, body, is_closed }| {
        let name = if name.is_empty() { stem.to_owned() } else { name };
        Entry {
            name,
            is_3d: false,
            body,
            head,
            has_braces: true,
            library: Arc::default(),
            is_closed,
        }
    };
    let mut entries: Vec<Entry> = ultra_fractal::blocks(file)?.into_iter().map(entry).collect();
    number_repeats(&mut entries);
    Ok(entries)
}

/// From each XML element's name, if it has one, its start tag, and the whole of it.
pub fn of_elements(elements: Vec<(Option<String>, Place, Place)>, stem: &str) -> Vec<Entry> {
    let entry = |(name, head, body): (Option<String>, Place, Place)| {
        let name = name.unwrap_or_else(|| stem.to_owned());
        Entry {
            name,
            is_3d: false,
            body,
            head,
            has_braces: false,
            library: Arc::default(),
            is_closed: true,
        }
    };
    let mut entries: Vec<Entry> = elements.into_iter().map(entry).collect();
    number_repeats(&mut entries);
    entries
}

/// A comment, or another kind of entry that a `.par` carries along.
fn is_aside(name: &str) -> bool {
    name.is_empty()
        || name == "comment"
        || ["frm:", "ifs:", "lsys:"].iter().any(|kind| name.starts_with(kind))
}

fn number_repeats(entries: &mut [Entry]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for entry in entries {
        loop {
            let count = counts.entry(entry.name.to_lowercase()).or_default();
            *count += 1;
            if *count == 1 {
                break;
            }
            entry.name = format!("{} ({count})", entry.name);
        }
    }
}
