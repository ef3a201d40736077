//! What the viewer can do with escape times: follow a point, fly to a minibrot, zoom in the demo,
//! and write a location.

mod flight;
mod location;
mod probe;

use super::api::dive::height_on_the_way;
use super::dive::figure::Dive;
use super::plan::escape::frame;
use crate::document::scene::Scene;
use crate::error::Result;
use crate::math::big;
use crate::scene::{Node, Settings};
use crate::viewer::camera::{Camera, view_values};
use crate::viewer::editor::{Editor, Format, Motion, timing};
use crate::viewer::tool::Tool;

/// The demo's zoom takes this many seconds for a power of ten, and within these seconds in all.
const SECONDS_PER_POWER: f64 = 2.5;
const ZOOM_SECONDS: [f64; 2] = [8.0, 50.0];

pub struct EscapeEditor;

impl Editor for EscapeEditor {
    fn tools(&self) -> Vec<Box<dyn Tool>> {
        vec![Box::new(probe::Probe::default()), Box::new(flight::FlightTool::default())]
    }

    fn help(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("J", "The orbit and Julia set under the cursor. A click opens that set"),
            ("M", "Fly to the nearest minibrot"),
        ]
    }

    fn format(&self) -> Option<&'static Format> {
        Some(&location::KFR)
    }

    fn key_for_move(&self, scene: &Scene, from: &Camera, to: &Camera) -> Option<(String, Node)> {
        flight::kept_reference(scene, from, to)
    }

    fn animate(&self, motion: &mut Motion<'_>) -> Result<()> {
        let scene = &motion.scene;
        if let Some(escape) = scene.escape()
            && scene.frames().is_none()
        {
            let mut framed = scene.settings.clone();
            frame(&mut framed, escape)?;
            motion.scene = zooming(&framed, scene)?;
        } else if let Some(dive) = scene.figure.downcast::<Dive>() {
            // A dive's map is made for a movie, and takes far longer than any one frame.
            motion.scene = scene.with_value(&dive.escape.key("dive"), Node::auto())?;
        }
        Ok(())
    }
}

/// Zooms from the whole set to the view of `still`, which `framed` has written out.
fn zooming(framed: &Settings, still: &Scene) -> Result<Scene> {
    let (center, height) = framed.resolved_view()?;
    let powers = -big::magnitude(height) as f64;
    if powers < 1.0 {
        return Ok(still.clone());
    }
    let [x, y] = [&center.re, &center.im].map(big::to_text);
    let view = view_values([x, y, height_on_the_way(height, "t")]);
    let levels = ("color.levels".to_owned(), Node::auto());
    let seconds = (SECONDS_PER_POWER * powers).clamp(ZOOM_SECONDS[0], ZOOM_SECONDS[1]);
    still.with_values(view.into_iter().chain([levels]).chain(timing(seconds)))
}
