//! What the viewer can do with an `[ifs]` or a `[game]`: edit its maps or vertices in the panel and
//! on the picture, breed from it, and play it throw by throw.

pub mod controls;
pub mod handles;
pub mod lesson;
mod maps;

use egui::{Button, Response, Ui};
use glam::DVec2;

use super::figure::ChaosGame;
use super::keys::system::System;
use crate::document::scene::Scene;
use crate::math::bounds::Bounds;
use crate::scene::Node;
use crate::viewer::camera::Camera;
use crate::viewer::editor::{Editor, Mutation};
use crate::viewer::edits::Change;
use crate::viewer::session::Session;
use crate::viewer::tool::{Scope, Tool};
use crate::viewer::widgets::{self, ANY, NOT_NEGATIVE};
use handles::{Handles, Lens};

/// The panel lists this many maps at a time.
const PAGE: usize = 16;

pub struct AffineEditor;

impl Editor for AffineEditor {
    fn tools(&self) -> Vec<Box<dyn Tool>> {
        // The handles come last, so that they lie over the lesson's board.
        vec![Box::new(lesson::LessonTool::default()), Box::new(MapTool::default())]
    }

    fn has_lesson(&self, scene: &Scene) -> bool {
        lesson::has_lesson(scene)
    }

    fn help(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("T, then Space or P", "Play the chaos game throw by throw"),
            ("1 to 9", "Your own throw, in that game"),
        ]
    }

    fn mutation(&self, scene: &Scene) -> Option<Mutation> {
        scene.system().ok()?.vertices.is_empty().then_some(maps::mutated)
    }
}

/// Edits the maps or the vertices, and their weights.
#[derive(Default)]
struct MapTool {
    selected: usize,
    lens: Lens,
    /// The rectangle whose images are the frames, with the document that it is for. It is held
    /// still while the figure changes under the cursor.
    base: Option<(u64, Bounds)>,
}

impl Tool for MapTool {
    fn controls(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let scene = scope.scene().clone();
        let Ok(system) = scene.system() else { return };
        let part = if system.vertices.is_empty() { "maps" } else { "vertices" };
        ui.horizontal(|ui| {
            ui.checkbox(&mut scope.session.layout.handles, format!("Drag the {part} (E)"));
            if scope.session.layout.handles
                && let Ok(camera) = scope.camera()
            {
                let count = maps::movable(system);
                let selected = &mut self.selected;
                let index = (*selected).min(count - 1);
                if ui.button("Add").clicked() {
                    *selected = count;
                    let middle = camera.to_plane(camera.rect.center());
                    scope.session.edit("", maps::with_added(&scene, middle));
                }
                if ui.add_enabled(count > 1, Button::new(format!("Remove {}", index + 1))).clicked()
                {
                    *selected = index.saturating_sub(1);
                    scope.session.edit("", maps::without(&scene, index));
                }
            }
        });
        let mut has_stages = scene.depth_key().is_some();
        if ui.checkbox(&mut has_stages, "Build it in stages").changed() {
            let stages = has_stages.then(|| Node::table([("count", 2.into())]));
            // The two have different things to colour by.
            let values = [
                ("stages", stages.into()),
                ("color.by", Node::auto()),
                ("color.line_width", Node::auto()),
            ];
            scope.session.edit("", scene.with_values(values));
        }
        if !has_stages {
            lesson::controls(ui, scope);
        }
    }

    fn sections(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let scene = scope.scene().clone();
        let Some(system) = ChaosGame::system_of(&*scene.figure) else { return };
        let title =
            if scene.kind() == "game" { "Vertices and weights" } else { "Maps and weights" };
        widgets::section(ui, title, false, |ui| {
            table(ui, scope.session, system, &mut self.selected)
        });
    }

    fn overlay(&mut self, ui: &Ui, _: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        let scene = scope.scene().clone();
        let (true, Ok(system)) = (scope.session.layout.handles, scene.system()) else { return };
        let document = scope.session.revision.document;
        let extent = scope.canvas.drawn(scope.session).and_then(|frame| frame.extent);
        self.base.take_if(|base| base.0 != document);
        self.base = self.base.or(extent.map(|extent| (document, thickened(extent))));
        let handles = Handles { ui, camera, session: scope.session, selected: &mut self.selected };
        if !system.vertices.is_empty() {
            handles.show_vertices(system, &mut self.lens);
        } else if let Some((_, base)) = self.base {
            let all = system.maps.iter().enumerate().map(|(index, map)| (maps::key(index), *map));
            handles.show_frames(all, base);
        }
    }
}

