//! Drawing into arrays and files.

use std::ops::ControlFlow;
use std::path::PathBuf;

use frond::farm::Movie;
use frond::{Event, Field, Job, Render, Task, WarningKind};
use pyo3::prelude::*;

use crate::arrays::{array, check_memory};
use crate::device::Device;
use crate::errors::{InputError, raised};
use crate::report::{Report, Warning, warnings};
use crate::scene::Scene;
use crate::worker::Listener;

/// A Field's counts, in the types that an `.npy` has.
enum Counts {
    Hits(Vec<u64>),
    Escapes(Vec<i64>),
    Coverage(Vec<f32>),
}

impl Counts {
    fn of(field: &Field) -> Option<Self> {
        let widened = || Some(field.escapes()?.iter().map(|count| i64::from(*count)).collect());
        let escapes = field.long_escapes().map(<[i64]>::to_vec).or_else(widened);
        let hits = field.hits().map(|hits| Self::Hits(hits.to_vec()));
        hits.or(escapes.map(Self::Escapes)).or_else(|| field.coverage().map(Self::Coverage))
    }
}

fn pixels(scene: &frond::Scene) -> u64 {
    scene.size().map(u64::from).iter().product()
}

#[pyfunction]
pub fn counts<'py>(
    py: Python<'py>,
    scene: &Scene,
    device: &Device,
    listener: Listener<'py>,
) -> PyResult<(Bound<'py, PyAny>, Report)> {
    let scene = scene.0.for_counts().map_err(raised)?;
    let side: u8 =
        scene.value("render.supersample").and_then(|side| side.parse().ok()).unwrap_or(1);
    check_memory(16 * pixels(&scene) * u64::from(side).pow(2), "these counts, with their Field,")?;
    let ((counts, shape, report), failures) =
        device.run(py, listener, move |device, observer| {
            let job = Job::observed(&scene, device, observer)?;
            let (field, report) = job.observed_field(observer)?;
            let shape = [field.height(), field.width()].map(|side| side as usize);
            Ok((Counts::of(&field), shape, Report::new(report)))
        })?;
    let counts = match counts {
        Some(Counts::Hits(cells)) => array(py, cells, &shape),
        Some(Counts::Escapes(cells)) => array(py, cells, &shape),
        Some(Counts::Coverage(cells)) => array(py, cells, &shape),
        None => Err(InputError::new_err(
            "a dive's frame has colours, not counts\nhelp: ask for its picture()",
        )),
    }?;
    Ok((counts, report.after(failures)))
}

#[pyfunction]
pub fn picture<'py>(
    py: Python<'py>,
    scene: &Scene,
    device: &Device,
    listener: Listener<'py>,
) -> PyResult<(Bound<'py, PyAny>, Report)> {
    let scene = scene.0.clone();
    check_memory(4 * pixels(&scene), "this picture")?;
    let ((picture, report), failures) = device.run(py, listener, move |device, observer| {
        let job = Job::observed(&scene, device, observer)?;
        let (picture, report) = job.observed_picture(observer)?;
        Ok((picture, Report::new(report)))
    })?;
    let shape = [picture.height() as usize, picture.width() as usize, 4];
    Ok((array(py, picture.into_image().into_raw(), &shape)?, report.after(failures)))
}

#[pyfunction]
pub fn save(
    py: Python<'_>,
    scene: &Scene,
    paths: Vec<PathBuf>,
    resumes: bool,
    device: &Device,
    listener: Listener<'_>,
) -> PyResult<Report> {
    let mut task = Task::new(scene.0.clone(), paths);
    task.resumes = resumes;
    if !resumes {
        task.checkpoint_interval = None;
    }
    let (report, failures) = device.run_on(py, listener, move |devices, warn, observer| {
        task.run_on(devices, warn, observer)
    })?;
    Ok(Report::new(report).after(failures))
}

#[pyfunction]
pub fn is_movie(path: PathBuf) -> bool {
    Movie::is_named_by(path)
}

#[pyfunction]
pub fn save_movie(
    py: Python<'_>,
    scene: &Scene,
    path: PathBuf,
    resumes: bool,
    device: &Device,
    listener: Listener<'_>,
) -> PyResult<Vec<Warning>> {
    let scene = scene.0.clone();
    let said = device.lend(py, listener, move |device, observer| {
        let mut render = Render::new(scene, [path])?;
        render.resumes = resumes;
        if !resumes {
            render.checkpoint_interval = None;
        }
        let mut devices = vec![device];
        let mut listener =
            |event: Event<'_>| event.progress().map_or(ControlFlow::Continue(()), &mut *observer);
        let said = render.run(&mut devices, &mut listener)?;
        let has_fallback = said.iter().any(|warning| warning.kind == WarningKind::Fallback);
        Ok((said, devices.pop().filter(|_| has_fallback)))
    })?;
    Ok(warnings(&said))
}

#[pyfunction]
pub fn resolved(
    py: Python<'_>,
    scene: &Scene,
    device: &Device,
    listener: Listener<'_>,
) -> PyResult<(Scene, Vec<Warning>)> {
    let scene = scene.0.clone();
    device.run(py, listener, move |device, observer| scene.resolved(device, observer).map(Scene))
}
