//! The palette as a bar, with colour stops to add, move, recolour and remove.
//!
//! A scene's colours are evenly spaced, so stops that are not are written out as a long list, in
//! which they can be found again.

use colorgrad::Color;
use egui::{Button, Color32, Mesh, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, pos2};
use glam::Vec4;

use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::editors;
use crate::math::srgb;
use crate::scene::Node;
use crate::viewer::session::Session;

const BAR_HEIGHT: f32 = 24.0;
const STOP_SIZE: Vec2 = Vec2::new(11.0, 16.0);

/// The bar is drawn in this many steps of colour.
const STEPS: u32 = 128;

/// A long list has this many colours.
const SHADES: usize = 256;

/// More stops than this could not be told apart on the bar.
const MAX_STOPS: usize = 32;

/// How far a colour may lie from the line between its stops, in sRGB levels.
const TOLERANCE: f32 = 4.0 / 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stop {
    /// Its place on the bar, from 0 to 1.
    place: f32,
    /// Its colour, in sRGB levels.
    color: Vec4,
}

/// At least one stop, in any order.
#[derive(Clone, Debug)]
struct Gradient(Vec<Stop>);

impl Gradient {
    /// Takes the colours in the order that the figure shows them. Returns `None` if it takes no
    /// palette.
    fn of(scene: &Scene) -> Option<Self> {
        let style = &scene.settings.style;
        if let Some(own) = style.palette.as_ref().filter(|palette| !palette.is_named) {
            let count = scene.settings.tree.items("color.palette").len().max(1);
            let mut colors = own.levels(if count <= MAX_STOPS { count } else { SHADES });
            if style.reverse == Some(true) {
                colors.reverse();
            }
            return Some(Self::through(&colors));
        }
        if let Some(colors) = editors::all().find_map(|editor| editor.palette(scene)) {
            return Some(Self::through(&colors));
        }
        // Only the figure knows its usual palette, and how it turns one to suit the background.
        let plain = scene.without(["color.exposure", "color.gamma"]).ok()?;
        let ramp = plain.figure.tone(&plain.settings, None, 1).ramp;
        let last = ramp.len().checked_sub(1)?;
        let shade = |index: usize| srgb::to_levels(ramp[index * last / (SHADES - 1)]);
        Some(Self::through(&Vec::from_iter((0..SHADES).map(shade))))
    }

    /// Makes stops from evenly spaced colours. Of many, it keeps those that the line through the
    /// rest misses most, as Douglas and Peucker simplify a curve.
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

    /// Blends in Oklab, as a scene's palette does. The colour is constant beyond the outer stops.
    fn at(&self, place: f32) -> Vec4 {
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

    /// Returns the place nearest to `place` that a long list has a colour at.
    fn snapped(place: f32) -> f32 {
        even((place.clamp(0.0, 1.0) * (SHADES - 1) as f32).round() as usize, SHADES)
    }

    fn reverse(&mut self) {
        self.0.iter_mut().for_each(|stop| stop.place = 1.0 - stop.place);
    }

    fn space_evenly(&mut self) {
        self.0.sort_by(|a, b| a.place.total_cmp(&b.place));
        let count = self.0.len();
        self.0.iter_mut().enumerate().for_each(|(index, stop)| stop.place = even(index, count));
    }

    fn apply(&self, scene: &Scene) -> Result<Scene> {
        let count = self.0.len();
        let has_stop = |place: f32| self.0.iter().any(|stop| (stop.place - place).abs() < 1e-6);
        let is_even = (0..count).all(|index| has_stop(even(index, count)));
        let count = if is_even { count } else { SHADES };
        let color = |index| srgb::from_bytes(srgb::to_bytes(self.at(even(index, count))));
        let palette: Node = (0..count).map(color).map(srgb::to_text).collect();
        scene.with_palette(palette)?.without(["color.reverse"])
    }
}

fn even(index: usize, count: usize) -> f32 {
    index as f32 / (count - 1).max(1) as f32
}

#[derive(Default)]
pub struct PaletteEditor {
    /// It is kept while the scene's colours are those that it was made from, or last gave the
    /// scene.
    gradient: Option<Gradient>,
    source: String,
    selected: usize,
}

/// Returns a text that changes whenever the colours of the bar would.
fn source(scene: &Scene) -> String {
    let values = ["color.palette", "color.reverse", "color.background"].map(|key| scene.value(key));
    format!("{} {} {} {values:?}", scene.name(), scene.kind(), scene.figure.description().coloring)
}

fn shown(levels: Vec4) -> Color32 {
    let [red, green, blue, alpha] = srgb::to_bytes(levels);
    Color32::from_rgba_unmultiplied(red, green, blue, alpha)
}

impl PaletteEditor {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let now = source(session.scene());
        if now != self.source {
            self.gradient = Gradient::of(session.scene());
            self.source = now;
        }
        let Some(gradient) = &mut self.gradient else { return };
        let before = gradient.0.clone();
        self.selected = self.selected.min(before.len() - 1);
        bar(ui, gradient, &mut self.selected);
        ui.horizontal(|ui| buttons(ui, gradient, &mut self.selected));
        if gradient.0 != before {
            session.edit("palette", gradient.apply(session.scene()));
            self.source = source(session.scene());
        }
    }
}

