//! Keeping an output from replacing what it is made from.

use std::path::{Path, PathBuf};

use frond::Scene;

use super::failure::{Failure, Outcome};

/// `source` is the scene's file.
pub fn spare_inputs(output: &Path, scene: &Scene, source: &Path) -> Outcome {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let is_target = |path: &Path| path.canonicalize().is_ok_and(|path| path == target);
    // Where the system has this name, it leads to the file that a shell has redirected.
    let is_redirected = target.is_file() && is_target(Path::new("/dev/stdin"));
    let which = if is_target(source) {
        "is its own scene"
    } else if is_redirected {
        "is its standard input"
    } else if scene.files().iter().map(PathBuf::as_path).any(is_target) {
        "its scene is made from"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!(
        "the output would replace {}, which {which}\nhelp: give it another name with -o",
        output.display()
    )))
}
