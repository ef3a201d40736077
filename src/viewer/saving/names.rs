//! The names of the files that the window writes.

use std::path::{Path, PathBuf};

use crate::document::scene::Scene;
use crate::error::{Error, Result};

/// The extensions that each kind of file may have. The first of each is its default.
pub const SCENES: &[&str] = &["toml", "flame", "flam3", "kfr"];
pub const PICTURES: &[&str] =
    &["png", "jpg", "jpeg", "webp", "tif", "tiff", "exr", "svg", "npy", "npz"];
pub const MOVIES: &[&str] = &["mp4", "webm", "gif"];

/// A longer name would leave no room for a number and an extension, in the 255 bytes of most systems.
const MAX_STEM_BYTES: usize = 200;

/// A file's name, before any number is added.
#[derive(Clone, Debug)]
pub struct FileName {
    stem: PathBuf,
    pub extension: String,
}

impl FileName {
    /// The name for a file of one `kind`, from what was `typed` in the panel.
    ///
    /// One field serves all three kinds, so the extension of another gives way to this kind's default.
    pub fn typed(typed: &str, scene: &Scene, kind: &[&str]) -> Result<Self> {
        let path = Path::new(typed.trim());
        let mut name = Self { stem: path.to_owned(), extension: kind[0].to_owned() };
        if typed.trim().is_empty() || typed.trim().ends_with(std::path::is_separator) {
            name.stem.push(Self::of_scene(scene).stem);
            return Ok(name);
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        if has_extension(typed, kind) {
            name = Self::of_file(path);
        } else if [SCENES, PICTURES, MOVIES].iter().any(|other| has_extension(typed, other)) {
            name.stem = path.with_extension("");
        } else if !extension.is_empty() && extension.chars().all(|it| it.is_ascii_alphabetic()) {
            return Err(Error::input(format!("the window cannot write a .{extension} file"))
                .help(format!("end the name in .{}", kind.join(", ."))));
        }
        Ok(name)
    }

    /// A TOML file in the working folder. A scene's name may be any text.
    pub fn of_scene(scene: &Scene) -> Self {
        let is_unsafe = |letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter);
        let name = scene.name().replace(is_unsafe, "_");
        let name = name[..name.floor_char_boundary(MAX_STEM_BYTES)].trim_matches(['.', ' ']);
        let stem = if name.is_empty() { "scene" } else { name };
        Self { stem: stem.into(), extension: SCENES[0].to_owned() }
    }

    pub fn of_file(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().into_owned();
        Self { stem: path.with_extension(""), extension }
    }

    /// The first has no number.
    pub fn numbered(&self, number: u32) -> PathBuf {
        let mut path = self.stem.clone().into_os_string();
        if number > 1 {
            path.push(format!("-{number}"));
        }
        path.push(format!(".{}", self.extension));
        path.into()
    }

    /// The first of its paths that is neither there nor `taken`.
    pub fn unused(&self, taken: &[&Path]) -> PathBuf {
        // A movie's frames wait in a folder, which may hold those of another render.
        let is_there = |path: &Path| {
            path.symlink_metadata().is_ok() || path.with_added_extension("frames").exists()
        };
        (1..)
            .map(|number| self.numbered(number))
            .find(|path| !is_there(path) && !taken.contains(&path.as_path()))
            .unwrap_or_default()
    }
}

pub fn has_extension(typed: &str, known: &[&str]) -> bool {
    let extension = Path::new(typed.trim()).extension().unwrap_or_default();
    known.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_the_format_that_it_says_or_is_refused() {
        let fern = Scene::preset("fern").unwrap();
        for (typed, kind, path) in [
            ("", SCENES, "fern.toml"),
            (" out.flame ", SCENES, "out.flame"),
            ("out.FLAM3", SCENES, "out.FLAM3"),
            ("out.flame", PICTURES, "out.png"),
            ("out.svg", PICTURES, "out.svg"),
            ("out.jpg", MOVIES, "out.mp4"),
            ("ratio-0.5", SCENES, "ratio-0.5.toml"),
            ("art/", MOVIES, "art/fern.mp4"),
        ] {
            assert_eq!(FileName::typed(typed, &fern, kind).unwrap().numbered(1), Path::new(path));
        }
        for (typed, kind) in [("a.par", SCENES), ("a.bmp", PICTURES), ("a.mov", MOVIES)] {
            let error = FileName::typed(typed, &fern, kind).unwrap_err().to_string();
            assert!(error.contains(&typed[1..]) && error.contains(kind[1]), "{error}");
        }
    }

    #[test]
    fn a_scenes_name_stays_one_plain_file_in_the_working_folder() {
        let long = "é".repeat(300);
        for (name, file) in [
            ("../../a/b", "_.._a_b.toml"),
            ("\u{1b}]0;x\u{7}", "_]0;x_.toml"),
            ("mine.flame", "mine.flame.toml"),
            ("..", "scene.toml"),
            (&long, &format!("{}.toml", &long[..200])),
        ] {
            let scene = Scene::parse(name, "", "[game]").unwrap();
            assert_eq!(FileName::typed("", &scene, SCENES).unwrap().numbered(1), Path::new(file));
        }
    }
}
