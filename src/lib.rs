//! A fractal renderer for GPUs and CPUs.
//!
//! A [`Scene`] says what to draw, and a [`Device`] is what draws it. All drawing goes through a
//! [`Job`], which is one picture of a scene, framed and planned for a device.
//!
//! | To get | Use |
//! |---|---|
//! | A [`Picture`], a [`Field`] of raw counts, or one file | [`Job`] |
//! | Frames and movies, on several devices, with checkpoints | [`Render`] |
//! | A picture that fills in, in your own wgpu texture | [`Job::renderer`] and [`Device::on_wgpu`] |
//! | Quick pictures of a scene that keeps changing | [`Preview`] |
//! | One picture in parts, on many machines | [`farm`] |
//! | Dimensions, orbits and minibrots | [`analysis`] |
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

pub mod device;
mod document;
mod driver;
mod error;
pub mod farm;
mod figures;
mod film;
mod formula;
mod import;
mod limits;
mod math;
mod output;
mod platform;
mod progress;
mod render;
mod scene;
mod state;
mod text;
#[cfg(feature = "viewer")]
mod viewer;
mod warning;

pub use device::{Backend, Device, DeviceOptions};
pub use document::link::LOCAL_PAGE;
pub use document::scene::Scene;
pub use driver::Render;
pub use driver::events::{Event, Listener};
pub use driver::targets::Targets;
pub use error::{Error, ErrorKind, Result};
pub use farm::task::Task;
pub use figures::flame::api::animate::Morph;
pub use film::field::Field;
pub use film::plane::Values;
pub use import::Collection;
pub use output::sheet::Sheet;
pub use output::staged::write_text;
pub use progress::{Observer, Progress, Stage};
pub use render::job::Job;
pub use render::picture::Picture;
pub use render::preview::{Preview, PreviewFrame};
pub use render::renderer::Renderer;
pub use render::report::Report;
pub use scene::extent::Extent;
pub use scene::quality::Quality;
#[cfg(feature = "viewer")]
pub use viewer::options::Viewer;
#[cfg(all(feature = "viewer", target_family = "wasm"))]
pub use viewer::page;
pub use warning::{Warning, WarningKind};
/// The version of wgpu that [`Device::on_wgpu`] takes.
pub use wgpu;

/// Facts about a figure that no picture shows: its dimension, its orbits and its minibrots.
pub mod analysis {
    pub use crate::figures::affine::analysis::info::{Info, MapInfo};
    pub use crate::figures::affine::analysis::orbit::{Orbit, OrbitPoint};
    pub use crate::figures::affine::analysis::regime::Regime;
    pub use crate::figures::construct::measures::Measures;
    pub use crate::figures::escape::api::minibrot::Minibrot;
    pub use crate::figures::escape::fate::{Fate, Sequence};
}
