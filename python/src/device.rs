//! An open GPU or CPU, which gives way to another if it fails.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use frond::device::Adapter;
use frond::{Backend, DeviceOptions, Observer};
use pyo3::prelude::*;

use crate::errors::{DeviceError, InputError};
use crate::report::{Warning, fallbacks};
use crate::worker::{self, Listener};

#[pyclass(frozen, module = "frond._native")]
pub struct Device {
    current: Mutex<frond::Device>,
    /// The process that has its threads.
    owner: u32,
}

#[pymethods]
impl Device {
    #[new]
    fn new(
        py: Python<'_>,
        backend: &str,
        adapter: Option<i64>,
        threads: Option<i64>,
        tile_rows: Option<i64>,
        cache: Option<PathBuf>,
    ) -> PyResult<Self> {
        let mut options = DeviceOptions::default();
        options.backend = match backend {
            "auto" => Backend::Auto,
            "gpu" => Backend::Gpu,
            "cpu" => Backend::Cpu,
            _ => {
                let message = format!("the backend is `auto`, `gpu` or `cpu`, not `{backend}`");
                return Err(InputError::new_err(message));
            }
        };
        options.adapter = count("adapter", adapter)?;
        options.threads = count("threads", threads)?;
        options.tile_rows = count("tile_rows", tile_rows)?;
        options.cache = cache;
        let device = worker::run(py, None, move |_| frond::Device::open(&options))?;
        Ok(Self { current: Mutex::new(device), owner: std::process::id() })
    }

    fn name(&self) -> String {
        self.current().name()
    }

    fn is_gpu(&self) -> bool {
        self.current().backend() == Backend::Gpu
    }

    fn warnings(&self) -> Vec<Warning> {
        fallbacks(self.current().warnings().to_vec())
    }
}

impl Device {
    fn current(&self) -> MutexGuard<'_, frond::Device> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `work` makes, with a warning for each device that failed at it.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        listener: Listener<'_>,
        mut work: impl FnMut(&frond::Device, &mut Observer<'_>) -> frond::Result<T> + Send + 'static,
    ) -> PyResult<(T, Vec<Warning>)> {
        self.run_on(py, listener, move |devices, warn, observer| {
            devices[0].with_fallback(warn, |device| work(device, observer))
        })
    }

    /// Does the same for `work` that replaces a failed device itself, and warns that it has.
    pub fn run_on<T: Send + 'static>(
        &self,
        py: Python<'_>,
        listener: Listener<'_>,
        work: impl FnOnce(
            &mut Vec<frond::Device>,
            &mut dyn FnMut(String),
            &mut Observer<'_>,
        ) -> frond::Result<T>
        + Send
        + 'static,
    ) -> PyResult<(T, Vec<Warning>)> {
        self.lend(py, listener, move |device, observer| {
            let mut devices = vec![device];
            let mut failures = Vec::new();
            let made = work(&mut devices, &mut |failure| failures.push(failure), observer)?;
            let successor = if failures.is_empty() { None } else { devices.pop() };
            Ok(((made, fallbacks(failures)), successor))
        })
    }

    /// What `work` makes. If this device failed at it, `work` also returns the one that took over.
    pub fn lend<T: Send + 'static>(
        &self,
        py: Python<'_>,
        listener: Listener<'_>,
        work: impl FnOnce(frond::Device, &mut Observer<'_>) -> frond::Result<(T, Option<frond::Device>)>
        + Send
        + 'static,
    ) -> PyResult<T> {
        if self.owner != std::process::id() {
            return Err(DeviceError::new_err(
                "this device was opened before a fork, which left its threads behind\nhelp: open one in each process",
            ));
        }
        let device = self.current().clone();
        let (made, successor) = worker::run(py, listener, move |observer| work(device, observer))?;
        if let Some(successor) = successor {
            *self.current() = successor;
        }
        Ok(made)
    }
}

fn count<T: TryFrom<i64>>(name: &str, number: Option<i64>) -> PyResult<Option<T>> {
    let convert = |number| {
        T::try_from(number).map_err(|_| InputError::new_err(format!("`{name}` cannot be {number}")))
    };
    number.map(convert).transpose()
}

/// Each adapter's number, name, kind and graphics API.
#[pyfunction]
pub fn adapters(py: Python<'_>) -> Vec<(usize, String, &'static str, &'static str)> {
    let describe = |Adapter { number, name, kind, api, .. }| (number, name, kind, api);
    py.detach(|| Adapter::all().into_iter().map(describe).collect())
}
