//! Saving the scene: in its own file if it has one, and else in a new one.
//!
//! The only files that a save replaces are the frond scene that was opened and those that the
//! window wrote itself, and only while they hold what they held then. Any other name gets a number.

pub mod file;
mod patch;

use std::path::Path;
use std::sync::LazyLock;

use super::document::Document;
use super::editor::{Format, Shown};
use super::exports::Download;
use super::session::Session;
use super::source::{Origin, Watched};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::editors;
use crate::output::staged::write_text;
use crate::platform::IS_BROWSER;
use file::{FileName, OnDisk, SavedFile, has_extension};

/// The extensions that each kind of file may have. The first of each is its default.
static SCENES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    ["toml"].iter().chain(formats().flat_map(|format| format.extensions)).copied().collect()
});
pub const PICTURES: &[&str] =
    &["png", "jpg", "jpeg", "webp", "tif", "tiff", "exr", "svg", "npy", "npz"];
pub const MOVIES: &[&str] = &["mp4", "webm", "gif"];

/// On the command line it is the window's size, which is no business of the scene's file.
const WINDOW_SIZE: &str = "--size";

#[derive(Clone, Copy, PartialEq)]
pub enum SaveMode {
    InPlace,
    NewFile,
}

/// Lists the formats of other programs in which a scene may be copied or saved.
pub fn formats() -> impl Iterator<Item = &'static Format> {
    editors::all().filter_map(|editor| editor.format())
}

/// Returns the name for a file of one `kind`, from what was `typed` in the panel.
///
/// One field serves all three kinds, so the extension of another gives way to this kind's default.
pub fn file_name(typed: &str, scene: &Scene, kind: &[&str]) -> Result<FileName> {
    let path = Path::new(typed.trim());
    let mut name = FileName { stem: path.to_owned(), extension: kind[0].to_owned() };
    if typed.trim().is_empty() || typed.trim().ends_with(std::path::is_separator) {
        name.stem.push(FileName::of_scene(scene).stem);
        return Ok(name);
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if has_extension(typed, kind) {
        name = FileName::of_file(path);
    } else if [&SCENES, PICTURES, MOVIES].iter().any(|other| has_extension(typed, other)) {
        name.stem = path.with_extension("");
    } else if !extension.is_empty() && extension.chars().all(|it| it.is_ascii_alphabetic()) {
        return Err(Error::input(format!("the window cannot write a .{extension} file"))
            .help(format!("end the name in .{}", kind.join(", ."))));
    }
    Ok(name)
}

impl Session {
    /// Saves the scene. Another program's format may also need what is `shown`.
    pub fn save(&mut self, mode: SaveMode, shown: Option<&Shown<'_>>) -> Result<()> {
        let scene = self.scene().clone();
        let typed = self.exports.next_name_and_size().0.trim().to_owned();
        let shared = self.document();
        let mut document = shared.borrow_mut();
        let mut name = file_name(&typed, &scene, &SCENES)?;
        let format = formats().find(|format| has_extension(&typed, format.extensions));
        // A name that was typed for an export says nothing of where the scene belongs.
        let is_unnamed =
            typed.is_empty() || has_extension(&typed, PICTURES) || has_extension(&typed, MOVIES);
        let own = if format.is_none() { &document.file } else { &document.converted };
        let own = own
            .as_ref()
            .filter(|own| is_unnamed || own.typed == typed || own.is_at(&name.numbered(1)));
        if let Some(own) = own
            && is_unnamed
        {
            name = FileName::of_file(&own.path);
        }
        let mut remarks = String::new();
        let (path, old_text) = match own.map(|own| (&own.path, own.on_disk())) {
            _ if mode == SaveMode::NewFile => (name.unused(&[]), None),
            Some((path, OnDisk::Same(text))) => (path.clone(), Some(text)),
            Some((path, OnDisk::Missing)) => (path.clone(), None),
            Some((path, OnDisk::Changed)) => {
                remarks = format!(", since {} has changed on disk", path.display());
                (name.unused(&[]), None)
            }
            None => (name.unused(&[]), None),
        };
        let (text, is_whole) = match (format, old_text) {
            (None, Some(text)) => (text_in_place(&document, &path, &text, &scene)?, true),
            (None, None) => (scene.to_toml(), true),
            (Some(format), _) => {
                let converted = (format.save)(&scene, shown)?;
                remarks.extend(converted.notes.iter().map(|note| format!("; {note}")));
                (converted.text, converted.is_whole)
            }
        };
        let written = Some(SavedFile::new(&path, &text, &typed));
        let verb = if IS_BROWSER { "Downloaded" } else { "Wrote" };
        if IS_BROWSER {
            self.exports.downloads.push(Download { name: path.clone(), bytes: text.into_bytes() });
        } else if format.is_none() {
            write_text(&path, &text)?;
            // The file has the other settings, which must not undo later edits at a reload.
            let mut settings = document.origin.take().map(|it| it.settings).unwrap_or_default();
            settings.retain(|(key, _)| key == WINDOW_SIZE);
            let origin = Origin { settings, ..Origin::new(&path) };
            self.watched = Some(Watched::new(origin.clone()));
            document.origin = Some(origin);
            document.file = written;
        } else {
            write_text(&path, &text)?;
            document.converted = written;
        }
        if is_whole {
            document.saved = scene;
            document.restored = None;
        }
        drop(document);
        self.keep();
        self.tell(format!("{verb} {}{remarks}", path.display()));
        Ok(())
    }
}

/// Returns the new text for a file that holds `text`. A size that is only the window's is left out.
fn text_in_place(document: &Document, path: &Path, text: &str, scene: &Scene) -> Result<String> {
    let mut settings = document.origin.iter().flat_map(|origin| &origin.settings);
    let size = scene.value("render.size");
    if settings.any(|(key, _)| key == WINDOW_SIZE)
        && size == document.original.value("render.size")
        && let Ok(before) = patch::read(path, text)
    {
        let scene = scene.with_value("render.size", before.node("render.size"))?;
        return Ok(patch::updated(path, text, &scene));
    }
    Ok(patch::updated(path, text, scene))
}

/// Saves a scene that is about to be lost in the working folder, and says where it is.
pub fn rescue(scene: &Scene) -> String {
    let path = FileName::of_scene(scene).unused(&[]);
    let text = scene.to_toml();
    match write_text(&path, &text) {
        Ok(()) => format!("your scene is saved in {}", path.display()),
        Err(_) => format!("your scene could not be saved, so here it is:\n{text}"),
    }
}

#[cfg(test)]
mod tests;
