//! Studying a scene without drawing it.

use frond::analysis::{Fate, OrbitPoint};
use numpy::{Complex64, IntoPyArray};
use pyo3::prelude::*;

use crate::arrays::{array, check_memory};
use crate::device::Device;
use crate::errors::raised;
use crate::report::Warning;
use crate::scene::Scene;
use crate::worker::{self, Listener};

/// Steps of an orbit between looks for a signal: some milliseconds.
const STEPS_AT_ONCE: usize = 1 << 18;

/// The least and greatest x, then those of y, in matplotlib's order.
type Bounds = (f64, f64, f64, f64);

fn bounds([[left, bottom], [right, top]]: [[f64; 2]; 2]) -> Bounds {
    (left, right, bottom, top)
}

/// The points, the map of each, and any step that overflowed.
#[pyfunction]
pub fn orbit<'py>(
    py: Python<'py>,
    scene: &Scene,
    choices: Option<Vec<usize>>,
) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>, Option<u64>)> {
    let start = || match &choices {
        Some(choices) => frond::analysis::Orbit::with_choices(&scene.0, choices),
        None => frond::analysis::Orbit::new(&scene.0),
    };
    let mut orbit = py.detach(start).map_err(raised)?;
    check_memory(24 * orbit.steps(), "this orbit")?;
    let steps = orbit.steps() as usize;
    let mut points = Vec::with_capacity(2 * steps);
    let mut maps = Vec::with_capacity(steps);
    let mut advance = || {
        let take = |OrbitPoint { map, x, y, .. }| {
            points.extend([x, y]);
            maps.push(map as i64);
        };
        orbit.by_ref().take(STEPS_AT_ONCE).map(take).count() == STEPS_AT_ONCE
    };
    while py.detach(&mut advance) {
        py.check_signals()?;
    }
    let taken = maps.len();
    Ok((array(py, points, &[taken, 2])?, array(py, maps, &[taken])?, orbit.overflow()))
}

#[derive(IntoPyObject)]
pub struct Sequence<'py> {
    points: Bound<'py, PyAny>,
    fate: &'static str,
    escape_count: Option<u32>,
    period: Option<u32>,
}

#[pyfunction]
pub fn sequence<'py>(py: Python<'py>, scene: &Scene, point: String) -> PyResult<Sequence<'py>> {
    let scene = scene.0.clone();
    let sequence = worker::run(py, None, move |_| frond::analysis::Sequence::new(&scene, &point))?;
    let (fate, escape_count, period) = match sequence.fate {
        Fate::Escapes { count } => ("escapes", Some(count), None),
        Fate::Repeats { period: 1 } => ("fixed-point", None, Some(1)),
        Fate::Repeats { period } => ("cycle", None, Some(period)),
        _ => ("undecided", None, None),
    };
    let points: Vec<Complex64> =
        sequence.points.iter().map(|[re, im]| Complex64::new(*re, *im)).collect();
    Ok(Sequence { points: points.into_pyarray(py).into_any(), fate, escape_count, period })
}

#[derive(IntoPyObject)]
pub struct Info<'py> {
    coefficients: Bound<'py, PyAny>,
    weights: Bound<'py, PyAny>,
    norms: Bound<'py, PyAny>,
    lyapunov: f64,
    regime: &'static str,
    extent: Bounds,
    similarity_dimension: Option<f64>,
    box_dimension: f64,
    box_dimension_error: f64,
    box_dimension_converged: bool,
}

#[pyfunction]
pub fn info<'py>(
    py: Python<'py>,
    scene: &Scene,
    device: &Device,
    listener: Listener<'py>,
) -> PyResult<(Info<'py>, Vec<Warning>)> {
    let scene = scene.0.clone();
    let (info, failures) = device.run(py, listener, move |device, observer| {
        frond::analysis::Info::observed(&scene, device, observer)
    })?;
    let maps = || info.maps.iter();
    let count = info.maps.len();
    let info = Info {
        coefficients: array(py, maps().flat_map(|map| map.coefficients).collect(), &[count, 6])?,
        weights: array(py, maps().map(|map| map.weight).collect(), &[count])?,
        norms: array(py, maps().map(|map| map.norm).collect(), &[count])?,
        lyapunov: info.lyapunov,
        regime: info.regime.name(),
        extent: bounds(info.bounds),
        similarity_dimension: info.similarity_dimension,
        box_dimension: info.box_dimension,
        box_dimension_error: info.box_dimension_error,
        box_dimension_converged: info.box_dimension_converged,
    };
    Ok((info, failures))
}

#[derive(IntoPyObject)]
pub struct Measures {
    segments: u64,
    length: f64,
    polygons: f64,
    area: f64,
    extent: Bounds,
    similarity_dimension: Option<f64>,
    hausdorff_distances: Vec<f64>,
}

#[pyfunction]
pub fn measures(py: Python<'_>, scene: &Scene) -> PyResult<Measures> {
    let scene = scene.0.clone();
    let measures = worker::run(py, None, move |_| frond::analysis::Measures::new(&scene))?;
    Ok(Measures {
        segments: measures.segments,
        length: measures.length,
        polygons: measures.polygons,
        area: measures.area,
        extent: bounds(measures.bounds),
        similarity_dimension: measures.dimension,
        hausdorff_distances: measures.hausdorff_distances,
    })
}
