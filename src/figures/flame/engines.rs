//! Chooses the back end that draws a flame.

use std::sync::Arc;

use super::cpu::CpuFlame;
use super::cpu::bins::Bins;
use super::gpu::GpuFlame;
use super::gpu::histogram::fade_variant;
use super::plan::FlamePlan;
use super::plan::runs::RunCursor;
use crate::device::Device;
use crate::device::shader::Shader;
use crate::error::Result;
use crate::figures::engine::{Engine, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan, PreviewSampling};
use crate::film::Fading;
use crate::math::bounds::Bounds;
use crate::warning::{WarningKind, Warnings};

/// A smaller share of the samples in view earns a warning.
const SPARSE: f64 = 1e-4;

#[derive(Debug)]
pub struct Engines(pub Arc<FlamePlan>);

impl Plan for Engines {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        match &device.gpu {
            Some(gpu) if !self.0.is_precise => GpuFlame::cells_per_tile(gpu, &self.0),
            _ => (CPU_TILE_BYTES / Bins::min_bytes_per_cell(self.0.is_translucent)) as u64,
        }
    }

    fn engine(&self, device: &Device, Work { tile, from, end }: Work) -> Box<dyn Engine> {
        let cursor = RunCursor::new(&self.0.play, from.step..end);
        match &device.gpu {
            Some(gpu) if !self.0.is_precise => {
                Box::new(GpuFlame::new(gpu, &device.recycler, &self.0, tile, cursor))
            }
            _ => Box::new(CpuFlame::new(&self.0, tile, device, cursor)),
        }
    }

    fn preview_sampling(&self) -> PreviewSampling {
        PreviewSampling { samples: None, landmarks: self.0.landmarks.clone() }
    }

    fn nearby_shaders(&self) -> Vec<Shader> {
        vec![fade_variant()]
    }

    fn engine_after(
        &self,
        earlier: Box<dyn Engine>,
        fading: Fading,
        device: &Device,
        Work { from, end, .. }: Work,
    ) -> Result<Option<Box<dyn Engine>>> {
        let plan = &self.0;
        let cursor = RunCursor::new(&self.0.play, from.step..end);
        Ok(if plan.is_precise {
            None
        } else if device.gpu.is_some() {
            let own =
                earlier.downcast::<GpuFlame>().map(|own| own.followed_by(plan, cursor, fading));
            own.transpose()?.flatten().map(|engine| Box::new(engine) as _)
        } else {
            let own = earlier.downcast::<CpuFlame>();
            own.and_then(|own| own.followed_by(plan, cursor, fading)).map(|own| Box::new(own) as _)
        })
    }

    fn explain(&self, samples: u64, landed: u64) -> Warnings {
        let mut warnings = Warnings::default();
        let mut xforms = self.0.subframes.iter().flat_map(|subframe| &subframe.genome.xforms);
        if xforms.all(|xform| xform.opacity == 0.0 || xform.weight == 0.0) {
            let message = "every xform has an opacity of 0, so the picture is blank";
            warnings.push(WarningKind::Blank, message);
        } else if landed > 0 && (landed as f64) < SPARSE * samples as f64 {
            let message = format!(
                "only {landed} of the {samples} samples are in view; draw more, or widen the view"
            );
            warnings.push(WarningKind::Sparse, message);
        }
        warnings
    }

    fn extent(&self) -> Bounds {
        self.0.extent
    }
}
