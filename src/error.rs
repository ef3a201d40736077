//! The library's one error type.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A result whose failure is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scene, a file or an option is wrong, or past a limit.
    Input,
    /// The device is missing, or failed.
    Device,
    /// A file could not be written.
    Output,
    /// The caller stopped the work.
    Cancelled,
}

/// A failure with its cause and, where known, its place in the input and the likely fix.
#[derive(Clone, thiserror::Error)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

/// A named text that errors can quote.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// A byte range of a [`Source`].
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

/// Every place that is not known shares this one's source.
static UNKNOWN: LazyLock<Place> = LazyLock::new(|| Place::whole("", ""));

impl Place {
    /// Returns the place of a value that was made, and not read.
    pub fn unknown() -> Self {
        UNKNOWN.clone()
    }

    pub fn is_known(&self) -> bool {
        !self.shares_source(&UNKNOWN)
    }

    pub fn shares_source(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
    }

    /// Makes a source of `text`, and returns the place that covers all of it.
    pub fn whole(name: &str, text: &str) -> Self {
        let source = Arc::new(Source { name: name.to_owned(), text: text.to_owned() });
        Self { source, span: 0..text.len() }
    }

    /// Returns another range of the same source.
    pub fn with_span(&self, span: Range<usize>) -> Self {
        let text = &self.source.text;
        let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
        Self { source: self.source.clone(), span }
    }

    /// Widens the range to take in `other`, if that is in the same source.
    pub fn extend_to(&mut self, other: &Self) {
        if self.shares_source(other) {
            self.span = self.span.start.min(other.span.start)..self.span.end.max(other.span.end);
        }
    }

    /// Returns the empty range at the start of the source, for a fault of the whole file.
    pub fn start(&self) -> Self {
        self.with_span(0..0)
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// Returns the place of `part`, which is found by its address. If it is no slice of this
    /// source's text, this place stands in for it.
    pub fn of(&self, part: &str) -> Self {
        let start = part.as_ptr().addr().wrapping_sub(self.source.text.as_ptr().addr());
        if start <= self.source.text.len() {
            self.with_span(start..start + part.len())
        } else {
            self.clone()
        }
    }

    /// Draws this place's lines under `message`, as a compiler does.
    fn quote(&self, message: &str) -> String {
        // Rendering takes memory for each line, and a text may have millions.
        const MAX_LINES: usize = 1000;
        let Source { name, text } = &*self.source;
        let (before, rest) = text.split_at(self.span.start);
        let start = before.rmatch_indices('\n').nth(MAX_LINES).map_or(0, |(at, _)| at + 1);
        let after = rest.match_indices('\n').nth(MAX_LINES).map_or(rest.len(), |(at, _)| at);
        let end = before.len() + after;
        let span = self.span.start - start..self.span.end.min(end) - start;
        let snippet = Snippet::source(&text[start..end])
            .line_start(before[..start].matches('\n').count() + 1)
            .path(name)
            .annotation(AnnotationKind::Primary.span(span));
        Renderer::plain().render(&[Level::ERROR.no_name().primary_title(message).element(snippet)])
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error { place: self.is_known().then(|| self.clone()), ..Error::input(message) }
    }
}

impl Error {
    /// Returns what kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns the cause alone, without the quoted place or the help.
    pub fn message(&self) -> &str {
        &self.message
    }

    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), place: None, help: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn device(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    pub(crate) fn output(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Output, format!("cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "stopped before the work was finished")
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a line of help below any that is there.
    pub(crate) fn more_help(self, more: impl fmt::Display) -> Self {
        let before = self.help.as_ref().map(|help| format!("{help}\nhelp: ")).unwrap_or_default();
        self.help(format!("{before}{more}"))
    }

    /// Says which frame of an animation this is about.
    pub(crate) fn in_frame(mut self, frame: u32) -> Self {
        if self.kind == ErrorKind::Input {
            self.message = format!("in frame {frame}, {}", self.message);
        }
        self
    }

    /// Offers the one of `known` that `typed` most resembles, or else lists them.
    pub(crate) fn suggest(self, typed: &str, known: &[&str]) -> Self {
        match closest(typed, known) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self.help(format!("choose from: {}", known.join(", "))),
        }
    }
}

/// Returns the one of `known` that `typed` is probably a misspelling of.
pub(crate) fn closest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let folded = |word: &str| String::from_iter(word.chars().take(64).flat_map(char::to_lowercase));
    let typed = folded(typed);
    let likeness = |name: &str| {
        let name = &folded(name);
        let is_stem = typed.len() >= 3 && (name.starts_with(&typed) || typed.starts_with(name));
        let edits = strsim::normalized_damerau_levenshtein(&typed, name);
        if is_stem && name.len() >= 3 { edits.max(0.6) } else { edits }
    };
    let scored = known.iter().rev().map(|name| (likeness(name), *name));
    scored.filter(|(score, _)| *score >= 0.6).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match &self.place {
            Some(place) => &place.quote(&self.message),
            None => &self.message,
        };
        f.write_str(text)?;
        if self.place.is_some() && text.contains(char::REPLACEMENT_CHARACTER) {
            write!(f, "\nhelp: a character here is in an old code page; save the file as UTF-8")?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

// `main` and `unwrap` print the debug form, which should read as well as the other.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}
