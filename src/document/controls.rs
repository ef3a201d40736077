//! What an editor needs beyond setting keys.

use glam::DVec2;

use super::kinds::COMMON;
use super::scene::Scene;
use crate::error::Result;
use crate::scene::parameter::Slider;
use crate::scene::style::COLOR;
use crate::scene::{Node, Parameter, Reader, Sampling};

/// A declared slider, at its value in one scene.
pub struct Control {
    pub table: &'static str,
    pub parameter: &'static Parameter,
    pub slider: &'static Slider,
    /// Only a complex number has a y.
    pub value: DVec2,
}

impl Control {
    pub fn key(&self) -> String {
        format!("{}.{}", self.table, self.parameter.key)
    }
}

/// Returns the keys, in full, that a new value of `parameter` would put out of step, or be
/// overruled by.
pub fn reset_keys(table: &str, parameter: &Parameter) -> Vec<String> {
    let own = parameter.resets.iter().map(|key| format!("{table}.{key}"));
    // A quality is samples for each pixel, and counts only while no total is given.
    own.chain((parameter.key == "quality").then(|| "render.samples".to_owned())).collect()
}

impl Scene {
    /// Returns the keys that its figure adds to `[color]`.
    fn figure_colors(&self) -> &'static [Parameter] {
        self.kinds.last().map_or(&[], |kind| kind.colors)
    }

    /// Lists each table that this scene can have, with all its keys. The figure's come first.
    pub(crate) fn declared_keys(&self) -> Vec<(&'static str, Vec<&'static Parameter>)> {
        let sections = self.kinds.iter().map(|kind| kind.section).chain(COMMON);
        let keys = sections.map(|section| {
            let more = if section.name == COLOR.name { self.figure_colors() } else { &[] };
            (section.name, section.parameters.iter().chain(more).collect())
        });
        keys.collect()
    }

    /// Returns the sliders of the figure's own tables. `drawn` is the scene as it was last
    /// resolved, which has the values that are automatic.
    pub(crate) fn figure_controls(&self, drawn: &Self) -> Vec<Control> {
        let tables = self.kinds.iter().map(|kind| kind.section);
        tables.flat_map(|table| self.controls(table.name, table.parameters, drawn)).collect()
    }

    pub(crate) fn color_controls(&self) -> Vec<Control> {
        let lists = [COLOR.parameters, self.figure_colors()];
        lists.into_iter().flat_map(|keys| self.controls(COLOR.name, keys, self)).collect()
    }

    /// Returns the sliders of those `parameters` that have one, and that matter to this figure.
    pub(crate) fn controls(
        &self,
        table: &'static str,
        parameters: &'static [Parameter],
        drawn: &Self,
    ) -> Vec<Control> {
        let mut description = self.figure.description();
        if !self.film().has_samples() {
            description.idle_keys.push("render.samples");
        }
        if !self.figure.is_random() {
            description.idle_keys.push("render.seed");
        }
        let samples = self.settings.sampling.samples.unwrap_or(drawn.samples());
        description.numbers.push(("render.samples", samples as f64));
        let control = |parameter: &'static Parameter| {
            let slider = parameter.slider.as_ref()?;
            let key = format!("{table}.{}", parameter.key);
            if description.idle_keys.contains(&key.as_str()) {
                return None;
            }
            let known = description.numbers.iter().find(|(known, _)| *known == key);
            let value = known.map(|(_, number)| DVec2::X * *number).or_else(|| self.point(&key));
            let value = value.or(parameter.default_number().map(|number| DVec2::X * number));
            Some(Control { table, parameter, slider, value: value.or_else(|| drawn.point(&key))? })
        };
        parameters.iter().filter_map(control).collect()
    }

    /// Reads a key that is given, as it stands at the scene's frame.
    pub(crate) fn reader(&self, key: &str) -> Option<Reader<'_>> {
        let moment = self.settings.animation.map(|animation| animation.moment());
        Some(Reader::named(self.settings.tree.given(key)?, key).at(moment))
    }

    /// Returns the value of a key that holds a real or a complex number.
    pub(crate) fn point(&self, key: &str) -> Option<DVec2> {
        let reader = self.reader(key)?;
        reader.point().ok().or_else(|| Some(DVec2::X * reader.count(0..=u64::MAX).ok()? as f64))
    }

    /// Returns a copy in the colours of `palette`. Any colours that its maps have of their own are
    /// dropped, since they would hide it.
    pub(crate) fn with_palette(&self, palette: impl Into<Node>) -> Result<Self> {
        let own = format!("{}.colors", self.kind());
        let coloring = self.figure.description().coloring;
        self.edited(|tree| {
            if tree.given(&own).is_some() {
                tree.remove(&own);
                tree.put("color.by", coloring)?;
            }
            tree.put("color.palette", palette)
        })
    }

    /// Returns a copy without these dotted keys.
    pub(crate) fn without(&self, keys: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        self.edited(|tree| {
            keys.into_iter().for_each(|key| tree.remove(key.as_ref()));
            Ok(())
        })
    }

    /// Returns whether the two differ only in how their Field is painted.
    pub(crate) fn fills_the_same_field(&self, other: &Self) -> bool {
        let own = &self.settings;
        let theirs = &other.settings;
        self.field_conflict(other).or_else(|| other.field_conflict(self)).is_none()
            && own.view == theirs.view
            && own.sampling == theirs.sampling
            // The marks are framed with the figure.
            && own.style.vertex_marks.is_some() == theirs.style.vertex_marks.is_some()
    }

    /// Returns whether two scenes that fill the same Field would also put their samples in the same
    /// places. The default smoothing follows the colours, though its Field serves any.
    pub(crate) fn samples_alike(&self, other: &Self) -> bool {
        let strict = Sampling { is_automatic: false, ..self.settings.sampling };
        self.figure.sampling_conflict(&*other.figure, [&strict; 2]).is_none()
    }
}
