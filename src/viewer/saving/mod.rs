//! Saving the scene: in its own file if it has one, and else in a new one.
//!
//! The only files that a save replaces are the frond scene that was opened and those that the window
//! wrote itself, and only while they hold what they held then. Any other name gets a number.

pub mod file;
pub mod names;
mod patch;

use std::path::Path;

use super::document::Document;
use super::edits::escape;
use super::session::Session;
use super::source::{Origin, Watched};
use crate::device::{Backend, Device};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::render::job::Job;
use file::{OnDisk, SavedFile};
use names::{FileName, MOVIES, PICTURES, SCENES, has_extension};

/// On the command line it is the window's size, which is no business of the scene's file.
const WINDOW_SIZE: &str = "--size";

#[derive(Clone, Copy, PartialEq)]
pub enum SaveMode {
    InPlace,
    NewFile,
}

impl Session {
    /// `framed` is the scene with the window's view, once there is a picture.
    pub fn save(&mut self, mode: SaveMode, framed: Option<&Scene>) -> Result<()> {
        let scene = self.scene().clone();
        let typed = self.exports.name.trim().to_owned();
        let shared = self.document();
        let mut document = shared.borrow_mut();
        let mut name = FileName::typed(&typed, &scene, SCENES)?;
        let format = name.extension.to_lowercase();
        let is_toml = format == SCENES[0];
        // A name that was typed for an export says nothing of where the scene belongs.
        let is_unnamed =
            typed.is_empty() || has_extension(&typed, PICTURES) || has_extension(&typed, MOVIES);
        let own = if is_toml { &document.file } else { &document.converted };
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
        let text = match (format.as_str(), old_text) {
            ("toml", Some(text)) => text_in_place(&document, &path, &text, &scene)?,
            ("toml", None) => scene.to_toml(),
            ("kfr", _) => escape::location(framed.unwrap_or(&scene))?,
            _ => {
                let (text, notes) = flame_xml(&scene)?;
                remarks.extend(notes.iter().map(|note| format!("; {note}")));
                text
            }
        };
        Outputs::write_text(&path, &text)?;

        let written = Some(SavedFile::new(&path, &text, &typed));
        if is_toml {
            // The file has the other settings, which must not undo later edits at a reload.
            let mut settings = document.origin.take().map(|it| it.settings).unwrap_or_default();
            settings.retain(|(key, _)| key == WINDOW_SIZE);
            let origin = Origin { settings, ..Origin::new(&path) };
            self.watched = Some(Watched::new(origin.clone()));
            document.origin = Some(origin);
            document.file = written;
        } else {
            document.converted = written;
        }
        // Flame XML has neither key frames nor an [ifs], and a location has no colours.
        if is_toml || scene.kind() == "flame" && scene.frames().is_none() {
            document.saved = scene;
            document.restored = None;
        }
        drop(document);
        self.keep();
        self.notice = Some(Ok(format!("Wrote {}{remarks}", path.display())));
        Ok(())
    }
}

fn text_in_place(document: &Document, path: &Path, text: &str, scene: &Scene) -> Result<String> {
    let mut settings = document.origin.iter().flat_map(|origin| &origin.settings);
    let size = scene.value("render.size");
    if settings.any(|(key, _)| key == WINDOW_SIZE)
        && size == document.original.value("render.size")
        && let Ok(before) = patch::read(path, text)
    {
        let own = before.value("render.size").unwrap_or_else(|| "auto".to_owned());
        return Ok(patch::updated(path, text, &scene.with("render.size", &own)?));
    }
    Ok(patch::updated(path, text, scene))
}

/// The text that `frond export` writes, with its notes.
fn flame_xml(scene: &Scene) -> Result<(String, Vec<String>)> {
    if !scene.has_maps() && scene.flame().is_err() {
        return Err(Error::input(format!("a flame file cannot hold a [{}]", scene.kind()))
            .help("end the name in .toml"));
    }
    let device = Device::new(Backend::Cpu)?;
    if scene.has_maps() {
        // Maps that do not contract are refused, and planning their whole orbit could take hours.
        Job::new(&scene.with("render.samples", "1000")?, &device)?.to_flame()?;
    }
    Job::new(scene, &device)?.to_flame_with_notes()
}

/// Saves a scene that is about to be lost in the working folder, and says where it is.
pub fn rescue(scene: &Scene) -> String {
    let path = FileName::of_scene(scene).unused(&[]);
    let text = scene.to_toml();
    match Outputs::write_text(&path, &text) {
        Ok(()) => format!("your scene is saved in {}", path.display()),
        Err(_) => format!("your scene could not be saved, so here it is:\n{text}"),
    }
}

#[cfg(test)]
mod tests;
