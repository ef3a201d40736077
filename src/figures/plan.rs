//! A figure's work, prepared on the host.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use glam::DVec2;

use super::engine::{Engine, Work};
use super::planning_notes::PlanningNotes;
use crate::device::Device;
use crate::device::shader::Shader;
use crate::error::{Error, Result};
use crate::film::{Fading, Shapes, Tone};
use crate::math::bounds::Bounds;
use crate::platform::IS_BROWSER;
use crate::progress::Observer;
use crate::scene::{Levels, Settings, Smoothing};
use crate::warning::Warnings;

/// One tile may take this much memory on the CPU. A tablet closes a page that takes much more.
pub const CPU_TILE_BYTES: usize = if IS_BROWSER { 3 << 27 } else { 3 << 29 };

/// What a figure is planned with.
pub struct Planner<'a, 'b> {
    pub settings: &'a Settings,
    /// Levels that were given or measured before, which spare measuring them.
    pub levels: Option<&'a Levels>,
    /// It may do some of the planning, but must not change the result.
    pub device: &'a Device,
    pub notes: &'a mut PlanningNotes<'b>,
    pub observer: &'a mut Observer<'a>,
    /// This is given for a preview, which need only look like the picture.
    pub preview_budget: Option<PreviewBudget<'a>>,
}

/// What a preview is planned with. A family that ignores it is merely slower.
#[derive(Clone, Copy)]
pub struct PreviewBudget<'a> {
    /// The plan of the picture before, which may be of any figure.
    pub earlier: Option<&'a dyn Plan>,
    /// The levels of that picture.
    pub levels: Option<&'a Levels>,
    /// The most samples that there is time to draw.
    pub samples: u64,
}

impl<'a> PreviewBudget<'a> {
    /// Returns the earlier plan, if it is of a family's own type.
    pub fn earlier<T: Plan>(&self) -> Option<&'a T> {
        (self.earlier? as &dyn Any).downcast_ref()
    }
}

/// How a plan that was made for a preview is to be drawn.
#[derive(Default)]
pub struct PreviewSampling {
    /// The samples, if the plan has chosen them. Only the first so many will then do.
    pub samples: Option<u64>,
    /// The cells of some typical samples, which are the same samples in the preview of a like
    /// figure. They tell how far it has moved. Without any, no samples are carried over.
    pub landmarks: Vec<DVec2>,
}

/// This many landmarks are enough to tell how far a figure has moved.
pub const LANDMARKS: usize = 400;

/// What planning a figure gives.
pub struct Planned {
    pub plan: Arc<dyn Plan>,
    /// Whatever was automatic is settled in these.
    pub settings: Settings,
    pub levels: Option<Levels>,
    pub automatic: Vec<Automatic>,
    pub warnings: Warnings,
}

/// A number that planning chose, and that an animation must vary smoothly.
#[derive(Clone, Copy, Debug)]
pub struct Automatic {
    pub key: &'static str,
    pub value: f64,
    pub smoothing: Smoothing,
}

/// A figure's work, from which an engine can be made for any device, tile and range of samples.
pub trait Plan: Any + Debug + Send + Sync {
    /// Returns the most cells that an engine can hold.
    fn cells_per_tile(&self, device: &Device) -> u64;

    /// Makes an engine for `device`, which may be the CPU. It draws nothing yet.
    fn engine(&self, device: &Device, work: Work) -> Box<dyn Engine>;

    fn preview_sampling(&self) -> PreviewSampling {
        PreviewSampling::default()
    }

    /// Returns the shaders that previews may need as the scene's numbers and view change.
    fn nearby_shaders(&self) -> Vec<Shader> {
        Vec::new()
    }

    /// Returns an engine that goes on in the faded film of an `_earlier` one, which had the same
    /// tile and the same planes. `None` if it cannot.
    fn engine_after(
        &self,
        _earlier: Box<dyn Engine>,
        _: Fading,
        _: &Device,
        _: Work,
    ) -> Result<Option<Box<dyn Engine>>> {
        Ok(None)
    }

    /// Returns what to tell the user once `samples` are drawn, and so much has `landed` in view.
    fn explain(&self, samples: u64, landed: u64) -> Warnings;

    /// Returns where the figure lies, in world coordinates. It is empty if that is not known.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    fn extent(&self) -> Bounds {
        Bounds::EMPTY
    }

    /// Returns a number that differs between plans of one scene whose samples cannot be added up.
    fn sampling_signature(&self) -> usize {
        0
    }

    /// Returns the figure for an SVG.
    fn shapes<'a>(&'a self, _: &'a Tone) -> Result<Shapes<'a>> {
        Err(no_shapes())
    }
}

pub fn no_shapes() -> Error {
    Error::input("only a line figure, a gasket or a stage can be an SVG")
        .help("write a .png, or add [stages] to an [ifs] or a [game]")
}
