//! A fractal renderer for GPUs and CPUs.
//!
//! A [`Scene`] says what to draw. A [`Job`] frames and plans it for a [`Device`], and draws it into
//! a file, a [`Picture`] or a [`Field`] of raw counts. A [`Render`] draws many frames, makes movies,
//! resumes, and goes on when a device fails.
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

mod device;
mod document;
mod driver;
mod error;
mod farm;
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

pub use device::adapters::Adapter;
pub use device::ceilings::Ceilings;
pub use device::{Backend, Device, DeviceOptions};
pub use document::scene::Scene;
pub use driver::Render;
pub use driver::events::{Event, Listener};
pub use driver::targets::Targets;
pub use error::{Error, ErrorKind, Result};
pub use farm::frame_lock::FrameLock;
pub use farm::merge::Merge;
pub use farm::movie::Movie;
pub use farm::scan::FarmScan;
pub use farm::task::Task;
pub use figures::affine::analysis::info::{Info, MapInfo};
pub use figures::affine::analysis::orbit::{Orbit, OrbitPoint};
pub use figures::affine::analysis::regime::Regime;
pub use figures::construct::measures::Measures;
pub use figures::escape::api::minibrot::Minibrot;
pub use figures::escape::fate::{Fate, Sequence};
pub use figures::flame::api::animate::Morph;
pub use figures::shared_scan::ScanPass;
pub use film::field::Field;
pub use film::plane::Values;
pub use import::Collection;
pub use output::Outputs;
pub use output::sheet::Sheet;
pub use progress::{Observer, Progress, Stage};
pub use render::job::Job;
pub use render::picture::Picture;
pub use render::preview::{Preview, PreviewFrame};
pub use render::renderer::Renderer;
pub use render::report::Report;
pub use scene::extent::Extent;
pub use scene::quality::Quality;
pub use state::part::Part;
#[cfg(feature = "viewer")]
pub use viewer::options::Viewer;
pub use warning::{Warning, WarningKind};
/// The version of wgpu that [`Device::on_wgpu`] takes.
pub use wgpu;
