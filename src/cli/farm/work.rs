//! What a farm has to draw, and how much of that is missing.

use std::path::PathBuf;

use frond::farm::{FarmScan, Movie, Part, ScanPass};
use frond::{Device, Scene, Targets, Task};

use super::folder::{Folder, absolute, create_folder};
use crate::cli::console::warn;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::monitor::Monitor;

const SNAPSHOT: &str = "scene.toml";
const DEFAULT_PARTS: u32 = 8;

pub struct Work {
    /// Their paths are absolute.
    pub targets: Targets,
    /// This is `None` where whole frames are shared out.
    pub parts: Option<u32>,
    pub folder: Folder,
    /// The movies that are not finished yet.
    pub movies: Vec<Movie>,
    /// Whether the snapshot's levels were measured, and so stay out of the merged picture's scene.
    pub has_measured_levels: bool,
    /// This is `None` unless the parts share a scan.
    scan: Option<FarmScan>,
    snapshot: Scene,
}

pub struct Missing {
    /// The numbers of the shares of each pass that must go first.
    pub scans: Vec<(ScanPass, Vec<u32>)>,
    /// The numbers of the frames or parts.
    pub shares: Vec<u32>,
    /// Whether a merge or an encoding must follow them.
    pub needs_finish: bool,
}

impl Missing {
    pub fn is_nothing(&self) -> bool {
        self.shares.is_empty() && !self.needs_finish
    }
}

impl Work {
    /// Returns the number of parts. One picture is cut into parts, and several are shared out
    /// whole.
    pub fn parts(targets: &Targets, asked: Option<u32>) -> Result<Option<u32>, Failure> {
        if targets.frames.len() == 1 && targets.movies.is_empty() {
            return Ok(Some(Part::new(1, asked.unwrap_or(DEFAULT_PARTS))?.count()));
        }
        match asked {
            Some(_) => Err(Failure::Usage("--parts cuts up one picture, and an animation is shared out by frames\nhelp: leave it out, or name one frame with --frames".to_owned())),
            None => Ok(None),
        }
    }

    /// Takes the snapshot, unless an earlier run did.
    pub fn new(
        mut targets: Targets,
        parts: Option<u32>,
        asked: &Scene,
        folder: Folder,
        device: &Device,
        monitor: &mut Monitor,
    ) -> Result<Self, Failure> {
        for path in targets.pictures.iter_mut().chain(&mut targets.movies) {
            *path = absolute(path)?;
        }
        let path = folder.path().join(SNAPSHOT);
        let scan_of = |scene: &Scene| {
            Some(FarmScan::new(scene, folder.scans()))
                .filter(|scan| parts > Some(1) && scan.is_worth_sharing())
        };
        if !path.is_file() {
            // A view that the farm is to find is left open.
            let is_left = asked.frames().is_none()
                && scan_of(asked).is_some_and(|scan| scan.passes().contains(&ScanPass::Bounds));
            let snapshot = if is_left {
                asked.clone()
            } else {
                asked.resolved(device, &mut |progress| monitor.observe(progress))?
            };
            folder.write(SNAPSHOT, &snapshot.to_toml())?;
        }
        let snapshot = Scene::open(path)?;
        let mut movies = targets.movies_of(&snapshot)?;
        movies.retain(|movie| !movie.is_done());
        let has_measured_levels = asked.frames().is_none()
            && asked.value("color.levels") != snapshot.value("color.levels");
        let scan = scan_of(&snapshot.at_frame(targets.frames[0])?);
        Ok(Self { targets, parts, folder, movies, has_measured_levels, scan, snapshot })
    }

    /// Returns the folder of the scan that the parts share, if they do.
    pub fn scans(&self) -> Option<PathBuf> {
        self.scan.as_ref().map(|_| self.folder.scans())
    }

    fn missing_scans(&self) -> Result<Vec<(ScanPass, Vec<u32>)>, Failure> {
        let Some((scan, count)) = self.scan.as_ref().zip(self.parts) else { return Ok(Vec::new()) };
        let mut passes = Vec::new();
        for pass in scan.passes() {
            let mut shares = Vec::new();
            for number in 1..=count {
                shares.extend((!scan.is_done(*pass, Part::new(number, count)?)).then_some(number));
            }
            passes.extend((!shares.is_empty()).then_some((*pass, shares)));
        }
        Ok(passes)
    }

