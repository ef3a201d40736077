//! `frond._native`: frond's public library, in plain values. The package's Python files give those
//! their types and their documentation.

mod analysis;
mod arrays;
mod device;
mod drawing;
mod errors;
mod report;
mod scene;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analysis::{info, measures, orbit, sequence};
    #[pymodule_export]
    use crate::arrays::encode_png;
    #[pymodule_export]
    use crate::device::{Device, adapters};
    #[pymodule_export]
    use crate::drawing::{counts, is_movie, picture, resolved, save, save_movie};
    #[pymodule_export]
    use crate::scene::{Scene, entries, presets};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
