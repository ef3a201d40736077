//! Scenes from files: frond's own, and other programs'.
//!
//! `format` tells what a file is. That format's reader fills a `Draft`, which is a scene's tree
//! whose values keep their places in the file. The tree is checked only when the scene is asked
//! for, after the user's settings have been applied to it.

mod colors;
mod decimal;
mod deepdrill;
mod draft;
mod entries;
mod flame;
mod format;
mod fraktaler;
mod frm;
mod grammar;
mod ifs;
mod kfr;
mod lsystem;
mod par;
pub mod png;
mod rust_fractal;
mod settings;
pub mod state;
mod table;
mod upr;
mod xml;
mod xpf;

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use crate::document::link::is_address;
use crate::document::presets;
use crate::document::scene::Scene;
use crate::document::unchecked::Unchecked;
use crate::error::{Error, Place, Result, closest};
use crate::scene::Node;
use crate::text::{self, unreadable};
use crate::warning::{WarningKind, Warnings};
use draft::Draft;
use entries::Entry;
use format::Format;

/// What a file holds: one scene, or the named entries of a file that has several.
///
/// ```
/// let text = "halves { .5 0 0 .5 0 0 .5 \n .5 0 0 .5 1 1 .5 }";
/// let scene = frond::Collection::from_reader("mine.ifs", text.as_bytes())?.scene(Some("Halves"))?;
/// assert_eq!(scene.kind(), "ifs");
/// # Ok::<(), frond::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Collection {
    origin: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    One(Box<Scene>),
    Unchecked(Box<Unchecked>),
    /// There is at least one entry. Each is converted when it is asked for, so a faulty one spoils
    /// no other.
    Entries(Vec<Entry>, fn(&Entry) -> Result<Draft>),
}

impl Scene {
    /// Opens any file that [`Collection::open_unchecked`] does, or else the preset of that name. Of
    /// several entries it takes the first, and says so in [`Scene::warnings`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Collection::open_unchecked(path)?.scene(None)
    }

    /// Reads what [`Scene::open`] would from a stream, such as standard input.
    pub fn from_reader(stream: impl Read) -> Result<Self> {
        Collection::from_reader("", stream)?.scene(None)
    }
}

impl Collection {
    /// Opens a scene, a PNG or saved state that frond wrote, a file in any format of
    /// `docs/importing.md`, or else a [link](Scene::link) or the preset of that name.
    ///
    /// A scene's values are checked only when it is asked for, so the settings of
    /// [`Self::scene_with`] can mend one that is wrong or past a limit.
    pub fn open_unchecked(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let origin = path.display().to_string();
        if is_address(&origin) && !path.is_file() {
            return Self::of_link(&origin);
        }
        // A folder called `fern`, full of frames, should not hide the preset.
        let scene = if !path.exists() || path.is_dir() {
            Scene::preset(&origin).map_err(|_| {
                let is = if path.is_dir() {
                    "is a folder, not a scene"
                } else {
                    "is neither a file nor a preset"
                };
                presets::unknown(&origin, format!("`{origin}` {is}"))
            })?
        } else if is_saved_state(path) {
            state::Saved::open(path)?.scene
        } else {
            let file = File::open(path).map_err(|cause| unreadable(&origin, &cause))?;
            return Self::from_reader(path, file);
        };
        Ok(Self { origin, content: Content::One(Box::new(scene)) })
    }

    fn of_link(address: &str) -> Result<Self> {
        let content = Content::One(Box::new(Scene::from_link(address)?));
        Ok(Self { origin: "the link".to_owned(), content })
    }

