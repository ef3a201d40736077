//! Finding the parts of a picture among some files and folders, and adding them up.

use std::fs;
use std::path::{Path, PathBuf};

use crate::device::Device;
use crate::document::compatibility::Conflict;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::engine::Mark;
use crate::import::state::Saved;
use crate::output::Outputs;
use crate::progress::{Observer, Progress, Stage};
use crate::render::report::Report;
use crate::state::part::Part;
use crate::state::record::Record;
use crate::state::saved::State;
use crate::text::unreadable;
use crate::warning::{WarningKind, Warnings};

/// An error names at most this many missing parts.
const NAMED: usize = 12;

/// Parts that are known to make up exactly one picture. Their counts are read one part at a time.
#[derive(Clone, Debug)]
pub struct Merge {
    /// The parts are in order.
    parts: Vec<(Part, PathBuf)>,
    model: Saved,
}

impl Merge {
    /// Refuses a part that is missing, repeated, unfinished, damaged or from another scene. The
    /// parts may come from different splits, such as 1/2, 3/4 and 4/4.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        // One part of each scene that is met, and how many are like it.
        let mut kinds: Vec<(Saved, usize)> = Vec::new();
        let mut parts: Vec<(Part, PathBuf)> = Vec::new();
        for path in paths {
            let saved = Saved::open(path.as_ref())?;
            if saved.progress() < 1.0 {
                let message = format!(
                    "{} is a checkpoint, {:.0}% drawn",
                    saved.path.display(),
                    (100.0 * saved.progress()).floor()
                );
                return Err(Error::input(message)
                    .help("finish its render with --resume, and merge the output"));
            }
            parts.push((saved.share.part, saved.path.clone()));
            match kinds.iter_mut().find(|(kind, _)| difference(kind, &saved).is_none()) {
                Some((_, count)) => *count += 1,
                None => kinds.push((saved, 1)),
            }
        }
        kinds.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let mut kinds = kinds.into_iter().map(|(kind, _)| kind);
        let model = kinds.next().ok_or_else(|| Error::input("there are no parts to merge"))?;
        if let Some(other) = kinds.next() {
            let what = difference(&model, &other).unwrap_or(Conflict::Figure);
            return Err(Error::input(format!(
                "{} is from another render than {}: its {what} differs",
                other.path.display(),
                model.path.display()
            )));
        }
        parts.sort_by_key(|(part, _)| span(*part).start);
        check_cover(&parts)?;
        Ok(Self { parts, model })
    }

    /// Does [`Merge::open`] for files and folders that may also hold whole pictures, such as the
    /// sum of an earlier merge. It returns those that were passed over, and refuses `outputs` that
    /// would replace anything among `paths` but such a sum.
    pub fn gather(paths: &[PathBuf], outputs: &[PathBuf]) -> Result<(Self, Vec<PathBuf>)> {
        let [parts, wholes] = gather(paths, outputs)?;
        Ok((Self::open(parts)?, wholes))
    }

    /// Returns the scene that the parts were drawn for.
    pub fn scene(&self) -> &Scene {
        &self.model.scene
    }

    /// Writes the sum, painted as `scene`: that of the parts, or one with other colours.
    pub fn write(
        &self,
        scene: &Scene,
        outputs: &[PathBuf],
        device: &Device,
        observer: &mut Observer<'_>,
    ) -> Result<Report> {
        if let Some(what) = scene.field_conflict(self.scene()) {
            let error = Error::input(format!("another {what} cannot be had from these parts"));
            return Err(error.help("merging can change colours, exposure and overlays; anything else needs a new render"));
        }
        let outputs = Outputs::create(outputs)?;
        outputs.check(scene)?;
        let mut state = State::empty(scene, scene, Part::WHOLE, outputs.folder());
        state.record =
            Record { part: state.record.part, overflow: None, ..self.model.record.clone() };
        let mut scan_state = None;
        let mut mixing = None;
        let mut has_new_part = false;
        for (done, (part, path)) in (0..).zip(&self.parts) {
            Progress { stage: Stage::Drawing, done, total: self.parts.len() as u64, unit: "parts" }
                .send(observer)?;
            let saved = Saved::open(path)?;
            if saved.share.part != *part
                || saved.progress() < 1.0
                || difference(&self.model, &saved).is_some()
            {
                return Err(Error::input(format!(
                    "{} changed while it was being merged",
                    path.display()
                )));
            }
            saved.add_to(&state.store)?;
            mixing = mixing.or(saved.mixing_warning());
            has_new_part |= !saved.is_version_1;
            state.record.overflow = state.record.overflow.or(saved.record.overflow);
            scan_state = saved.record.bands.first().and_then(|band| band.mark.scan_state);
        }
        state.advance(state.share.rows.clone(), Mark { step: state.share.steps.end, scan_state });
        let report = outputs.develop(state, device, observer)?;
        let mut warnings = Warnings(report.warnings.clone());
        if has_new_part {
            warnings.add(WarningKind::Reading, mixing);
        }
        Ok(Report { warnings: warnings.0, ..report })
    }
}

fn difference(one: &Saved, other: &Saved) -> Option<Conflict> {
    let conflict =
        one.scene.field_conflict(&other.scene).or_else(|| other.scene.field_conflict(&one.scene));
    conflict
        .or((one.record.sampling_signature != other.record.sampling_signature)
            .then_some(Conflict::Aim))
}

/// Returns a part's place, on a scale so fine that unequal fractions never meet.
fn span(part: Part) -> std::ops::Range<u64> {
    part.of(u64::MAX)
}

/// Fails unless `parts`, which are in order, cover the picture exactly once.
fn check_cover(parts: &[(Part, PathBuf)]) -> Result<()> {
    let mut gaps = Vec::new();
    let mut reached = 0;
    for (index, (part, path)) in parts.iter().enumerate() {
        if span(*part).start < reached {
            let (last, last_path) = &parts[index - 1];
            let [one, other] = [last_path, path].map(|path| path.display());
            return Err(Error::input(if last == part {
                format!("part {part} is repeated: in {one} and in {other}")
            } else {
                format!("part {last} in {one} overlaps part {part} in {other}")
            }));
        }
        gaps.push(reached..span(*part).start);
        reached = span(*part).end;
    }
    gaps.push(reached..u64::MAX);
    gaps.retain(|gap| !gap.is_empty());
    if gaps.is_empty() {
        return Ok(());
    }
    let count = parts.iter().map(|(part, _)| part.count()).max().unwrap_or(1);
    let is_missing = |part: &Part| {
        let after = gaps.partition_point(|gap| gap.end <= span(*part).start);
        gaps.get(after).is_some_and(|gap| gap.start < span(*part).end)
    };
    let missing: Vec<Part> =
        (1..=count).filter_map(|number| Part::new(number, count).ok()).filter(is_missing).collect();
    let names = missing.iter().take(NAMED).map(Part::to_string).collect::<Vec<String>>().join(", ");
    Err(Error::input(match missing.len() {
        1 => format!("part {names} is missing"),
        2..=NAMED => format!("parts {names} are missing"),
        all => format!("parts {names} and {} more are missing", all - NAMED),
    }))
}

struct Found {
    saved: Saved,
    is_in_folder: bool,
    is_output: bool,
}

/// Returns the parts, and the whole pictures that are passed over and stay as they are.
fn gather(paths: &[PathBuf], outputs: &[PathBuf]) -> Result<[Vec<PathBuf>; 2]> {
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

/// Returns a folder's saved state, without its checkpoints.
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
