//! The sliders that each kind of scene has.

use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};

use super::handles::without_lists;
use super::session::Session;
use crate::scene::construction::Construction;
use crate::scene::space::{USUAL_TILT, USUAL_TURN};
use crate::scene::{Figure, Scene};

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Whole,
    /// Whole numbers, by their logarithm.
    Count,
}

pub struct Knob {
    label: &'static str,
    key: &'static str,
    range: RangeInclusive<f64>,
    scale: Scale,
    value: f64,
}

pub fn knob(
    label: &'static str,
    key: &'static str,
    range: RangeInclusive<f64>,
    scale: Scale,
    value: impl Into<f64>,
) -> Knob {
    Knob { label, key, range, scale, value: value.into() }
}

impl Knob {
    /// A typed number may lie past the slider's ends.
    pub fn show(mut self, ui: &mut Ui, session: &mut Session) {
        let slider = Slider::new(&mut self.value, self.range)
            .clamping(SliderClamping::Never)
            .logarithmic(self.scale == Scale::Count);
        let in_full = |value: f64, _: RangeInclusive<usize>| {
            if value.abs() >= 1e5 && self.scale == Scale::Count {
                format!("{value:.2e}")
            } else {
                value.to_string()
            }
        };
        let slider = slider.custom_formatter(in_full).update_while_editing(false).text(self.label);
        if !ui
            .add(if self.scale == Scale::Linear {
                slider.max_decimals(12)
            } else {
                slider.step_by(1.0)
            })
            .changed()
        {
            return;
        }
        let scene = session.scene();
        let edited = match self.key {
            "game.vertices" => {
                without_lists(scene).and_then(|scene| scene.with(self.key, &self.value.to_string()))
            }
            "julia.c.1" | "julia.c.2" => {
                let mut c = julia(scene);
                c[usize::from(self.key.ends_with('2'))] = self.value;
                scene.with("julia.c", &format!("{c:?}"))
            }
            key => scene.with(key, &self.value.to_string()),
        };
        session.edit(self.key, edited);
    }
}

fn julia(scene: &Scene) -> [f64; 2] {
    let Figure::Escape(escape) = &scene.figure else { return [0.0; 2] };
    escape.julia.as_ref().map_or([0.0; 2], |c| c.to_point().into())
}

/// `drawn` is the scene as it was last resolved, which has the values that are automatic.
pub fn of_figure(scene: &Scene, drawn: &Scene) -> Vec<Knob> {
    use Scale::{Count, Linear, Whole};
    let mut knobs = Vec::new();
    if let Some(animation) = scene.animation {
        knobs.push(knob(
            "frame",
            "animation.frame",
            1.0..=animation.frames.into(),
            Whole,
            animation.frame,
        ));
    }
    if let Some(system) = scene.system().ok().filter(|system| !system.vertices.is_empty()) {
        knobs.extend([
            knob(
                "ratio",
                "game.ratio",
                0.0..=2.2,
                Linear,
                scene.number("game.ratio").unwrap_or(0.5),
            ),
            knob(
                "rotation",
                "game.rotate",
                -180.0..=180.0,
                Linear,
                scene.number("game.rotate").unwrap_or(0.0),
            ),
            knob("vertices", "game.vertices", 1.0..=16.0, Whole, system.vertices.len() as f64),
        ]);
    }
    let depth = |label: &'static str, most: f64, depth: u32| {
        knob(label, scene.depth_key().unwrap_or_default(), 0.0..=most, Whole, depth)
    };
    let mut is_random = false;
    match &scene.figure {
        Figure::Orbit(system) => {
            let angles =
                [("turn", "ifs.turn", 180.0, USUAL_TURN), ("tilt", "ifs.tilt", 90.0, USUAL_TILT)];
            for (label, key, most, usual) in angles.into_iter().filter(|_| system.space.is_some()) {
                knobs.push(knob(
                    label,
                    key,
                    -most..=most,
                    Linear,
                    scene.number(key).unwrap_or(usual),
                ));
            }
            knobs.push(knob(
                "steps",
                "render.samples",
                1.0..=1e11,
                Count,
                scene.sampling.samples.unwrap_or(drawn.sampling.samples()) as f64,
            ));
            is_random = true;
        }
        Figure::Escape(escape) => {
            let key = escape.iterations_key();
            if escape.julia.is_some() {
                let [re, im] = julia(scene);
                knobs.extend([
                    knob("c, real", "julia.c.1", -2.0..=1.0, Linear, re),
                    knob("c, imaginary", "julia.c.2", -1.5..=1.5, Linear, im),
                ]);
            }
            knobs.push(knob(
                "iterations",
                key,
                1.0..=1e7,
                Count,
                scene.number(key).or(drawn.number(key)).unwrap_or(2000.0),
            ));
        }
        Figure::Construction(Construction::Stages(stages)) => {
            knobs.push(depth("stage", 40.0, stages.count))
        }
        Figure::Construction(Construction::LSystem(lsystem)) => {
            knobs.extend([
                depth("order", 16.0, lsystem.order),
                knob("angle", "lsystem.angle", 0.0..=180.0, Linear, lsystem.angle),
            ]);
        }
        Figure::Construction(Construction::Curve(curve)) => {
            knobs.extend([
                depth("depth", 10.0, curve.depth),
                knob("randomness", "curve.randomness", 0.0..=0.3, Linear, curve.randomness),
            ]);
            is_random = curve.randomness > 0.0;
        }
        Figure::Construction(Construction::Tree(tree)) => {
            knobs.extend([
                depth("depth", 18.0, tree.depth),
                knob("angle", "tree.angle", 0.0..=180.0, Linear, tree.angle),
                knob("shrink", "tree.shrink", 0.3..=1.0, Linear, tree.shrink),
                knob("wind", "tree.wind", -45.0..=45.0, Linear, tree.wind),
                knob("randomness", "tree.randomness", 0.0..=1.0, Linear, tree.randomness),
            ]);
            is_random = tree.randomness > 0.0;
        }
        Figure::Construction(Construction::Gasket(gasket)) => {
            knobs.extend([
                depth("depth", 12.0, gasket.depth),
                knob("skew", "gasket.skew", 0.0..=0.5, Linear, gasket.skew),
            ]);
            is_random = true;
        }
        Figure::Construction(Construction::Landscape(land)) => {
            knobs.extend([
                depth("depth", 11.0, land.depth),
                knob("roughness", "landscape.roughness", 0.3..=0.8, Linear, land.roughness),
                knob("sea", "landscape.sea", 0.0..=1.0, Linear, land.sea),
                knob("tilt", "landscape.tilt", 0.0..=90.0, Linear, land.tilt),
                knob("turn", "landscape.turn", -180.0..=180.0, Linear, land.turn),
            ]);
            is_random = true;
        }
    }
    knobs.extend(
        is_random
            .then(|| knob("seed", "render.seed", 0.0..=100.0, Whole, scene.sampling.seed as f64)),
    );
    knobs.push(knob("view's turn", "view.rotate", -180.0..=180.0, Linear, scene.view.rotate));
    knobs
}
