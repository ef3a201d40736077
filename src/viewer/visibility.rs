//! Whether an edit has left most of the figure outside a view that the user chose.
//!
//! The rectangle round a figure cannot tell, since a few far points or a thin stem stretch it. So
//! where that rectangle sticks out, a small picture of the whole figure is drawn in the background,
//! and its cells are counted.

use egui::{Pos2, Rect, Vec2, pos2};

use super::background::{Background, Pending};
use super::camera::Camera;
use super::edits::view;
use super::session::Session;
use super::worker::{DisplayFrame, Revision};
use crate::device::Device;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::progress::Observer;
use crate::render::job::Job;
use crate::scene::quality::Quality;

/// Cells along each side of the small picture.
const SIDE: u32 = 128;

#[derive(Default)]
pub struct Visibility {
    measure: Option<Measure>,
}

struct Measure {
    /// The picture that it is about, and its place in the window.
    subject: (Revision, Rect),
    pending: Pending<f64>,
    share: Option<f64>,
}

impl Visibility {
    pub fn is_busy(&self) -> bool {
        self.measure.as_ref().is_some_and(|measure| !measure.pending.is_done())
    }

    pub fn is_mostly_hidden(&self) -> bool {
        self.measure.as_ref().and_then(|measure| measure.share).is_some_and(|share| share < 0.5)
    }

    /// `drawn` is the latest picture, if it is to be judged.
    pub fn update(
        &mut self,
        session: &Session,
        drawn: Option<&DisplayFrame>,
        rect: Rect,
        background: &Background,
    ) {
        let subject = (session.revision, rect);
        self.measure.take_if(|measure| measure.subject != subject || drawn.is_none());
        if self.measure.is_none()
            && session.is_reshaped
            && let Some(frame) = drawn.filter(|frame| frame.revision == session.revision)
            && let Some(camera) = Camera::of(session.scene(), rect)
            && frame.extent.is_some_and(|extent| !camera.shows_all(extent))
        {
            let scene = session.scene().clone();
            let pending = background
                .start(move |device, observer| share_in_view(&scene, &camera, device, observer));
            self.measure = Some(Measure { subject, pending, share: None });
        }
        if let Some(measure) = &mut self.measure
            && let Some(share) = measure.pending.take()
        {
            measure.share = share.ok();
        }
    }
}

/// The share of the figure that `camera` shows, by its samples or by its area, whichever is more.
fn share_in_view(
    scene: &Scene,
    camera: &Camera,
    device: &Device,
    observer: &mut Observer<'_>,
) -> Result<f64> {
    let whole = scene.without(view::KEYS)?.with("render.size", &SIDE.to_string())?;
    let job = Job::observed(&whole.with_quality(Quality::Draft)?, device, observer)?;
    let (field, _) = job.observed_field(observer)?;
    let weights: Vec<f64> = match field.hits() {
        Some(hits) => hits.iter().map(|hits| *hits as f64).collect(),
        None => field.coverage().into_iter().flatten().map(f64::from).collect(),
    };
    let cells = Rect::from_min_max(Pos2::ZERO, pos2(field.width() as f32, field.height() as f32));
    let Some(overview) = Camera::of(job.scene(), cells) else { return Ok(1.0) };
    // The two views are turned alike, so one is a rectangle in the other.
    let shown = Rect::from_points(&overview.corners_of(camera, camera.rect.aspect_ratio().into()));
    let share = |weigh: fn(f64) -> f64| {
        let mut inside = 0.0;
        let mut all = 0.0;
        for (index, weight) in (0..).zip(&weights) {
            let corner = pos2((index % field.width()) as f32, (index / field.width()) as f32);
            all += weigh(*weight);
            if shown.intersects(Rect::from_min_size(corner, Vec2::splat(1.0))) {
                inside += weigh(*weight);
            }
        }
        if all > 0.0 { inside / all } else { 1.0 }
    };
    Ok(share(|weight| weight).max(share(|weight| weight.min(1.0))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::progress::unobserved;

    #[test]
    fn the_share_in_view_is_that_of_the_figure_and_not_of_its_bounds() {
        // Each view is the square from 0 to 0.76. Of the gasket with its right angle at the origin it
        // lacks two of the nine copies of a quarter's size, though it has only 58% of the bounds.
        let maps = "[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5, 0, 0.5]";
        let xforms = maps.replace('[', "{ map = [").replace(']', "] }");
        for (figure, center, expected) in [
            (format!("[ifs]\nmaps = [{maps}]"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[flame]\nxforms = [{xforms}]"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[ifs]\nmaps = [{maps}]\n[stages]\ncount = 5"), "0.38, 0.38", 7.0 / 9.0),
            (format!("[ifs]\nmaps = [{maps}]"), "0.88, 0.12", 1.0 / 3.0),
            (format!("[ifs]\nmaps = [{maps}]"), "0.9, 0.9", 0.0),
        ] {
            for turn in ["", "rotate = 90", "mirror = true"] {
                let text = format!("{figure}\n[view]\ncenter = [{center}]\nheight = 0.76\n{turn}");
                let scene = Scene::from_toml(&text).unwrap();
                let rect = Rect::from_min_size(Pos2::ZERO, Vec2::splat(400.0));
                let camera = Camera::of(&scene, rect).unwrap();
                let device = Device::new(Backend::Cpu).unwrap();
                let share = share_in_view(&scene, &camera, &device, &mut unobserved).unwrap();
                assert!((share - expected).abs() < 0.06, "{share}: {text}");
            }
        }
    }
}
