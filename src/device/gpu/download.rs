//! Bringing bytes back from the device.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver};

use bytemuck::Pod;
use wgpu::{Buffer, CommandEncoder};

use super::handle::Gpu;
use crate::error::Result;

/// Bytes on their way back from the device.
pub struct Download {
    staging: Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

impl Gpu {
    /// Submits `encoder`, after `copy` has added a copy of `size` bytes to the buffer it is given.
    pub fn download_with(
        &self,
        mut encoder: CommandEncoder,
        size: u64,
        copy: impl FnOnce(&mut CommandEncoder, &Buffer),
    ) -> Result<Download> {
        let staging = self.staging(size);
        copy(&mut encoder, &staging);
        self.fetch(encoder, staging)
    }

    /// Submits `encoder`, which fills `staging`.
    pub fn fetch(&self, encoder: CommandEncoder, staging: Buffer) -> Result<Download> {
        let submission = self.submit(encoder)?;
        let (sender, mapped) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        Ok(Download { staging, submission, mapped })
    }

    /// Submits `encoder`, and then fetches the `items` of `buffer`.
    pub fn download<T>(
        &self,
        encoder: CommandEncoder,
        buffer: &Buffer,
        items: Range<usize>,
    ) -> Result<Download> {
        let [offset, size] =
            [items.start, items.len()].map(|count| (count * size_of::<T>()) as u64);
        self.download_with(encoder, size, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, offset, staging, 0, size)
        })
    }

    /// Waits for a download.
    pub fn receive<T: Pod>(&self, download: Download) -> Result<Vec<T>> {
        Ok(self.lend(download, |bytes| bytemuck::pod_collect_to_vec(bytes))?.0)
    }

    /// Waits for a download, and lends its bytes to `read`. Its buffer can then serve another.
    pub fn lend<R>(
        &self,
        download: Download,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<(R, Buffer)> {
        self.wait_for(download.submission, &download.mapped)?.map_err(|cause| self.fault(cause))?;
        let bytes = download.staging.get_mapped_range(..).map_err(|cause| self.fault(cause))?;
        let made = read(&bytes);
        drop(bytes);
        download.staging.unmap();
        Ok((made, download.staging))
    }

    /// The `items` of `buffer`, once all the work before is done.
    pub fn read<T: Pod>(&self, buffer: &Buffer, items: Range<usize>) -> Result<Vec<T>> {
        self.receive(self.download::<T>(self.encoder("read"), buffer, items)?)
    }
}
