//! The fern's shader, beside one that does nothing but as many atomic adds.

use frond::{Backend, Device, Job, Scene};

use crate::timing::{Bench, Cost, Outcome, median, print_row, timed};

const SAMPLES: u32 = 1 << 28;

pub fn fern(_: &Bench) -> Outcome<()> {
    let scene = Scene::preset("fern")?
        .with("render.samples", &SAMPLES.to_string())?
        .with("render.supersample", "1")?;
    let device = Device::new(Backend::Gpu)?;
    let job = Job::new(&scene, &device)?;
    let (mut own, mut other) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        own.push(timed(|| Ok(job.field().map(drop)?))?);
        let ceilings = device.ceilings()?.ok_or("a GPU has ceilings")?;
        other.push(Cost { seconds: f64::from(SAMPLES) / ceilings.atomic_adds, megabytes: 0.0 });
    }
    print_row(
        "Fern, 2.7e8 samples, shaders, to a Field",
        median(own).ok_or("no runs")?,
        "the atomic adds alone",
        median(other),
    );
    Ok(())
}
