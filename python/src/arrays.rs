//! Handing memory to numpy, and pixels to a notebook.

use numpy::{Element, IntoPyArray, PyArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::InputError;

/// Takes over `values` without a copy.
pub fn array<'py, T: Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyAny>> {
    Ok(values.into_pyarray(py).reshape(shape)?.into_any())
}

/// Asks for so many `bytes` and gives them back, since Rust would end the process for want of them.
pub fn check_memory(bytes: u64, what: &str) -> PyResult<()> {
    let mut room = Vec::<u8>::new();
    let is_there = usize::try_from(bytes).is_ok_and(|bytes| room.try_reserve_exact(bytes).is_ok());
    // An unused allocation may be optimised away.
    std::hint::black_box(room);
    if is_there {
        return Ok(());
    }
    Err(PyMemoryError::new_err(format!("{what} would take {:.0} GB", bytes as f64 / 1e9)))
}

#[pyfunction]
pub fn encode_png(py: Python<'_>, rgba: &[u8], width: u32, height: u32) -> PyResult<Vec<u8>> {
    let encode = || {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rgba)?;
        writer.finish().map(|()| file)
    };
    py.detach(encode).map_err(|cause: png::EncodingError| InputError::new_err(cause.to_string()))
}