fn bar(ui: &mut Ui, gradient: &mut Gradient, selected: &mut usize) {
    // The panel's scroll bar would cover the last stop.
    let size =
        Vec2::new(ui.available_width() - ui.spacing().scroll.bar_width, BAR_HEIGHT + STOP_SIZE.y);
    let (whole, _) = ui.allocate_exact_size(size, Sense::hover());
    let bar = whole.shrink2(Vec2::new(STOP_SIZE.x / 2.0, 0.0)).with_max_y(whole.top() + BAR_HEIGHT);
    let x_of = |place: f32| bar.left() + place * bar.width();
    let place_of = |x: f32| Gradient::snapped((x - bar.left()) / bar.width());
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let place = step as f32 / STEPS as f32;
        let color = shown(gradient.at(place));
        mesh.colored_vertex(pos2(x_of(place), bar.top()), color);
        mesh.colored_vertex(pos2(x_of(place), bar.bottom()), color);
        if let Some(last) = step.checked_sub(1).map(|last| 2 * last) {
            mesh.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| last + corner));
        }
    }
    ui.painter().add(mesh);
    let response = ui.interact(bar, ui.scope_id().with("bar"), Sense::click());
    let response = response.on_hover_text("Click to add a stop");
    if response.clicked()
        && let Some(click) = response.interact_pointer_pos()
    {
        let place = place_of(click.x);
        *selected = gradient.0.len();
        gradient.0.push(Stop { place, color: gradient.at(place) });
    }
    for (index, stop) in gradient.0.iter_mut().enumerate() {
        let corner = pos2(x_of(stop.place) - STOP_SIZE.x / 2.0, bar.bottom());
        let rect = Rect::from_min_size(corner, STOP_SIZE);
        let response =
            ui.interact(rect, ui.scope_id().with(("stop", index)), Sense::click_and_drag());
        if response.is_pointer_button_down_on() || response.clicked() {
            *selected = index;
        }
        if response.dragged()
            && let Some(pointer) = response.interact_pointer_pos()
        {
            stop.place = place_of(pointer.x);
        }
        let rim = match index == *selected {
            true => Stroke::new(2.0, Color32::WHITE),
            false => Stroke::new(1.0, Color32::GRAY),
        };
        ui.painter().rect(rect.shrink(1.0), 2.0, shown(stop.color), rim, StrokeKind::Middle);
        response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
    }
}

fn buttons(ui: &mut Ui, gradient: &mut Gradient, selected: &mut usize) {
    let mut color = srgb::to_bytes(gradient.0[*selected].color);
    let picker = ui.color_edit_button_srgba_unmultiplied(&mut color);
    if picker.on_hover_text("The selected stop's colour").changed() {
        gradient.0[*selected].color = srgb::from_bytes(color);
    }
    if ui.add_enabled(gradient.0.len() > 1, Button::new("Remove")).clicked() {
        gradient.0.remove(*selected);
        *selected = selected.saturating_sub(1);
    }
    if ui.button("Reverse").clicked() {
        gradient.reverse();
    }
    if ui.button("Even out").on_hover_text("Spaces the stops evenly").clicked() {
        gradient.space_evenly();
    }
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
