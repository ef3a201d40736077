//! Going on with other devices when one fails.

use std::sync::Arc;

use super::Device;
use crate::error::{Error, ErrorKind, Result};

/// The devices that share some work. The first also plans and paints it.
pub struct DeviceSet<'a> {
    pub devices: &'a [Device],
    /// After an error, this is the index of the device that it came from.
    pub failed_device: usize,
}

/// Runs `work` on `devices`, and again on whatever takes over from one that fails. `warn` hears of
/// that at once, and `devices` is left with those that finished.
pub fn with_failover<T>(
    devices: &mut Vec<Device>,
    warn: &mut dyn FnMut(String),
    mut work: impl FnMut(&mut DeviceSet<'_>) -> Result<T>,
) -> Result<T> {
    if devices.is_empty() {
        return Err(Error::input("there is no device to draw on"));
    }
    loop {
        let mut set = DeviceSet { devices, failed_device: 0 };
        let error = match work(&mut set) {
            Ok(made) => return Ok(made),
            Err(error) => error,
        };
        let mut others = set.devices.to_vec();
        let failed = others.remove(set.failed_device);
        failed.hand_over(error, &mut others)?.into_iter().for_each(&mut *warn);
        *devices = others;
    }
}

impl Device {
    /// Takes this device's failure with `error`, and leaves in `others` what the work can go on
    /// with. If there are none, a GPU that ran out of memory goes on with smaller tiles. After any
    /// other failure, `Backend::Auto` opens the next adapter, or else the CPU.
    ///
    /// It returns what to tell the user. `error` comes back if it is no fault of a device, or if
    /// nothing can take this one's place.
    pub(crate) fn hand_over(&self, error: Error, others: &mut Vec<Self>) -> Result<Vec<String>> {
        if error.kind() != ErrorKind::Device || self.gpu.is_none() {
            return Err(error);
        }
        if !others.is_empty() {
            return Ok(vec![format!("{}; going on without it", error.message())]);
        }
        if let Some(smaller) = self.gpu.as_ref().and_then(|gpu| gpu.reopen_smaller()) {
            others.push(Self { gpu: Some(Arc::new(smaller)), ..self.clone() });
            return Ok(vec![format!("{}; going on with smaller tiles", error.message())]);
        }
        let Some(fallbacks) = &self.fallbacks else { return Err(error) };
        let next = self.on_first_of(fallbacks, true, vec![error.message().to_owned()])?;
        let warnings = next.warnings.clone();
        others.push(next);
        Ok(warnings)
    }

    /// Runs `work`. If this device fails, [`Backend::Auto`](super::Backend::Auto) opens the next
    /// adapter, or else the CPU, and runs it again. That replaces this device, and `warn` hears of
    /// it.
    pub fn with_fallback<T>(
        &mut self,
        warn: &mut dyn FnMut(String),
        mut work: impl FnMut(&Self) -> Result<T>,
    ) -> Result<T> {
        let mut devices = vec![self.clone()];
        let outcome = with_failover(&mut devices, warn, |set| work(&set.devices[0]));
        *self = devices.remove(0);
        outcome
    }
}
