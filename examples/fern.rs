//! Draws a fern to `fern.png`: `cargo run --release --example fern`.

use frond::{Backend, Device, Job, Scene};

fn main() -> frond::Result<()> {
    let scene = Scene::preset("fern")?.with("render.size", "1080x1080")?;
    let device = Device::new(Backend::Auto)?;
    let report = Job::new(&scene, &device)?.save("fern.png")?;
    report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
