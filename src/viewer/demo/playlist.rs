//! What the demo plays: the scenes of a folder or of frond's own tour, each set in motion as a
//! clip.

use std::iter::{self, Peekable};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::device::{Backend, Device, DeviceOptions};
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::editors;
use crate::import::Collection;
use crate::platform::Instant;
use crate::progress::Observer;
use crate::scene::colormap;
use crate::text::unreadable;
use crate::viewer::camera::smoothstep;
use crate::viewer::editor::Motion;
use crate::viewer::playback::frame_after;

/// A folder with nothing to play is read again after this long.
const RETRY: Duration = Duration::from_secs(2);

/// Nothing moves for these seconds at a clip's start and end, so that the picture can become exact.
const RESTS: [f64; 2] = [2.5, 2.0];

/// A still stays for this many seconds, and a loop for at least as many.
const STILL: f64 = 10.0;

type Scenes = Box<dyn Iterator<Item = Result<Scene>> + Send>;

pub struct Playlist {
    folder: Option<PathBuf>,
    /// What is left of this round.
    round: Option<Peekable<Scenes>>,
    has_played: bool,
    /// When it is worth asking for the next clip.
    pub due: Instant,
}

impl Playlist {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, round: None, has_played: false, due: Instant::now() }
    }

    /// Makes the next clip, for a picture of this `size`. The folder is read again for each round.
    /// Returns `None` after a round that had nothing to play.
    pub async fn next_clip(
        &mut self,
        size: [u32; 2],
        observer: &mut Observer<'_>,
    ) -> Option<Result<Clip>> {
        let round = self.round.get_or_insert_with(|| {
            let scenes: Scenes = match self.folder.as_deref().map(scenes) {
                None => Box::new(tour()),
                Some(Ok(scenes)) => Box::new(scenes),
                Some(Err(error)) => Box::new(iter::once(Err(error))),
            };
            scenes.peekable()
        });
        let Some(scene) = round.next() else {
            self.round = None;
            if std::mem::take(&mut self.has_played) {
                return Box::pin(self.next_clip(size, observer)).await;
            }
            self.due = Instant::now() + RETRY;
            return None;
        };
        let next = round.peek().and_then(|next| next.as_ref().ok());
        // One thread of the CPU leaves the rest to the clip that is playing.
        let options =
            DeviceOptions { backend: Backend::Cpu, threads: Some(1), ..Default::default() };
        let clip = async {
            let scene = scene?.with_value("render.size", size)?;
            Clip::new(&scene, next, &Device::open(&options)?, observer).await
        };
        let clip = clip.await;
        self.has_played |= clip.is_ok();
        Some(clip)
    }
}

/// One scene of a playlist, set in motion.
pub struct Clip {
    /// The animation as it was written or made, which tells what is meant to change.
    pub animated: Scene,
    /// The same, with its framing and its exposure settled for all its frames.
    resolved: Scene,
    /// Whether it gathers speed and slows down. An animation of the user's own keeps its timing.
    is_eased: bool,
    /// The title of the scene that it changes into.
    pub becomes: Option<String>,
}