    /// Reads a stream as if it were the file at `path`. With an empty path, the format is told
    /// from the content alone.
    pub fn from_reader(path: impl AsRef<Path>, mut stream: impl Read) -> Result<Self> {
        let path = path.as_ref();
        let (name, origin) = match path.file_stem() {
            Some(stem) => (stem.to_string_lossy().into_owned(), path.display().to_string()),
            None => ("scene".to_owned(), "the input".to_owned()),
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut head = Vec::new();
        let read = (&mut stream).take(8).read_to_end(&mut head);
        read.map_err(|cause| unreadable(&origin, &cause))?;
        let is_png = head == png::SIGNATURE;
        if head.starts_with(state::SIGNATURE) {
            return Err(unreadable(&origin, &"saved state cannot come from a stream")
                .help("give the file's path"));
        }
        let stream = BufReader::new(Cursor::new(head).chain(stream));
        let (text, known_format) = if is_png {
            match png::content(&origin, stream, false)? {
                png::Content::Scene(text) => (text, Some(Format::Scene)),
                png::Content::Flame(text) => (text, Some(format::FLAMES)),
            }
        } else {
            (text::read(&origin, stream)?, None)
        };
        if text.trim().is_empty() {
            return Err(Error::input(format!("{origin} is empty, so it has nothing to draw")));
        }
        if is_address(&text) {
            return Self::of_link(&text);
        }
        let file = Place::whole(&origin, &text);
        let one = |scene| Content::Unchecked(Box::new(scene));
        let tree = Node::parse(&origin, &text);
        let format = known_format.unwrap_or_else(|| Format::of(path, &file, tree.as_ref().ok()));
        let stem = name.strip_suffix(".f3").or(name.strip_suffix(".F3")).unwrap_or(&name);
        let start = file.start();
        let content = match format {
            Format::Scene => one(Unchecked::new(&name, tree?, folder)),
            Format::Toml(convert) => one(convert(&tree?)?.scene(stem, &start)?),
            Format::One(convert) => {
                text::check_tokens(&file)?;
                one(convert(&file)?.scene(stem, &start)?)
            }
            Format::Palette(extension) => {
                one(colors::read_palette(extension, &file)?.scene(&name, &start)?)
            }
            Format::Entries(scan, convert) => Content::Entries(scan(&file, &name)?, convert),
        };
        Ok(Self { origin, content })
    }

    /// Fails at once if the file is a single scene whose values are wrong.
    pub fn checked(mut self) -> Result<Self> {
        if let Content::Unchecked(scene) = self.content {
            self.content = Content::One(Box::new(scene.scene(&[])?));
        }
        Ok(self)
    }

    /// Returns each entry's name, with its scene or the reason that it cannot be drawn.
    pub fn entries(&self) -> Box<dyn Iterator<Item = (&str, Result<Scene>)> + '_> {
        let scene = |index: usize| match &self.content {
            Content::One(scene) => Ok(Scene::clone(scene)),
            Content::Unchecked(scene) => scene.clone().scene(&[]),
            Content::Entries(entries, convert) => entries[index].scene(*convert)?.scene(&[]),
        };
        Box::new(self.names().into_iter().enumerate().map(move |(at, name)| (name, scene(at))))
    }

    /// Returns the entries' names, which cost nothing to find.
    pub fn names(&self) -> Vec<&str> {
        match &self.content {
            Content::One(scene) => vec![scene.name()],
            Content::Unchecked(scene) => vec![&scene.name],
            Content::Entries(entries, _) => {
                entries.iter().map(|entry| entry.name.as_str()).collect()
            }
        }
    }

    /// Returns the entry of that name, in any letter case, or else the first.
    pub fn scene(&self, entry: Option<&str>) -> Result<Scene> {
        self.scene_with(entry, &[])
    }

    /// [`Self::scene`], with keys changed as by [`Scene::with_all`] before its values are checked.
    pub fn scene_with(&self, entry: Option<&str>, settings: &[(String, String)]) -> Result<Scene> {
        let names = self.names();
        let index = self.find(entry, &names)?;
        let (entries, convert) = match &self.content {
            Content::Entries(entries, convert) => (entries, *convert),
            Content::One(scene) => return scene.with_all(settings.iter().cloned()),
            Content::Unchecked(scene) => return scene.clone().scene(settings),
        };
        let scene = entries[index].scene(convert);
        if entry.is_some() || entries.len() == 1 {
            return scene?.scene(settings);
        }
        let first =
            format!("`{}`, the first of {} entries in {}", names[0], names.len(), self.origin);
        let others = "`frond list` names them all, and --entry chooses one";
        let explained = |error: Error| error.help(format!("this is {first}; {others}"));
        let scene = scene.map_err(explained)?;
        // A fault in a setting keeps its own help.
        let mut scene = scene
            .scene(settings)
            .map_err(|error| if settings.is_empty() { explained(error) } else { error })?;
        let taking = Warnings::one(WarningKind::Reading, format!("taking {first}; {others}"));
        scene.warnings = taking.and(&scene.warnings);
        Ok(scene)
    }

    fn find(&self, entry: Option<&str>, names: &[&str]) -> Result<usize> {
        let Some(entry) = entry else { return Ok(0) };
        let wanted = entry.trim().to_lowercase();
        names.iter().position(|name| name.to_lowercase() == wanted).ok_or_else(|| {
            let error = Error::input(format!("{} has no entry `{entry}`", self.origin));
            match closest(entry, names) {
                Some(name) => error.help(format!("did you mean `{name}`?")),
                None => error.help("`frond list FILE` names its entries"),
            }
        })
    }
}

/// Only a regular file is looked into, since a pipe cannot be read twice.
pub fn is_saved_state(path: &Path) -> bool {
    let mut head = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == state::SIGNATURE
}
