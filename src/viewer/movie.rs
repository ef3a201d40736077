//! Drawing an animation's frames and encoding them, on an export's thread.

use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::{ErrorKind, Result};
use crate::farm::movie::Movie;
use crate::output::Outputs;
use crate::progress::{Observer, Progress, Stage};
use crate::render::job::Job;

/// Returns its warnings. The folder of the `movie`'s frames must not be there yet.
pub fn draw(
    movie: &Movie,
    scene: &Scene,
    device: &mut Device,
    observer: &mut Observer<'_>,
) -> Result<Vec<String>> {
    // A missing ffmpeg is found before anything is drawn.
    movie.prepare()?;
    let drawn = draw_frames(movie, scene, device, observer);
    let encoded = drawn.clone().and_then(|_| movie.encode(observer));
    // Frames that ffmpeg failed on are whole, and its error says where they are kept.
    if drawn.is_err() || encoded.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
        movie.remove_frames();
    }
    encoded.and(drawn)
}

fn draw_frames(
    movie: &Movie,
    scene: &Scene,
    device: &mut Device,
    observer: &mut Observer<'_>,
) -> Result<Vec<String>> {
    let (mut warnings, frames) = (Vec::from_iter(movie.warning()), scene.frames().unwrap_or(1));
    let resolved = device
        .with_fallback(&mut |new| warnings.push(new), |device| scene.resolved(device, observer))?;
    let mut first_of_frames = None;
    for frame in 1..=frames {
        let progress = Progress {
            stage: Stage::Drawing,
            done: (frame - 1).into(),
            total: frames.into(),
            unit: "frames",
        };
        progress.tell(observer)?;
        let (scene, mut observer) = (resolved.at_frame(frame)?, |_| observer(progress));
        let report = device.with_fallback(&mut |new| warnings.push(new), |device| {
            let job = Job::observed(&scene, device, &mut observer)?;
            Outputs::create([movie.frame_path(frame)])?.render(&job, &mut observer)
        });
        let report = report.map_err(|error| error.in_frame(frame))?;
        let warning = report.warnings.first().map(|warning| format!("frame {frame}: {warning}"));
        first_of_frames = first_of_frames.or(warning);
    }
    warnings.extend(first_of_frames);
    Ok(warnings)
}
