//! Bringing bytes back from the device.

use std::ops::Range;

use bytemuck::Pod;
use futures_channel::oneshot::{self, Receiver};
use wgpu::Buffer;

use super::handle::{Encoder, Gpu};
use crate::error::Result;

/// Bytes on their way back from the device.
pub struct Download {
    staging: Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

impl Gpu {
    /// Submits `encoder`, which fills `staging`.
    pub fn download(&self, encoder: Encoder, staging: Buffer) -> Result<Download> {
        let submission = self.submit(encoder)?;
        let (sender, mapped) = oneshot::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        Ok(Download { staging, submission, mapped })
    }

    /// Waits for a download, and lends its bytes to `read`. Its buffer can then serve another.
    pub async fn receive<R>(
        &self,
        Download { staging, submission, mapped }: Download,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<(R, Buffer)> {
        self.wait_for(submission, mapped).await?.map_err(|cause| self.fault(cause))?;
        let made = read(&staging.get_mapped_range(..).map_err(|cause| self.fault(cause))?);
        staging.unmap();
        Ok((made, staging))
    }

    /// Returns the `items` of `buffer`, once all the work that is submitted has been done.
    pub async fn read<T: Pod>(&self, buffer: &Buffer, items: Range<usize>) -> Result<Vec<T>> {
        self.read_after(self.encoder("read"), buffer, items).await
    }

    /// Submits `encoder`, and returns the `items` of `buffer` as it leaves them.
    pub async fn read_after<T: Pod>(
        &self,
        mut encoder: Encoder,
        buffer: &Buffer,
        items: Range<usize>,
    ) -> Result<Vec<T>> {
        let offset = (items.start * size_of::<T>()) as u64;
        let staging = self.staging((items.len() * size_of::<T>()) as u64);
        encoder.copy_buffer_to_buffer(buffer, offset, &staging, 0, staging.size());
        let download = self.download(encoder, staging)?;
        Ok(self.receive(download, |bytes| bytemuck::pod_collect_to_vec(bytes)).await?.0)
    }
}
