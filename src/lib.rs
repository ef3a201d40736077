//! A fractal renderer for GPUs and CPUs.
//!
//! A [`Scene`] says what to draw. A [`Job`] frames and plans it for a [`Device`], and draws it into
//! a file, a [`Picture`] or a [`Field`] of raw counts.
//!
//! ```
//! use frond::{Backend, Device, Job, Scene};
//!
//! let scene = Scene::preset("fern")?.with("render.size", "320x240")?.with("render.samples", "1e6")?;
//! let job = Job::new(&scene, &Device::new(Backend::Auto)?)?;
//! let hits: u64 = job.field()?.hits().unwrap().iter().sum();
//! assert_eq!(hits, 1_000_000);
//! # Ok::<(), frond::Error>(())
//! ```

mod analysis;
mod cpu;
mod engine;
mod error;
mod farm;
mod field;
mod gpu;
mod import;
mod limits;
mod math;
mod output;
mod plan;
mod progress;
mod render;
mod scene;
mod state;
mod text;
#[cfg(feature = "viewer")]
mod viewer;

pub use analysis::fate::{Fate, Sequence};
pub use analysis::orbit::{Orbit, OrbitPoint};
pub use analysis::regime::Regime;
pub use error::{Error, ErrorKind, Result};
pub use farm::merge::Merge;
pub use farm::movie::Movie;
pub use farm::task::Task;
pub use field::Field;
pub use gpu::adapters::Adapter;
pub use import::Collection;
pub use output::Outputs;
pub use output::sheet::Sheet;
pub use progress::{Observer, Progress, Stage};
pub use render::device::{Backend, Device, DeviceOptions};
pub use render::info::{Info, MapInfo};
pub use render::job::{Job, Report};
pub use render::measures::Measures;
pub use render::picture::Picture;
pub use render::renderer::Renderer;
pub use scene::Scene;
pub use state::part::Part;
#[cfg(feature = "viewer")]
pub use viewer::Viewer;
