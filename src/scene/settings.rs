//! All of a scene but its figure: what every family of figures is given to plan with.

use std::sync::Arc;

use super::animation::Animation;
use super::reader::{Reader, Table};
use super::sampling::{Antialiasing, Sampling};
use super::style::Style;
use super::tree::Node;
use super::view::View;
use crate::error::{Error, Result};
use crate::math::big::{self, Big};
use crate::math::expr::Value;

/// A larger picture than A1 at 300 dpi is not smoothed by default. It would take four times the
/// tiles, and each of those draws every sample again.
const MAX_SMOOTHED_PIXELS: u64 = 72_000_000;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The scene as it was written. The rest is read from this, and only this is ever stored.
    pub tree: Arc<Node>,
    pub view: View,
    pub sampling: Sampling,
    pub style: Style,
    pub animation: Option<Animation>,
}

impl Settings {
    /// Returns whether a key is neither left out nor "auto".
    pub fn gives(&self, key: &str) -> bool {
        self.tree.given(key).is_some()
    }

    /// Returns these settings with one cell for each pixel.
    pub fn per_pixel(&self) -> Self {
        let sampling = Sampling { supersample: 1, is_automatic: false, ..self.sampling };
        Self { sampling, ..self.clone() }
    }

    /// Smooths the picture as its figure would have it, unless the scene gives a supersample.
    pub fn smooth_by_default(&mut self, default: impl FnOnce(&Self) -> Antialiasing) {
        let [width, height] = self.sampling.size.map(u64::from);
        if self.gives("render.supersample") || width * height > MAX_SMOOTHED_PIXELS {
            return;
        }
        let Antialiasing { supersample, filter, is_adaptive } = default(self);
        self.sampling.supersample = supersample;
        self.sampling.is_automatic = supersample > 1;
        if !self.gives("render.filter") {
            self.sampling.filter = filter;
        }
        if !self.gives("render.adaptive") {
            self.sampling.is_adaptive = is_adaptive;
        }
    }

    /// Makes an input error that points at `key`, if the scene has it.
    pub fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        match self.tree.get(key) {
            Some(node) => node.error(message),
            None => Error::input(message),
        }
    }

    /// Returns the scene's tables as they stand so many `frames` later.
    pub fn tables_after(&self, frames: f64) -> Result<Table<'_>> {
        let moment = self.animation.map(|animation| animation.moment_after(frames));
        let root = Reader::named(&self.tree, "").at(moment);
        root.table(&Vec::from_iter(root.entries("")?.into_iter().map(|(key, _)| key)))
    }

    /// Returns the centre and the height after any zoom, once framing has filled them in.
    pub fn resolved_view(&self) -> Result<(&Value, &Big)> {
        let View { center, zoomed_height, .. } = &self.view;
        let both = center.as_ref().zip(zoomed_height.as_ref());
        both.ok_or_else(|| self.fault("view", "the view is not framed"))
    }

    /// Notes a count that planning chose, for the stored scene. An animation keeps its expression.
    pub fn settle_count(&mut self, key: &str, count: u64) -> Result<()> {
        if self.animation.is_some() && self.gives(key) {
            return Ok(());
        }
        Arc::make_mut(&mut self.tree).put(key, count)
    }

    pub fn settle_center(&mut self, center: [Big; 2]) -> Result<()> {
        Arc::make_mut(&mut self.tree).put("view.center", center.each_ref())?;
        let [re, im] = center.map(|part| big::with_digits(part, self.view.digits));
        self.view.center = Some(Value { re, im });
        Ok(())
    }

    /// Notes the `height` that framing chose, which is that of the picture after any zoom.
    pub fn settle_height(&mut self, height: Big) -> Result<()> {
        let tree = Arc::make_mut(&mut self.tree);
        let view = &mut self.view;
        let height = big::with_digits(height, big::PLAIN_DIGITS);
        // An animation's zoom may depend on the time, so it stays apart from the height.
        if self.animation.is_none() {
            view.zoom = big::from_f64(1.0);
        }
        let unzoomed = height * &view.zoom;
        tree.put("view.height", &unzoomed)?;
        tree.clear("view.width");
        if self.animation.is_none() {
            tree.clear("view.zoom");
        }
        view.zoomed_height = Some(&unzoomed / &view.zoom);
        view.height = Some(unzoomed);
        Ok(())
    }
}
