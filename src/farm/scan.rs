//! Sharing the scan of a non-hyperbolic orbit among a farm's tasks.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::scan_file::{self, Label};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::shared_scan::{ScanPass, Scanner, SharedScan};
use crate::output::staged::{self, Staged};
use crate::platform::threads::block_on;
use crate::progress::Observer;
use crate::state::part::Part;

/// A scan whose shares lie in a folder. Once all are there, a [`Task`](crate::Task) that is given
/// the folder draws any part without scanning what comes before it, and to exactly the same counts.
///
/// ```no_run
/// use frond::farm::{FarmScan, Part};
/// use frond::{Backend, Device, Scene};
///
/// let (scene, device) = (Scene::preset("mavares-4a")?, Device::new(Backend::Auto)?);
/// let scan = FarmScan::new(&scene, "scans");
/// for pass in scan.passes() {
///     for number in 1..=8 {
///         let observer = &mut |_| std::ops::ControlFlow::Continue(());
///         scan.run(*pass, Part::new(number, 8)?, &device, observer)?;
///     }
/// }
/// # Ok::<(), frond::Error>(())
/// ```
pub struct FarmScan {
    /// This is `None` for a figure that needs no scan.
    scanner: Option<Box<dyn Scanner>>,
    folder: PathBuf,
    steps: u64,
}

impl FarmScan {
    /// Prepares the scan of `scene` in `folder`. For an animation, give one frame of
    /// [`Scene::resolved`].
    pub fn new(scene: &Scene, folder: impl Into<PathBuf>) -> Self {
        Self {
            scanner: scene.figure.scanner(&scene.settings),
            folder: folder.into(),
            steps: scene.samples(),
        }
    }

    /// Returns whether there is a scan, and it takes longer than a farm needs to start a job.
    pub fn is_worth_sharing(&self) -> bool {
        !self.passes().is_empty() && self.steps >= 1 << 27
    }

    /// Returns the passes that the scene needs, in order. Each must be finished before the next
    /// begins.
    pub fn passes(&self) -> &'static [ScanPass] {
        self.scanner.as_ref().map_or(&[], |scanner| scanner.passes())
    }

    /// Returns the file that holds a share.
    pub fn path(&self, pass: ScanPass, part: Part) -> PathBuf {
        self.folder.join(scan_file::name(pass, part))
    }

    /// Returns whether a share is whole and from this orbit, or is not needed.
    pub fn is_done(&self, pass: ScanPass, part: Part) -> bool {
        self.needing(pass).is_none_or(|scanner| {
            let label = Label::new(&scanner.identity(pass), pass, part);
            scan_file::read(&self.path(pass, part), &label).is_ok()
        })
    }

    /// Makes a share, unless it [is done](Self::is_done). The folder is created if need be.
    pub fn run(
        &self,
        pass: ScanPass,
        part: Part,
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        let Some(scanner) = self.needing(pass).filter(|_| !self.is_done(pass, part)) else {
            return Ok(());
        };
        let mut earlier = SharedScan::default();
        if pass == ScanPass::Bounds {
            earlier.maps = self.maps()?;
        }
        std::fs::create_dir_all(&self.folder)
            .map_err(|cause| Error::output(&self.folder, cause))?;
        let path = self.path(pass, part);
        staged::sweep([&path]);
        let file = Staged::create(&path)?;
        let share = |total: u64| part.of(total);
        let scan = scanner.scan(pass, &share, &earlier, device, observer);
        let content = block_on(device.pool.run(scan))?;
        scan_file::write(file, &Label::new(&scanner.identity(pass), pass, part), &content)
    }

    /// Returns every share. The bounds are left out if none of them is there.
    pub(super) fn read(&self) -> Result<SharedScan> {
        Ok(SharedScan { maps: self.maps()?, bounds: self.shares(ScanPass::Bounds, None)? })
    }

    fn needing(&self, pass: ScanPass) -> Option<&dyn Scanner> {
        self.scanner.as_deref().filter(|scanner| scanner.passes().contains(&pass))
    }

    fn maps(&self) -> Result<Vec<Vec<u8>>> {
        let error = Error::input(format!("there is no scan in {}", self.folder.display()));
        self.shares(ScanPass::Maps, Some(error.help("run `frond scan` without --bounds first")))
    }

    /// Reads the shares of any split that is whole, since all give the same result. An error is
    /// about the split that lacks the fewest.
    fn shares(&self, pass: ScanPass, if_none: Option<Error>) -> Result<Vec<Vec<u8>>> {
        let Some(scanner) = self.needing(pass) else { return Ok(Vec::new()) };
        let mut found: BTreeMap<u32, u32> = BTreeMap::new();
        for entry in std::fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            if let Some(part) = scan_file::part_named(pass, &entry.file_name().to_string_lossy()) {
                *found.entry(part.count()).or_default() += 1;
            }
        }
        let mut splits = Vec::from_iter(found);
        splits.sort_by_key(|(count, found)| count.saturating_sub(*found));
        let identity = scanner.identity(pass);
        let read = |number: u32, count: u32| {
            let part = Part::new(number, count)?;
            let path = self.path(pass, part);
            if !path.exists() {
                let flag = if pass == ScanPass::Bounds { " --bounds" } else { "" };
                return Err(Error::input(format!("{} is missing", path.display()))
                    .help(format!("`frond scan{flag} --part {part}` makes it")));
            }
            scan_file::read(&path, &Label::new(&identity, pass, part))
        };
        let mut outcomes = splits
            .iter()
            .map(|(count, _)| (1..=*count).map(|number| read(number, *count)).collect());
        match outcomes.next() {
            Some(Err(error)) => outcomes.find(Result::is_ok).unwrap_or(Err(error)),
            Some(shares) => shares,
            None => if_none.map_or(Ok(Vec::new()), Err),
        }
    }
}
