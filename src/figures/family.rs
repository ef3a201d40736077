//! What a family of figures must supply. It answers three questions:
//!
//! - What are my parameters? Each [`Kind`] declares them.
//! - What film do I need? [`Figure::film`].
//! - What is my plan, and its engine for a device, a tile and a range of work? [`Figure::plan`].

use std::any::Any;
use std::fmt::Debug;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use async_trait::async_trait;
use glam::DVec2;

use super::plan::{Planned, Planner};
use super::shared_scan::Scanner;
use crate::device::gpu::Gpu;
use crate::error::Result;
use crate::film::{Encoding, Field, Film, Pixels, Tone};
use crate::scene::parameter::Section;
use crate::scene::{
    Antialiasing, LevelKey, Levels, Node, Parameter, Quality, Recipe, Sampling, Settings, Table,
    View,
};
use crate::warning::Warnings;

#[derive(Debug)]
pub struct Family {
    /// Its heading on the reference page.
    pub title: &'static str,
    pub migrate: Option<Migrate>,
    pub kinds: &'static [Kind],
}

/// A function that is given every scene of version 1, of any family, before it is checked. It
/// writes out those of its own defaults that version 2 changed, and leaves what is malformed for
/// the readers to refuse.
pub type Migrate = fn(&mut Node) -> Result<()>;

/// A table of a scene that says what is drawn, such as `[ifs]`.
#[derive(Debug)]
pub struct Kind {
    pub section: &'static Section,
    /// The keys that it adds to `[color]`.
    pub colors: &'static [Parameter],
    /// The kinds that it may stand beside, to make another figure of theirs. Most stand alone.
    pub beside: &'static [&'static str],
    /// Rewrites what the user may type in place of a value, such as a file's name.
    pub prepare: Option<Prepare>,
    pub read: fn(Reading<'_, '_>) -> Result<Arc<dyn Figure>>,
}

/// A function that is given the scene's tree and its folder, and returns the file that it read, if
/// any. A scene without a folder may name no file.
pub type Prepare = fn(&mut Node, Option<&Path>) -> Result<Option<PathBuf>>;

/// What a figure is read from. The tables hold only declared keys.
pub struct Reading<'a, 'tree> {
    pub table: &'a Table<'tree>,
    pub colors: &'a Table<'tree>,
    pub view: &'a View,
    /// The figure that it stands beside.
    pub base: Option<Arc<dyn Figure>>,
    pub warnings: &'a mut Warnings,
}

/// One figure, with its family's own colour keys.
#[async_trait]
pub trait Figure: Any + Debug + Send + Sync {
    /// Whether `other` is this figure, whatever its colours.
    fn is_same(&self, other: &dyn Figure) -> bool;

    /// Returns the key of `[color]` that keeps a Field from serving this figure, if that was
    /// `drawn` for the same figure in other colours.
    fn coloring_conflict(&self, drawn: &dyn Figure) -> Option<&'static str>;

    /// Returns the key of `[render]` that keeps such a Field from serving. It is given this
    /// figure's sampling and then the Field's, whose sizes and supersamples agree.
    fn sampling_conflict(&self, _drawn: &dyn Figure, _: [&Sampling; 2]) -> Option<&'static str> {
        None
    }

    /// Refuses a picture that is too large for this figure. It is asked as the scene is read.
    fn check_size(&self, _: &Settings) -> Result<()> {
        Ok(())
    }

    /// Whether `render.seed` changes it.
    fn is_random(&self) -> bool;

    /// Names the planes that it is drawn into.
    fn film(&self) -> Film;

    /// Returns the number of samples to draw, if its film has any.
    fn samples(&self, sampling: &Sampling) -> u64 {
        sampling.samples()
    }

    /// Says how to smooth a picture whose scene gives no supersample. The supersample is 1 or 2, and
    /// nothing that planning settles may change it.
    fn default_antialiasing(&self, _: &Settings) -> Antialiasing {
        Antialiasing::boxed(2)
    }

    /// Returns a Field with one cell for each pixel, from one that has `side` along each. Only a
    /// figure that has samples, or that is pointwise, is asked.
    fn per_pixel(&self, field: &Field, side: u32) -> Field {
        field.per_pixel(side)
    }

    /// Estimates the seconds that one core takes to fill its Field, from the scene alone. It is
    /// `None` where only planning could tell, and `auto` then prefers a GPU.
    fn cpu_seconds(&self, _: &Settings) -> Option<f64> {
        None
    }

    /// Says how to draw it at a quality.
    fn recipe(&self, quality: Quality, settings: &Settings) -> Recipe;

    async fn plan(&self, planner: Planner<'_, '_>) -> Result<Planned>;

    /// Returns the scan that the parts of a picture can share, or `None` if each can begin by
    /// itself.
    fn scanner(&self, _: &Settings) -> Option<Box<dyn Scanner>> {
        None
    }

    /// Returns the way to colour a Field, which holds so many `samples` if its film has any.
    fn tone(&self, settings: &Settings, levels: Option<&Levels>, samples: u64) -> Tone;

    /// Paints `rows` of the picture from a Field on the host, which holds their cells and halo.
    fn paint(
        &self,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels>;

    /// Does the same with a GPU at hand. A family that has no shader for it paints on the CPU.
    async fn paint_on_gpu(
        &self,
        _: &Gpu,
        field: &Field,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        self.paint(field, tone, rows, encoding)
    }

    /// Names the levels that planning measures for its colours.
    fn level_keys(&self) -> &'static [LevelKey] {
        &[]
    }

    /// Says how many cells around its own it takes to find a cell's light.
    fn halo(&self, _: &Settings, _: Option<&Levels>) -> u32 {
        0
    }

    fn description(&self) -> Description<'_>;
}

/// Facts about a figure for overlays, reports and the viewer.
#[derive(Default)]
#[cfg_attr(not(feature = "viewer"), expect(dead_code))]
pub struct Description<'a> {
    /// The figure that it was made from.
    pub base: Option<&'a dyn Figure>,
    /// The points that `overlay.vertices` marks.
    pub vertices: &'a [DVec2],
    /// Whether it colours every pixel, so that marks need a rim to show against it.
    pub fills_the_view: bool,
    /// Whether all of it lies on the x axis, and whether on the y axis, which would hide it if
    /// drawn.
    pub lies_on_axes: [bool; 2],
    /// Whether it is made of formulas, some of whose results have been corrected since version 1.
    pub has_formulas: bool,
    /// Whether each cell shows the fate of its own point of the plane, and of nothing else.
    pub is_pointwise: bool,
    /// Whether `render.adaptive` acts on it.
    pub can_adapt: bool,
    /// The key that says how many levels are built.
    pub depth_key: Option<&'static str>,
    pub iteration_limit: Option<u64>,
    /// Whether planning has a number to choose, apart from the view and the levels.
    pub has_automatic_number: bool,
    /// The value of `color.by`, and all that it may take.
    pub coloring: &'static str,
    pub colorings: Vec<&'static str>,
    /// The values of keys whose default is no plain number.
    pub numbers: Vec<(&'static str, f64)>,
    /// The keys that are lengths in pixels, with their values. A coarser picture needs them
    /// shorter.
    pub lengths: Vec<(&'static str, f64)>,
    /// Declared keys that do nothing to this figure as it stands.
    pub idle_keys: Vec<&'static str>,
}

impl dyn Figure {
    /// Returns this figure as a family's own type, if it is one.
    pub fn downcast<T: Figure>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}
