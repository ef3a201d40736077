//! The public ways to study a scene without drawing it. Each suits the figures of one family.

use std::io::Read;

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{Error, Place, Result};
use crate::figures::affine::analysis::info::{Info, MapInfo};
use crate::figures::affine::analysis::orbit::Orbit;
use crate::figures::affine::figure::ChaosGame;
use crate::figures::affine::keys::choices::genome::Genome;
use crate::figures::affine::keys::choices::source::{self, Content};
use crate::figures::affine::keys::system::System;
use crate::figures::construct::figure::Construct;
use crate::figures::construct::measures::Measures;
use crate::figures::escape::fate::Sequence;
use crate::figures::escape::keys::Escape;
use crate::figures::flame::figure::Flame;
use crate::math::power_map::PowerMap;
use crate::progress::{Observer, unobserved};
use crate::scene::tree::Node;

/// The longest choices that an error shows.
const MAX_QUOTED: usize = 200;

impl Scene {
    /// Whether it has affine maps, as an `[ifs]` and a `[game]` do, with or without `[stages]`.
    pub fn has_maps(&self) -> bool {
        ChaosGame::system_of(&*self.figure).is_some()
    }

    /// Its maps of the plane, without the rest of an [`Info`], which takes a second to measure.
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

    /// A copy that plays all the choices that `put` writes under their key.
    fn playing(&self, put: impl FnOnce(&mut Node, &str) -> Result<()>) -> Result<Self> {
        self.stored_system()?;
        self.edited(|tree| {
            tree.clear("render.samples");
            put(tree, &format!("{}.choices", self.kind()))
        })
    }

    /// Its maps, if they are in the plane.
    pub(crate) fn system(&self) -> Result<&System> {
        let system = self.any_system()?;
        if system.space.is_some() {
            return Err(Error::input("this needs maps of the plane, and these are 3D")
                .help("a 3D system can be rendered, viewed, and followed with `frond orbit`"));
        }
        Ok(system)
    }

    /// Its maps, which may be 3D.
    fn any_system(&self) -> Result<&System> {
        let system = self.stored_system()?;
        system.check_choices()?;
        Ok(system)
    }

    /// The same, though the file of its choices may be gone.
    fn stored_system(&self) -> Result<&System> {
        ChaosGame::system_of(&*self.figure).ok_or_else(|| {
            let message = format!("this needs an [ifs] or a [game]: [{}] has no maps", self.kind());
            match self.escape() {
                Some(_) => Error::input(message)
                    .help("`frond orbit SCENE --at 0.5i` follows one of its points"),
                None => Error::input(message),
            }
        })
    }

    pub(crate) fn flame(&self) -> Result<&Flame> {
        let flame = self.figure.downcast::<Flame>().filter(|flame| !flame.is_attractor);
        flame.ok_or_else(|| Error::input(format!("this needs a [flame], not [{}]", self.kind())))
    }

    pub(crate) fn escape(&self) -> Option<&Escape> {
        self.figure.downcast()
    }

    /// Its escape times and their map, if that is built in and each point is its c.
    pub(crate) fn parameter_plane(&self) -> Option<(&Escape, PowerMap)> {
        let escape = self.escape().filter(|escape| escape.julia.is_none())?;
        Some((escape, escape.map()?))
    }
}

impl Info {
    /// Analyses a scene. The device scans an orbit that does not settle.
    pub fn new(scene: &Scene, device: &Device) -> Result<Self> {
        Self::observed(scene, device, &mut unobserved)
    }

    /// [`Info::new`] with the progress of that scan.
    pub fn observed(scene: &Scene, device: &Device, observer: &mut Observer<'_>) -> Result<Self> {
        Self::of(scene.system()?, &scene.settings.sampling, device, observer)
    }
}

impl Orbit {
    /// The scene's samples, with its seed's choices.
    pub fn new(scene: &Scene) -> Result<Self> {
        Ok(Self::random(scene.any_system()?, &scene.settings.sampling))
    }

    /// The orbit that takes these maps, numbered from 1, instead of random ones.
    pub fn with_choices(scene: &Scene, choices: &[usize]) -> Result<Self> {
        Self::chosen(scene.any_system()?, &scene.settings.sampling, choices)
    }
}

impl Sequence {
    /// Follows `point`, an expression such as `-0.75 + 0.01i`, with all the digits that it has.
    pub fn new(scene: &Scene, point: &str) -> Result<Self> {
        let escape = scene.escape().ok_or_else(|| {
            Error::input(
                "only a point of a [mandelbrot], [julia] or [escape] scene has a fate to follow",
            )
        })?;
        Self::of(escape, &scene.settings.sampling, point)
    }
}

impl Measures {
    /// Measures a scene's construction.
    pub fn new(scene: &Scene) -> Result<Self> {
        let figure = scene.figure.downcast::<Construct>().ok_or_else(|| {
            Error::input(format!("[{}] is not built of lines or polygons", scene.kind()))
        })?;
        Self::of(&figure.construction, &scene.settings)
    }
}
