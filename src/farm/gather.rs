//! Finding the parts among some files and folders, where earlier merges may have left their sums.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::import::state::Saved;
use crate::state::part::Part;
use crate::text::unreadable;

struct Found {
    saved: Saved,
    is_in_folder: bool,
    is_output: bool,
}

/// The parts, and the whole pictures that are passed over and stay as they are.
pub fn gather(paths: &[PathBuf], outputs: &[PathBuf]) -> Result<[Vec<PathBuf>; 2]> {
    let outputs: Vec<PathBuf> = outputs.iter().flat_map(|path| path.canonicalize()).collect();
    let mut all = Vec::new();
    for path in paths {
        let is_in_folder = path.is_dir();
        for file in if is_in_folder { saved_in(path)? } else { vec![path.clone()] } {
            let is_output = file.canonicalize().is_ok_and(|file| outputs.contains(&file));
            all.push(Found { saved: Saved::open(&file)?, is_in_folder, is_output });
        }
    }
    let is_whole = |found: &Found| found.saved.share.part == Part::WHOLE;
    // A picture that was drawn as part 1/1 is its own only part.
    let Some(model) = all.iter().min_by_key(|found| (is_whole(found), found.is_output)) else {
        return Ok(Default::default());
    };
    let mut parts = Vec::new();
    let mut wholes = Vec::new();
    for found in &all {
        let saved = &found.saved;
        let is_spare = is_whole(found) && !std::ptr::eq(found, model);
        let conflict = saved.scene.field_conflict(&model.saved.scene);
        let is_sum = is_spare && conflict.is_none();
        if found.is_output && !is_sum {
            let which = match conflict.filter(|_| is_spare) {
                Some(what) => format!("from another render than the parts: its {what} differs"),
                None => "one of its parts".to_owned(),
            };
            let message =
                format!("the output would replace {}, which is {which}", saved.path.display());
            return Err(Error::input(message).help("give it another name with -o"));
        }
        // A folder may hold anything beside its parts, but a file that is named was meant.
        let is_passed_over = if is_whole(model) {
            is_sum && found.is_in_folder
        } else {
            is_sum || is_spare && found.is_in_folder
        };
        if !found.is_output {
            if is_passed_over { &mut wholes } else { &mut parts }.push(saved.path.clone());
        }
    }
    Ok([parts, wholes])
}

/// A folder's saved state, without its checkpoints.
fn saved_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> =
        entries.map_err(|cause| unreadable(&folder.display().to_string(), &cause))?;
    files.retain(|file| {
        let name = file.to_string_lossy().to_lowercase();
        name.ends_with(".npz") && !name.ends_with(".checkpoint.npz")
    });
    files.sort();
    Ok(files)
}