/// Widens a flat figure's extent, or its frames would have no corners to drag.
fn thickened(extent: Bounds) -> Bounds {
    let longest = extent.half_size().max_element();
    let half =
        extent.half_size().max(DVec2::splat(if extent.is_point() { 0.5 } else { longest / 8.0 }));
    Bounds { min: extent.center() - half, max: extent.center() + half }
}

/// Shows an `[ifs]`'s coefficients and weights, or a game's vertices and weights.
fn table(ui: &mut Ui, session: &mut Session, system: &System, selected: &mut usize) {
    let count = system.maps.len();
    ui.spacing_mut().item_spacing = egui::Vec2::splat(3.0);
    if count > PAGE {
        widgets::chooser(ui, "Go to ", selected, count);
    }
    ui.weak(match (&system.space, system.vertices.is_empty()) {
        (Some(_), _) => "Each matrix and its offset, over its weight",
        (None, true) => "a b e over c d f, and the weight",
        (None, false) => "x, y and the weight",
    });
    let first = (*selected).min(count - 1) / PAGE * PAGE;
    for index in first..count.min(first + PAGE) {
        ui.push_id(index, |ui| {
            ui.horizontal_top(|ui| {
                if controls::tab(ui, index, &(index + 1).to_string(), index == *selected) {
                    *selected = index;
                }
                if system.space.is_some() {
                    rows_in_space(ui, session, index);
                } else if system.vertices.is_empty() {
                    controls::coefficients(ui, session, &maps::key(index), &system.maps[index]);
                } else {
                    vertex(ui, session, system, index);
                }
                if system.space.is_none() {
                    weight(ui, session, system, index);
                }
            });
            if system.space.is_some() {
                ui.horizontal(|ui| weight(ui, session, system, index));
            }
            controls::steps(ui, session, &maps::key(index));
        });
        ui.add_space(3.0);
    }
}

fn weight(ui: &mut Ui, session: &mut Session, system: &System, index: usize) {
    // Transitions and given throws overrule the weights.
    let is_idle = system.choices.is_some()
        || session.scene().settings.gives(&format!("{}.transitions", session.scene().kind()));
    let share = 100.0 * system.weights[index] / system.weights.iter().sum::<f64>();
    let mut weight = |ui: &mut Ui| {
        let value = widgets::number(ui, system.weights[index], NOT_NEGATIVE, "Its weight");
        if let Some(value) = value {
            session.change(maps::weight(session.scene(), system, index, value));
        }
        ui.weak(if is_idle { "unused".to_owned() } else { format!("{share:.1}%") });
    };
    ui.add_space(3.0);
    ui.add_enabled_ui(!is_idle, |ui| match system.vertices.is_empty() && system.space.is_none() {
        true => ui.vertical(&mut weight),
        false => ui.horizontal(&mut weight),
    });
}

/// Shows a target's coordinates. A midpoint or the centre follows the vertices, so it cannot be
/// changed.
fn vertex(ui: &mut Ui, session: &mut Session, system: &System, index: usize) {
    ui.add_enabled_ui(index < system.vertices.len(), |ui| {
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            if let Some(value) = widgets::number(ui, system.targets[index][axis], ANY, name) {
                session.change(maps::vertex(session.scene(), system, index, [(axis, value)]));
            }
        }
    });
}

/// Shows each row of a 3x3 matrix, with its offset.
fn rows_in_space(ui: &mut Ui, session: &mut Session, index: usize) {
    ui.vertical(|ui| {
        for row in 0..3 {
            ui.horizontal(|ui| {
                for item in [3 * row + 1, 3 * row + 2, 3 * row + 3, row + 10] {
                    let key = format!("{}.{item}", maps::key(index));
                    let before = session.scene().point(&key).unwrap_or_default().x;
                    if let Some(value) = widgets::number(ui, before, ANY, &key) {
                        session.change(Change::number(key, before, value));
                    }
                }
            });
        }
    });
}