impl Clip {
    /// Sets `scene` in motion, if its family can. It has the window's size, and `next` follows it.
    pub async fn new(
        scene: &Scene,
        next: Option<&Scene>,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Self> {
        let mut motion = Motion { scene: scene.clone(), next, becomes: None };
        editors::all().try_for_each(|editor| editor.animate(&mut motion))?;
        let Motion { scene: animated, becomes, .. } = motion;
        let resolved = animated.resolve(device, observer).await?;
        Ok(Self { is_eased: scene.frames().is_none(), animated, resolved, becomes })
    }

    /// Returns the seconds in which it moves, and how often it plays in those.
    fn motion(&self) -> (f64, f64) {
        let Some(animation) = self.animated.settings.animation else { return (0.0, 0.0) };
        let once = f64::from(animation.frames) / animation.fps;
        let times = if animation.is_loop { (STILL / once).ceil() } else { 1.0 };
        (once * times, times)
    }

    pub fn seconds(&self) -> f64 {
        let least = if self.animated.frames().is_some() { 0.0 } else { STILL };
        (RESTS[0] + self.motion().0 + RESTS[1]).max(least)
    }

    /// Returns the frame after so many `seconds`, and the seconds until that may change.
    pub fn frame_at(&self, seconds: f64) -> (u32, f64) {
        let (length, times) = self.motion();
        let moving = seconds - RESTS[0];
        let Some(animation) = self.animated.settings.animation else { return (1, STILL - seconds) };
        let share = (moving / length).clamp(0.0, 1.0);
        let share = if self.is_eased { smoothstep(share) } else { share };
        let passed = (share * times * f64::from(animation.moment().span)).round() as u64;
        let wait = if moving >= length { self.seconds() - seconds } else { (-moving).max(0.0) };
        (frame_after(animation, 1, passed), wait)
    }

    pub fn scene(&self, frame: u32) -> Result<Scene> {
        self.resolved.at_frame(frame)
    }
}

/// Lists a folder's files in the order of their names. A palette is there for some scene's sake,
/// and is none itself.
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

/// Yields every entry of every file. A file is read only when its turn comes.
fn scenes(folder: &Path) -> Result<impl Iterator<Item = Result<Scene>> + use<>> {
    Ok(files(folder)?.into_iter().flat_map(|path| match Collection::open_unchecked(path) {
        Ok(file) => file.entries().map(|(_, scene)| scene).collect(),
        Err(error) => vec![Err(error)],
    }))
}

/// Fails unless there is something to play.
pub fn check(folder: &Path) -> Result<()> {
    let mut first_fault = None;
    for scene in scenes(folder)? {
        let Err(error) = scene else { return Ok(()) };
        first_fault.get_or_insert(error);
    }
    let cause = first_fault.map(|error| format!(": {}", error.message())).unwrap_or_default();
    Err(Error::input(format!("`{}` has no scene to play{cause}", folder.display()))
        .help("put scenes, PNGs that frond wrote, flames or locations in it"))
}

/// A preset, with the keys that set it in motion. Flames and deep views move by themselves.
type Entry = (&'static str, &'static [(&'static str, &'static str)]);

const TOUR: &[Entry] = &[
    ("flame-pearls", &[]),
    ("flame-ribbons", &[]),
    ("flame-julian", &[]),
    (
        "zoom-spiral",
        &[
            ("view.height", "1e-5"),
            ("note", "'The spiral winds in for ever, and has smaller spirals all along it.'"),
        ],
    ),
    (
        "fern-wind",
        &[
            ("title", "\"Barnsley's fern\""),
            ("note", "'Four maps draw it. The wind is a turn of a few degrees in three of them.'"),
            ("animation", "{ frames = 360, fps = 60, loop = true }"),
        ],
    ),
    (
        "clifford",
        &[
            ("animation", "{ frames = 840, fps = 60 }"),
            ("attractor.parameters.c", "'lerp(1, 1.5, ease(t))'"),
            ("attractor.parameters.d", "'lerp(0.7, 1.4, ease(t))'"),
            ("note", "'One point, moved again and again by four sines and cosines.'"),
        ],
    ),
    (
        "julia-walk",
        &[
            ("title", "'Julia sets'"),
            ("note", "'c runs along the edge of the Mandelbrot set.'"),
            ("animation", "{ frames = 1200, fps = 60 }"),
            (
                "julia.c",
                "'1.02 * (exp(i lerp(1.2, 2.7, ease(t)))/2 - exp(2i lerp(1.2, 2.7, ease(t)))/4)'",
            ),
            ("view", "{ center = [0, 0], height = 2.5 }"),
            ("color.palette", "inferno"),
        ],
    ),
    ("flame-silk", &[]),
    (
        "mavares-4a",
        &[
            ("animation", "{ frames = 840, fps = 60 }"),
            ("game.ratio", "'2 + 3e-7 ease(t)'"),
            ("note", "'At a ratio of 2 the chaos game wanders. A shade more, and it flies apart.'"),
        ],
    ),
    (
        "icon",
        &[
            ("animation", "{ frames = 720, fps = 60 }"),
            ("attractor.parameters.omega", "'0.188 (1 - ease(t))'"),
            ("note", "'The orbit is chaotic, and its picture has five-fold symmetry.'"),
        ],
    ),
    (
        "chaos-game",
        &[
            ("title", "'The chaos game, with a twist'"),
            ("note", "'Jump most of the way to one of five corners, turn, and jump again.'"),
            ("animation", "{ frames = 840, fps = 60 }"),
            ("game", "{ vertices = 5, ratio = 0.6, rotate = '72 ease(t)' }"),
            ("color.depth", "2"),
            ("overlay", "auto"),
            ("render.samples", "auto"),
        ],
    ),
    ("flame-shells", &[]),
    ("flame-disc", &[]),
    ("flame-splits", &[]),
    (
        "zoom-minibrot",
        &[
            ("color.palette", "ember"),
            ("note", "'Small copies of the whole set lie everywhere along its edge.'"),
        ],
    ),
    (
        "turtle-tree-wind",
        &[
            ("animation", "{ frames = 480, fps = 60, loop = true }"),
            ("tree.wind", "'12 sin(tau t)'"),
            ("note", "'Each branch forks in two, and leans by the same angle.'"),
        ],
    ),
];

/// Yields the scenes that `--demo` plays unless it is given a folder.
pub fn tour() -> impl Iterator<Item = Result<Scene>> {
    TOUR.iter().map(|(preset, settings)| {
        let settings = [("note", "auto")].iter().chain(*settings).copied();
        Scene::preset(preset)?.with_all(settings)
    })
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

    #[test]
    fn a_round_follows_the_last_with_no_gap() {
        let folder = tempfile::tempdir().unwrap();
        let mut playlist = Playlist::new(Some(folder.path().into()));
        let mut has_clip = || {
            pollster::block_on(playlist.next_clip([32, 32], &mut crate::progress::unobserved))
                .is_some_and(|it| it.is_ok())
        };
        assert_eq!([has_clip(), has_clip()], [false; 2]);
        std::fs::write(folder.path().join("a.toml"), "[mandelbrot]").unwrap();
        assert_eq!([has_clip(), has_clip(), has_clip()], [true; 3]);
    }
}
