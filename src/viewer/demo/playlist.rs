//! The scenes in a folder.

use std::path::{Path, PathBuf};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::import::Collection;
use crate::scene::colormap;
use crate::text::unreadable;

/// In the order of their names. A palette is there for some scene's sake, and is none itself.
fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder)
        .map_err(|cause| unreadable(&folder.display().to_string(), &cause))?;
    let is_played = |path: &PathBuf| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let extension = path.extension().unwrap_or_default();
        let is_palette = colormap::EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it));
        path.is_file() && !is_hidden && !is_palette
    };
    let mut files = Vec::from_iter(listed.flatten().map(|entry| entry.path()).filter(is_played));
    files.sort();
    Ok(files)
}

/// Every entry of every file. A file is read only when its turn comes.
pub fn scenes(folder: &Path) -> Result<impl Iterator<Item = Result<Scene>> + use<>> {
    Ok(files(folder)?.into_iter().flat_map(|path| match Collection::open_unchecked(path) {
        Ok(file) => file.entries().map(|(_, scene)| scene).collect(),
        Err(error) => vec![Err(error)],
    }))
}

/// Fails unless there is something to play.
pub fn check(folder: &Path) -> Result<()> {
    let mut first_fault = None;
    if scenes(folder)?
        .any(|scene| scene.map_err(|error| _ = first_fault.get_or_insert(error)).is_ok())
    {
        return Ok(());
    }
    let cause = first_fault.map(|error| format!(": {}", error.message())).unwrap_or_default();
    Err(Error::input(format!("`{}` has no scene to play{cause}", folder.display()))
        .help("put scenes, PNGs that frond wrote, flames or locations in it"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_plays_every_entry_by_name_and_names_what_it_cannot() {
        let folder = tempfile::tempdir().unwrap();
        let write =
            |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        write("b.toml", "[julai]");
        write("colours.map", "0 0 0\n255 255 255");
        write(".hidden.toml", "[mandelbrot]");
        assert!(check(folder.path()).unwrap_err().message().contains("julai"));
        write("c.ifs", "one { .5 0 0 .5 0 0 1 }\ntwo { .5 0 0 .5 1 1 1 }");
        write("a.toml", "[mandelbrot]");
        let names = scenes(folder.path()).unwrap().map(|scene| Some(scene.ok()?.name().to_owned()));
        let expected =
            [Some("a"), None, Some("one"), Some("two")].map(|name| name.map(String::from));
        assert_eq!(Vec::from_iter(names), expected);
        assert!(check(folder.path()).is_ok() && check(&folder.path().join("none")).is_err());
    }
}
