//! Reading and changing scenes.

use std::path::PathBuf;

use frond::{Backend, Collection, DeviceOptions};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::report::{View, Warning, warnings};
use crate::worker;

/// Keys, each with its value as TOML.
type Settings = Vec<(String, String)>;

#[pyclass(frozen, module = "frond._native")]
pub struct Scene(pub frond::Scene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        source: PathBuf,
        entry: Option<String>,
        settings: Settings,
    ) -> PyResult<Self> {
        worker::run(py, None, move |_| {
            Collection::open_unchecked(source)?.scene_with(entry.as_deref(), &settings).map(Self)
        })
    }

    #[staticmethod]
    fn from_text(
        py: Python<'_>,
        text: String,
        file_name: PathBuf,
        entry: Option<String>,
        settings: Settings,
    ) -> PyResult<Self> {
        worker::run(py, None, move |_| {
            let collection = Collection::from_reader(file_name, text.as_bytes())?;
            collection.scene_with(entry.as_deref(), &settings).map(Self)
        })
    }

    fn with_all(&self, py: Python<'_>, settings: Settings) -> PyResult<Self> {
        py.detach(|| self.0.with_all(settings)).map(Self).map_err(raised)
    }

    fn at_frame(&self, py: Python<'_>, frame: u32) -> PyResult<Self> {
        py.detach(|| self.0.at_frame(frame)).map(Self).map_err(raised)
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn value(&self, key: &str) -> Option<String> {
        self.0.value(key)
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn kind(&self) -> &'static str {
        self.0.kind()
    }

    fn size(&self) -> (u32, u32) {
        self.0.size().into()
    }

    fn dpi(&self) -> Option<f64> {
        self.0.dpi()
    }

    fn frames(&self) -> Option<u32> {
        self.0.frames()
    }

    /// Whether it is too small a job to be worth opening a GPU.
    fn is_small(&self, py: Python<'_>) -> bool {
        py.detach(|| DeviceOptions::default().for_scenes([&self.0]).backend == Backend::Cpu)
    }

    fn view(&self) -> Option<View> {
        self.0.extent().map(View::from)
    }

    fn warnings(&self) -> Vec<Warning> {
        warnings(self.0.warnings())
    }
}

#[pyfunction]
pub fn presets() -> Vec<&'static str> {
    frond::Scene::presets().collect()
}

#[pyfunction]
pub fn entries(py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
    worker::run(py, None, move |_| {
        Ok(Collection::open_unchecked(path)?.names().into_iter().map(str::to_owned).collect())
    })
}
