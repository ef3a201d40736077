//! Which frames a render draws, and the files that each goes to.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::farm::movie::Movie;
use crate::output::Outputs;
use crate::state::part::Part;

/// The frames that a [`Render`](crate::Render) draws, and the files that they go to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Targets {
    /// The frames, in the order that they are drawn. A still has frame 1.
    pub frames: Vec<u32>,
    /// Every output but the movies.
    pub pictures: Vec<PathBuf>,
    /// The outputs that ffmpeg encodes once all the frames are drawn.
    pub movies: Vec<PathBuf>,
    /// Whether `####` or `%04d` in a picture's name takes the frame's number.
    pub is_numbered: bool,
    /// The share of each picture to draw. Any but the whole can be written only as `.npz`.
    pub part: Part,
}

impl Targets {
    /// Sorts `outputs` by their extensions, and finds every fault that can be found without
    /// drawing.
    ///
    /// Without `frames`, a movie or a name with `####` takes every frame of an animation, and any
    /// other picture takes the scene's own frame. In the name of a single `part`, `####` takes its
    /// number.
    pub fn new(
        scene: &Scene,
        outputs: impl IntoIterator<Item = impl Into<PathBuf>>,
        frames: Option<Vec<u32>>,
        part: Option<Part>,
    ) -> Result<Self> {
        let (movies, mut pictures): (Vec<PathBuf>, Vec<PathBuf>) =
            outputs.into_iter().map(Into::into).partition(|path| Movie::is_named_by(path));
        let has_number = |path: &PathBuf| numbered(path, 1).is_some();
        let wants_all = !movies.is_empty() || pictures.iter().any(has_number);
        let frames = match scene.frames() {
            Some(count) if wants_all && frames.is_none() => Some((1..=count).collect()),
            _ => frames,
        };
        let is_numbered = frames.is_some();
        let frames = frames.unwrap_or_else(|| vec![scene.frame()]);
        if frames.is_empty() || pictures.is_empty() && movies.is_empty() {
            return Err(Error::input("a render needs at least one frame and one file to write"));
        }
        frames.iter().try_for_each(|frame| scene.at_frame(*frame).map(drop))?;
        if let Some(part) = part
            && !is_numbered
        {
            for path in &mut pictures {
                *path = numbered(path, part.number()).unwrap_or_else(|| path.clone());
            }
        }
        if let Some(path) = pictures.iter().find(|path| frames.len() > 1 && !has_number(path)) {
            let message =
                format!("{} frames would all be written to {}", frames.len(), path.display());
            return Err(
                Error::input(message).help("put #### or %04d in the file's name, or write an .mp4")
            );
        }
        let part = part.unwrap_or(Part::WHOLE);
        if part != Part::WHOLE && !movies.is_empty() {
            return Err(Error::input("a part can only be written as .npz")
                .help("share out a movie with --frames"));
        }
        let targets = Self { frames, pictures, movies, is_numbered, part };
        targets.movies_of(scene)?;
        Outputs::create(targets.files(targets.frames[0], &[]))?.check(scene)?;
        Ok(targets)
    }

    /// Targets the scene's own frame, or a `part` of it, at one file whose name is no pattern.
    pub fn one_picture(
        scene: &Scene,
        path: impl Into<PathBuf>,
        part: Option<Part>,
    ) -> Result<Self> {
        let pictures = vec![path.into()];
        Outputs::create(&pictures)?.check(scene)?;
        Ok(Self {
            frames: vec![scene.frame()],
            pictures,
            movies: Vec::new(),
            is_numbered: false,
            part: part.unwrap_or(Part::WHOLE),
        })
    }

    /// Returns the movies, as they would be made of `scene`.
    pub fn movies_of(&self, scene: &Scene) -> Result<Vec<Movie>> {
        self.movies.iter().map(|path| Movie::new(path, scene, &self.frames)).collect()
    }

    /// Returns where one frame goes: to the pictures, and to the folders of `movies`.
    pub fn files(&self, frame: u32, movies: &[Movie]) -> Vec<PathBuf> {
        let name = |path: &PathBuf| match numbered(path, frame) {
            Some(name) if self.is_numbered => name,
            _ => path.clone(),
        };
        let in_movies = movies.iter().map(|movie| movie.frame_path(frame));
        self.pictures.iter().map(name).chain(in_movies).collect()
    }
}

/// Returns `path` with `number` in place of the last `####` or `%04d` in its file name, if there is
/// one.
fn numbered(path: &Path, number: u32) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let (place, width) = placeholder(name)?;
    let name = format!("{}{number:0width$}{}", &name[..place.start], &name[place.end..]);
    Some(path.with_file_name(name))
}

/// Finds the last placeholder, and returns its place in `name` and the digits that it asks for.
fn placeholder(name: &str) -> Option<(Range<usize>, usize)> {
    name.rmatch_indices(['#', '%']).find_map(|(at, sign)| {
        if sign == "#" {
            let start = name[..at].trim_end_matches('#').len();
            return Some((start..at + 1, at + 1 - start));
        }
        let (digits, _) = name[at + 1..].split_once('d')?;
        let width = match digits.as_bytes() {
            [] => 1,
            [b'0', width @ b'1'..=b'9'] | [width @ b'1'..=b'9'] => usize::from(width - b'0'),
            _ => return None,
        };
        Some((at..at + digits.len() + 2, width))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_placeholder_of_the_file_name_is_filled() {
        for (pattern, expected) in [
            ("f-####.png", Some("f-0042.png")),
            ("f%05d.png", Some("f00042.png")),
            ("#%d 100%.png", Some("#42 100%.png")),
            ("take #2/é%d-#.png", Some("take #2/é%d-42.png")),
            ("####/50% done.png", None),
        ] {
            assert_eq!(numbered(Path::new(pattern), 42).as_deref(), expected.map(Path::new));
        }
    }
}
