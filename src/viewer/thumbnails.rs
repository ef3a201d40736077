//! The two grids of small pictures: the gallery of presets, and the mutations of the scene.

use egui::{
    Button, ColorImage, Image, Label, ScrollArea, Slider, TextureHandle, TextureOptions, Ui, Vec2,
};

use super::editor::Mutation;
use super::runner::Pending;
use super::session::{Mode, Session};
use super::tool::Scope;
use super::widgets::scroll_to_focus;
use crate::document::scene::Scene;
use crate::error::{Error, Result};
use crate::figures::editors;
use crate::render::job::Job;

/// The size of a preset's picture, and its samples unless it gives its own.
const PRESET_SIZE: Vec2 = Vec2::new(148.0, 92.0);
const PRESET_SAMPLES: u64 = 3_000_000;

/// The grid of mutations has this many cells along each side.
const SIDE: usize = 3;

/// The parent's cell, and then those of its variants.
const CELLS: [usize; SIDE * SIDE] = [4, 0, 1, 2, 3, 5, 6, 7, 8];

/// A mutation is drawn at most this many pixels wide, with this many samples.
const MAX_MUTATION_WIDTH: f32 = 480.0;
const MUTATION_SAMPLES: u64 = 2_000_000;

/// Pictures of scenes, which are drawn one after another in the background.
#[derive(Default)]
struct Thumbnails {
    drawn: Vec<Result<(Scene, TextureHandle)>>,
    drawing: Pending<(Scene, ColorImage)>,
}

impl Thumbnails {
    /// Collects any picture that is finished. Returns the index of the next to start, if it is
    /// time.
    fn next_index(&mut self, ui: &Ui, count: usize) -> Option<usize> {
        let load = |image| ui.ctx().load_texture("thumbnail", image, TextureOptions::LINEAR);
        if let Some(result) = self.drawing.take() {
            self.drawn.push(result.map(|(scene, image)| (scene, load(image))));
        }
        (!self.drawing.is_pending() && self.drawn.len() < count).then_some(self.drawn.len())
    }

    /// Starts a picture of so many `pixels`. `make` returns its scene and its samples.
    fn start(
        &mut self,
        scope: &Scope<'_>,
        pixels: Vec2,
        make: impl FnOnce() -> Result<(Scene, u64)> + Send + 'static,
    ) {
        let size = [pixels.x, pixels.y].map(|side| side.round().max(1.0) as usize);
        self.drawing = scope.start(async move |device, observer| {
            let (scene, samples) = make()?;
            let small = scene.with_values([
                ("render.size", size.into()),
                ("render.supersample", 2.into()),
                ("render.samples", samples.into()),
            ])?;
            let job = Job::plan(&small, device, observer).await?;
            let (picture, _) = job.draw_picture(observer).await?;
            Ok((scene, ColorImage::from_rgba_unmultiplied(size, picture.pixels().as_flattened())))
        });
    }
}

#[derive(Default)]
pub struct Gallery(Thumbnails);

impl Gallery {
    /// Shows the presets, and opens the one that is clicked.
    pub fn show(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let presets = Vec::from_iter(Scene::presets().enumerate());
        if let Some(index) = self.0.next_index(ui, presets.len()) {
            let name = presets[index].1;
            self.0.start(scope, PRESET_SIZE * ui.pixels_per_point().min(2.0), move || {
                let scene = Scene::preset(name)?;
                let samples = scene.settings.sampling.samples.unwrap_or(PRESET_SAMPLES);
                Ok((scene, samples))
            });
        }
        let mut cell = |ui: &mut Ui, (index, name): (usize, &str)| {
            let button = match self.0.drawn.get(index) {
                Some(Ok((_, texture))) => Button::image(Image::new((texture.id(), PRESET_SIZE))),
                _ => Button::new("…").min_size(PRESET_SIZE + Vec2::new(8.0, 2.0)),
            };
            if ui.add(button).clicked() {
                scope.session.open(Scene::preset(name));
                scope.session.layout.mode = Mode::Picture;
            }
            ui.label(name);
            ui.add_space(4.0);
        };
        let columns = ((ui.available_width() / (PRESET_SIZE.x + 18.0)) as usize).max(1);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for row in presets.chunks(columns) {
                ui.columns(columns, |cells| {
                    for (ui, preset) in cells.iter_mut().zip(row) {
                        ui.vertical_centered(|ui| cell(ui, *preset));
                    }
                });
            }
            scroll_to_focus(ui);
        });
    }
}

/// Returns the way to breed from `scene`, and fails if its family has none.
pub fn mutation(scene: &Scene) -> Result<Mutation> {
    let mutation = editors::all().find_map(|editor| editor.mutation(scene));
    mutation.ok_or_else(|| Error::input("only a [flame] or a flat [ifs] can be mutated"))
}

/// A grid of variants round the scene. The one that is clicked becomes the parent of the next.
pub struct Mutations {
    strength: f64,
    /// Counts the grids, so that each has seeds of its own.
    generation: u64,
    /// The grid's parent, with the session's count of edits when the grid was begun.
    parent: Option<(Scene, u64)>,
    /// These are in the order of [`CELLS`].
    thumbnails: Thumbnails,
}

impl Default for Mutations {
    fn default() -> Self {
        Self { strength: 0.5, generation: 0, parent: None, thumbnails: Thumbnails::default() }
    }
}

impl Mutations {
    pub fn is_busy(&self) -> bool {
        self.thumbnails.drawing.is_pending()
    }

    /// Drops the grid, and stops drawing it.
    pub fn close(&mut self) {
        self.parent = None;
        self.thumbnails = Thumbnails::default();
    }

    pub fn show(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        let session = &mut *scope.session;
        let mut is_stale = false;
        ui.horizontal_wrapped(|ui| {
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
        let pixels = size * ui.pixels_per_point().min(MAX_MUTATION_WIDTH / size.x);
        // A slider of the panel would otherwise begin a new grid in every frame.
        let is_held = ui.input(|input| input.pointer.any_down());
        if is_stale || self.parent.as_ref().is_none_or(|it| it.1 != session.edits && !is_held) {
            self.close();
            self.generation += 1;
            self.parent = Some((session.scene().clone(), session.edits));
        }
        if let Some(index) = self.thumbnails.next_index(ui, CELLS.len())
            && let Some((parent, _)) = self.parent.clone()
        {
            let seed = self.generation * CELLS.len() as u64 + index as u64;
            let strength = self.strength;
            self.thumbnails.start(scope, pixels, move || match index {
                0 => Ok((parent, MUTATION_SAMPLES)),
                _ => Ok((mutation(&parent)?(&parent, seed, strength)?, MUTATION_SAMPLES)),
            });
        }
        for row in 0..SIDE {
            ui.horizontal(|ui| {
                for column in 0..SIDE {
                    self.cell(ui, scope.session, row * SIDE + column, size);
                }
            });
        }
    }

    fn cell(&self, ui: &mut Ui, session: &mut Session, cell: usize, size: Vec2) {
        let is_parent = cell == CELLS[0];
        let whole = size + Vec2::splat(4.0);
        let index = CELLS.iter().position(|own| *own == cell);
        match index.and_then(|index| self.thumbnails.drawn.get(index)) {
            None => _ = ui.add_sized(whole, Label::new("…")),
            Some(Err(error)) => _ = ui.add_sized(whole, Label::new(error.message()).wrap()),
            Some(Ok((scene, texture))) => {
                let button = Button::image(Image::new((texture.id(), size)));
                if ui.add(button.selected(is_parent)).clicked() {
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
