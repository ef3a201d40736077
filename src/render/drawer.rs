//! Drawing one job's plan on another device.

use std::sync::Arc;

use super::developer::Developer;
use super::job::Job;
use super::renderer::Renderer;
use crate::device::Device;
use crate::error::Result;
use crate::state::record::Band;

/// A job's plan on one of several devices.
pub struct Drawer {
    job: Job,
    /// The most rows of pixels that the device holds.
    pub tile_rows: u32,
}

impl Drawer {
    pub fn new(job: &Job, device: &Device) -> Result<Self> {
        let (mut job, Developer { scene, measured, warnings, .. }) = (job.clone(), &*job.developer);
        job.developer =
            Arc::new(Developer::new(device, scene.clone(), measured.clone(), warnings.clone()));
        Ok(Self { tile_rows: job.tile_rows()?, job })
    }

    /// For the rows of `band`, from its mark up to the step `end`.
    pub fn renderer(&self, band: Band, end: u64) -> Renderer {
        self.job.renderer_of(band.rows, band.mark, end)
    }
}
