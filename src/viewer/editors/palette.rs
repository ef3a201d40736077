//! The palette as a bar, with stops to add, move, recolour and remove.

use egui::{Button, Color32, Mesh, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, pos2};
use glam::Vec4;

use crate::document::scene::Scene;
use crate::math::srgb;
use crate::viewer::edits::gradient::{Gradient, Stop};
use crate::viewer::session::Session;

const BAR_HEIGHT: f32 = 24.0;
const STOP_SIZE: Vec2 = Vec2::new(11.0, 16.0);

/// The bar is drawn through so many steps of colour.
const STEPS: u32 = 128;

#[derive(Default)]
pub struct PaletteEditor {
    /// Kept while the scene's colours are those that it was made from, or last gave the scene.
    gradient: Option<Gradient>,
    source: String,
    selected: usize,
}

/// All that decides the colours of the bar.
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
    if let Some(click) = response.interact_pointer_pos().filter(|_| response.clicked()) {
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
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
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
