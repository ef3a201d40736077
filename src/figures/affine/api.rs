//! The public ways to study a system of maps, to give it choices, and to write out its orbit.

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use npyz::WriterBuilder;

use super::analysis::info::{Info, MapInfo};
use super::analysis::orbit::{Orbit, OrbitPoint};
use super::figure::ChaosGame;
use super::keys::choices::genome::Genome;
use super::keys::choices::source::{self, Content};
use super::keys::system::System;
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Place, Result};
use crate::output::staged::Staged;
use crate::output::writer::format_of;
use crate::platform::threads::block_on;
use crate::progress::{Observer, Progress, Stage, unobserved};
use crate::scene::Node;

/// An error quotes choices of up to this many characters.
const MAX_QUOTED: usize = 200;

impl Scene {
    /// Whether it has affine maps, as an `[ifs]` and a `[game]` do, with or without `[stages]`.
    pub fn has_maps(&self) -> bool {
        ChaosGame::system_of(&*self.figure).is_some()
    }

    /// Describes its maps of the plane, without the rest of an [`Info`], which takes a second to
    /// measure.
    pub fn maps(&self) -> Result<Vec<MapInfo>> {
        self.system().map(MapInfo::all_of)
    }

    /// A copy that plays all these choices in place of random throws. They are the maps' numbers,
    /// as in `2,1,3`, or bases, as in `GATTACA`, or the path of a file of numbers, FASTA or
    /// FASTQ, with or without gzip.
    pub fn with_choices(&self, choices: &str) -> Result<Self> {
        self.playing(|tree, key| {
            // An error then quotes the choices. A genome is too long for that.
            let quoted = if choices.len() <= MAX_QUOTED { choices } else { key };
            tree.put(key, Node::from(choices).at(&Place::whole("the choices", quoted)))
        })
    }

    /// [`Scene::with_choices`] for the content of a file, which errors call `origin`.
    pub fn with_choices_from(&self, origin: &str, stream: impl Read) -> Result<Self> {
        self.stored_system()?;
        match source::read(origin, stream)? {
            Content::Short(throws) => self.with_choices(&throws),
            Content::Long(spool) => self.playing(|tree, key| Genome::store(tree, key, None, spool)),
        }
    }

    /// Returns a copy that plays all the choices that `put` writes under their key.
    fn playing(&self, put: impl FnOnce(&mut Node, &str) -> Result<()>) -> Result<Self> {
        self.stored_system()?;
        self.edited(|tree| {
            tree.clear("render.samples");
            put(tree, &format!("{}.choices", self.kind()))
        })
    }

    /// Returns its maps, and fails unless they are in the plane.
    pub(in crate::figures) fn system(&self) -> Result<&System> {
        let system = self.any_system()?;
        if system.space.is_some() {
            return Err(Error::input("this needs maps of the plane, and these are 3D")
                .help("a 3D system can be rendered, viewed, and followed with `frond orbit`"));
        }
        Ok(system)
    }

    /// Returns its maps, which may be 3D.
    fn any_system(&self) -> Result<&System> {
        let system = self.stored_system()?;
        system.check_choices()?;
        Ok(system)
    }

    /// Returns its maps, even if the file of its choices is gone.
    fn stored_system(&self) -> Result<&System> {
        ChaosGame::system_of(&*self.figure).ok_or_else(|| {
            let message = format!("this needs an [ifs] or a [game]: [{}] has no maps", self.kind());
            let error = Error::input(message);
            if self.figure.description().is_pointwise {
                return error.help("`frond orbit SCENE --at 0.5i` follows one of its points");
            }
            error
        })
    }
}

impl Info {
    /// Analyses a scene. The device scans an orbit that does not settle.
    pub fn new(scene: &Scene, device: &Device) -> Result<Self> {
        Self::observed(scene, device, &mut unobserved)
    }

    /// [`Info::new`] with the progress of that scan.
    pub fn observed(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        block_on(Self::of(scene.system()?, &scene.settings.sampling, device, observer))
    }
}

#[derive(Clone, Copy)]
enum OrbitFormat {
    Csv,
    Npy,
}

impl Orbit {
    /// Follows the scene's orbit for its number of samples, with its seed's choices.
    pub fn new(scene: &Scene) -> Result<Self> {
        Ok(Self::random(scene.any_system()?, &scene.settings.sampling))
    }

    /// Follows the orbit that takes these maps, numbered from 1, instead of random ones.
    pub fn with_choices(scene: &Scene, choices: &[usize]) -> Result<Self> {
        Self::chosen(scene.any_system()?, &scene.settings.sampling, choices)
    }

    /// Writes `step,map,x,y` lines, with the digits that read back as the same f64.
    pub fn write_csv(&mut self, stream: impl Write) -> io::Result<()> {
        write_csv(self, stream)
    }

    /// Writes a `.csv`, or an `.npy` of shape (N, 3) that holds map, x and y.
    pub fn save(&mut self, path: impl AsRef<Path>, observer: &mut Observer<'_>) -> Result<()> {
        let format =
            format_of(path.as_ref(), &[("csv", OrbitFormat::Csv), ("npy", OrbitFormat::Npy)])?;
        let staged = Staged::create(path.as_ref())?;
        let total = self.steps();
        let mut reported = Ok(());
        let points = self.take_while(|point| {
            if point.step % (1 << 18) == 0 {
                reported =
                    Progress { stage: Stage::Drawing, done: point.step, total, unit: "steps" }
                        .send(observer);
            }
            reported.is_ok()
        });
        staged.check(staged.file().and_then(|file| match format {
            OrbitFormat::Csv => write_csv(points, file),
            OrbitFormat::Npy => write_npy(points, file),
        }))?;
        reported.and_then(|()| staged.commit())
    }
}

fn write_csv(points: impl Iterator<Item = OrbitPoint>, stream: impl Write) -> io::Result<()> {
    let mut stream = BufWriter::with_capacity(1 << 16, stream);
    writeln!(stream, "step,map,x,y")?;
    for OrbitPoint { step, map, x, y } in points {
        writeln!(stream, "{step},{map},{x:?},{y:?}")?;
    }
    stream.flush()
}

fn write_npy(points: impl Iterator<Item = OrbitPoint>, file: std::fs::File) -> io::Result<()> {
    let stream = BufWriter::with_capacity(1 << 20, file);
    let mut array = npyz::WriteOptions::<f64>::new().default_dtype().writer(stream).begin_2d(3)?;
    array.extend(points.flat_map(|point| [point.map as f64, point.x, point.y]))?;
    array.finish()
}