    pub fn is_animation(&self) -> bool {
        self.snapshot.frames().is_some()
    }

    pub fn snapshot_path(&self) -> PathBuf {
        self.folder.path().join(SNAPSHOT)
    }

    /// Makes the folders that the tasks write in.
    pub fn prepare(&self) -> Outcome {
        for movie in &self.movies {
            // The claim ends with the copy, since it is the tasks that need the folder.
            movie.clone().claim()?;
            let warning = match movie.check_encoder() {
                Ok(()) => movie.warning(),
                Err(error) => Some(format!(
                    "the node that encodes the movie needs a working ffmpeg, and this one has none: {}",
                    error.message()
                )),
            };
            warning.iter().for_each(warn);
        }
        self.parts.map_or(Ok(()), |count| create_folder(&self.folder.parts(count)))
    }

    pub fn missing(&self, device: &Device, monitor: &mut Monitor) -> Result<Missing, Failure> {
        self.survey(device, monitor, |_| true)
    }

    /// Looks again after the jobs have run. An `.npy` cannot say what it holds, so it only has to
    /// be there.
    pub fn still_missing(
        &self,
        device: &Device,
        monitor: &mut Monitor,
    ) -> Result<Missing, Failure> {
        self.survey(device, monitor, |path| {
            !(path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"))
                && path.is_file())
        })
    }

    fn survey(
        &self,
        device: &Device,
        monitor: &mut Monitor,
        is_checked: fn(&PathBuf) -> bool,
    ) -> Result<Missing, Failure> {
        let mut scans = self.missing_scans()?;
        let mut lacks = |scene: Scene, files: Vec<PathBuf>, part: Part| -> Result<bool, Failure> {
            monitor.check()?;
            let mut task = Task::new(scene, files.into_iter().filter(is_checked));
            task.part = part;
            task.scan = self.scans().filter(|_| scans.is_empty());
            Ok(!task.is_done(device, &mut |progress| monitor.observe(progress))?)
        };
        let mut shares = Vec::new();
        let Some(count) = self.parts else {
            let movies: Vec<Movie> =
                self.movies.iter().filter(|movie| !movie.is_done()).cloned().collect();
            for frame in &self.targets.frames {
                let is_missing = lacks(
                    self.snapshot.at_frame(*frame)?,
                    self.targets.files(*frame, &movies),
                    Part::WHOLE,
                )?;
                shares.extend(is_missing.then_some(*frame));
            }
            return Ok(Missing { scans, shares, needs_finish: !movies.is_empty() });
        };
        let frame = self.targets.frames[0];
        let scene = self.snapshot.at_frame(frame)?;
        let merged =
            scene.with_all(self.has_measured_levels.then_some(("color.levels", "auto")))?;
        let needs_finish = lacks(merged, self.targets.files(frame, &[]), Part::WHOLE)?;
        for number in (1..=count).filter(|_| needs_finish) {
            let path = self.folder.parts(count).join(format!("{number}.npz"));
            shares.extend(
                lacks(scene.clone(), vec![path], Part::new(number, count)?)?.then_some(number),
            );
        }
        scans.retain(|_| !shares.is_empty());
        Ok(Missing { scans, shares, needs_finish })
    }

    pub fn names(&self) -> String {
        let names = self
            .targets
            .pictures
            .iter()
            .chain(&self.targets.movies)
            .map(|path| path.display().to_string());
        names.collect::<Vec<String>>().join(", ")
    }

    pub fn describe(&self, missing: &Missing) -> String {
        let (all, unit, finish) = match self.parts {
            Some(count) => (count as usize, "parts", "the merge"),
            None => (self.targets.frames.len(), "frames", "the encoding"),
        };
        let shares = (!missing.shares.is_empty())
            .then(|| format!("{} of {all} {unit}", missing.shares.len()));
        let scan = (!missing.scans.is_empty()).then(|| "the scan".to_owned());
        scan.into_iter()
            .chain(shares)
            .chain(missing.needs_finish.then(|| finish.to_owned()))
            .collect::<Vec<String>>()
            .join(" and ")
    }
}
