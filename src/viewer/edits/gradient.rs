//! A palette as colour stops that can be moved. A scene's colours are evenly spaced, so stops that
//! are not are written out as a long list, in which they can be found again.

use colorgrad::Color;
use glam::Vec4;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::flame::figure::Flame;
use crate::figures::flame::genome::SHADES;
use crate::figures::flame::write;
use crate::math::srgb;

/// More stops than this could not be told apart on the bar.
const MAX_STOPS: usize = 32;

/// How far a colour may lie from the line between its stops, in sRGB levels.
const TOLERANCE: f32 = 4.0 / 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    /// From 0 to 1.
    pub place: f32,
    /// In sRGB levels.
    pub color: Vec4,
}

/// At least one stop, in any order.
#[derive(Clone, Debug)]
pub struct Gradient(pub Vec<Stop>);

impl Gradient {
    /// The colours in the order that the figure shows them. `None` if it takes no palette.
    pub fn of(scene: &Scene) -> Option<Self> {
        let style = &scene.settings.style;
        if let Some(own) = style.palette.as_ref().filter(|palette| !palette.is_named) {
            let count = scene.settings.tree.items("color.palette").len().max(1);
            let mut colors = own.levels(if count <= MAX_STOPS { count } else { SHADES });
            if style.reverse == Some(true) {
                colors.reverse();
            }
            return Some(Self::through(&colors));
        }
        if let Some(flame) = scene.figure.downcast::<Flame>() {
            return flame.genome().palette.map(|colors| Self::through(&colors));
        }
        // Only the figure knows its usual palette, and how it turns one to suit the background.
        let plain = scene.without(["color.exposure", "color.gamma"]).ok()?;
        let ramp = plain.figure.tone(&plain.settings, None, 1).ramp;
        let last = ramp.len().checked_sub(1)?;
        let shade = |index: usize| srgb::to_levels(ramp[index * last / (SHADES - 1)], srgb::encode);
        Some(Self::through(&Vec::from_iter((0..SHADES).map(shade))))
    }

    /// From evenly spaced colours. Of many, it keeps those that the line through the rest misses
    /// most, as Douglas and Peucker simplify a curve.
    fn through(colors: &[Vec4]) -> Self {
        let stop = |index: usize| Stop { place: even(index, colors.len()), color: colors[index] };
        if colors.len() <= MAX_STOPS {
            return Self((0..colors.len()).map(stop).collect());
        }
        let mut gradient = Self(vec![stop(0), stop(colors.len() - 1)]);
        while gradient.0.len() < MAX_STOPS {
            let miss =
                |stop: Stop| ((gradient.at(stop.place) - stop.color).abs().max_element(), stop);
            match (0..colors.len()).map(stop).map(miss).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((miss, worst)) if miss > TOLERANCE => gradient.0.push(worst),
                _ => break,
            }
        }
        gradient.0.sort_by(|a, b| a.place.total_cmp(&b.place));
        gradient
    }

    /// Blends in Oklab, as a scene's palette does. It is level beyond the outer stops.
    pub fn at(&self, place: f32) -> Vec4 {
        let by_place = |a: &&Stop, b: &&Stop| a.place.total_cmp(&b.place);
        let before = self.0.iter().filter(|stop| stop.place <= place).max_by(by_place);
        let after = self.0.iter().filter(|stop| stop.place > place).min_by(by_place);
        let (Some(from), Some(to)) = (before, after) else {
            return before.or(after).map_or(Vec4::ONE, |stop| stop.color);
        };
        let share = (place - from.place) / (to.place - from.place);
        let [from, to] = [from, to].map(|stop| Color::from(stop.color.to_array()));
        Vec4::from_array(from.interpolate_oklab(&to, share).clamp().to_array())
    }

    /// The place nearest to `place` that a long list has a colour at.
    pub fn snapped(place: f32) -> f32 {
        even((place.clamp(0.0, 1.0) * (SHADES - 1) as f32).round() as usize, SHADES)
    }

    pub fn reverse(&mut self) {
        self.0.iter_mut().for_each(|stop| stop.place = 1.0 - stop.place);
    }

    pub fn space_evenly(&mut self) {
        self.0.sort_by(|a, b| a.place.total_cmp(&b.place));
        let count = self.0.len();
        self.0.iter_mut().enumerate().for_each(|(index, stop)| stop.place = even(index, count));
    }

    pub fn apply(&self, scene: &Scene) -> Result<Scene> {
        let count = self.0.len();
        let has_stop = |place: f32| self.0.iter().any(|stop| (stop.place - place).abs() < 1e-6);
        let is_even = (0..count).all(|index| has_stop(even(index, count)));
        let count = if is_even { count } else { SHADES };
        let color = |index| srgb::from_bytes(srgb::to_bytes(self.at(even(index, count))));
        let palette = write::palette(&Vec::from_iter((0..count).map(color)));
        scene.with_palette(palette)?.without(["color.reverse"])
    }
}

fn even(index: usize, count: usize) -> f32 {
    index as f32 / (count - 1).max(1) as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Device, Job};

    #[test]
    fn a_short_list_stays_short_until_a_stop_moves_and_is_then_found_again() {
        let scene = Scene::preset("fern").unwrap();
        let scene = scene.with_all([("color.palette", "red,lime,blue"), ("color.reverse", "true")]);
        let scene = scene.unwrap();
        let mut gradient = Gradient::of(&scene).unwrap();
        let palette = gradient.apply(&scene).unwrap().value("color.palette");
        assert_eq!(palette.unwrap(), r##"["#0000ff", "#00ff00", "#ff0000"]"##);

        gradient.0[1].place = Gradient::snapped(0.2);
        let moved = gradient.apply(&scene).unwrap();
        let color = |number: u32| moved.value(&format!("color.palette.{number}")).unwrap();
        assert_eq!([1, 52, 256].map(color), ["\"#0000ff\"", "\"#00ff00\"", "\"#ff0000\""]);
        let found = Gradient::of(&moved).unwrap().0;
        assert!(
            found.len() <= 5 && gradient.0.iter().all(|stop| found.contains(stop)),
            "{found:?}"
        );
    }

    #[test]
    fn stops_that_nobody_moved_leave_the_picture_as_it_was() {
        let device = Device::new(Backend::Cpu).unwrap();
        for (name, background) in [
            ("fern", "white"),
            ("sierpinski", "black"),
            ("mandelbrot", "black"),
            ("clifford", "black"),
            ("tree", "black"),
        ] {
            let keys = [
                ("render.size", "48"),
                ("render.samples", "1e5"),
                ("color.background", background),
            ];
            let scene = Scene::preset(name).unwrap().with_all(keys).unwrap();
            let edited = Gradient::of(&scene).unwrap().apply(&scene).unwrap();
            let [before, after] =
                [scene, edited].map(|scene| Job::new(&scene, &device).unwrap().picture().unwrap());
            let pairs = before.pixels().as_flattened().iter().zip(after.pixels().as_flattened());
            let worst = pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap();
            assert!(worst <= 12, "{name}: {worst}");
        }
    }
}
