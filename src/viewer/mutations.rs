//! A grid of variants round the scene. The one that is clicked becomes the parent of the next.

use egui::{ColorImage, Slider, TextureHandle, Ui, Vec2};

use super::background::{Background, Pending};
use super::edits::maps;
use super::session::{Mode, Session};
use super::thumbnail;
use crate::document::scene::Scene;
use crate::error::{Error, Result};

const SIDE: usize = 3;

/// The parent's cell, and then those of its variants.
const CELLS: [usize; SIDE * SIDE] = [4, 0, 1, 2, 3, 5, 6, 7, 8];

/// A thumbnail is drawn at most so many pixels wide, with so many samples.
const WIDEST: f32 = 480.0;
const SAMPLES: u64 = 2_000_000;

pub struct Mutations {
    strength: f64,
    /// Counts the grids, so that each has seeds of its own.
    generation: u64,
    brood: Option<Brood>,
}

struct Brood {
    /// The session's count of edits when it was begun.
    edits: u64,
    pending: Pending<(Scene, ColorImage)>,
    /// In the order of [`CELLS`].
    drawn: Vec<Result<(Scene, TextureHandle)>>,
}

impl Default for Mutations {
    fn default() -> Self {
        Self { strength: 0.5, generation: 0, brood: None }
    }
}

pub fn check(scene: &Scene) -> Result<()> {
    if scene.flame().is_ok() || scene.system().is_ok_and(|system| system.vertices.is_empty()) {
        return Ok(());
    }
    Err(Error::input("only a [flame] or a flat [ifs] can be mutated"))
}

impl Mutations {
    pub fn is_busy(&self) -> bool {
        self.brood.as_ref().is_some_and(|brood| !brood.pending.is_done())
    }

    /// Stops drawing a grid that nobody looks at.
    pub fn close(&mut self) {
        self.brood = None;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, background: &Background) {
        let mut is_stale = false;
        ui.horizontal(|ui| {
            if ui.button("Done (B)").clicked() {
                session.layout.mode = Mode::Picture;
            }
            is_stale |=
                ui.button("Others").on_hover_text("New variants of the same parent").clicked();
            let slider = ui.add(Slider::new(&mut self.strength, 0.05..=1.0).text("strength"));
            is_stale |= slider.drag_stopped() || slider.changed() && !slider.dragged();
            ui.weak("Click a variant to breed from it. The parent is in the middle.");
        });
        ui.spacing_mut().item_spacing = Vec2::splat(4.0);
        ui.spacing_mut().button_padding = Vec2::splat(2.0);
        let size = (ui.available_size() / SIDE as f32 - Vec2::splat(8.0)).max(Vec2::splat(8.0));
        let pixels = size * ui.pixels_per_point().min(WIDEST / size.x);
        // A slider of the panel would otherwise begin a new grid in every frame.
        let is_held = ui.input(|input| input.pointer.any_down());
        self.brood.take_if(|brood| is_stale || brood.edits != session.edits && !is_held);
        let brood = self.brood.get_or_insert_with(|| {
            self.generation += 1;
            let parent = session.scene().clone();
            let strength = self.strength;
            let first_seed = self.generation * CELLS.len() as u64;
            let pending = background.start_each(CELLS.len(), move |index, device, observer| {
                let seed = first_seed + index as u64;
                let scene = match (index, parent.flame()) {
                    (0, _) => parent.clone(),
                    (_, Ok(_)) => parent.mutated(seed, strength)?,
                    (_, Err(_)) => maps::mutated(&parent, seed, strength)?,
                };
                let image = thumbnail::draw(&scene, pixels, SAMPLES, device, observer)?;
                Ok((scene, image))
            });
            Brood { edits: session.edits, pending, drawn: Vec::new() }
        });
        while let Some(result) = brood.pending.take() {
            brood
                .drawn
                .push(result.map(|(scene, image)| (scene, thumbnail::load(ui.ctx(), image))));
        }
        for row in 0..SIDE {
            ui.horizontal(|ui| {
                (row * SIDE..(row + 1) * SIDE).for_each(|cell| brood.cell(ui, session, cell, size));
            });
        }
    }
}

impl Brood {
    fn cell(&self, ui: &mut Ui, session: &mut Session, cell: usize, size: Vec2) {
        let is_parent = cell == CELLS[0];
        let whole = size + Vec2::splat(4.0);
        match CELLS.iter().zip(&self.drawn).find(|(own, _)| **own == cell).map(|(_, drawn)| drawn) {
            None => _ = ui.add_sized(whole, egui::Label::new("…")),
            Some(Err(error)) => _ = ui.add_sized(whole, egui::Label::new(error.message()).wrap()),
            Some(Ok((scene, texture))) => {
                if ui.add(thumbnail::button(Some(texture), size).selected(is_parent)).clicked() {
                    if is_parent {
                        session.layout.mode = Mode::Picture;
                    } else {
                        session.edit("", Ok(scene.clone()));
                    }
                    ui.ctx().request_repaint();
                }
            }
        }
    }
}
