//! The presets, with thumbnails that are drawn in the background.

use egui::{ColorImage, ScrollArea, TextureHandle, Ui, Vec2};

use super::background::{Background, Pending};
use super::thumbnail;
use crate::document::scene::Scene;

const SIZE: Vec2 = Vec2::new(148.0, 92.0);

pub struct Gallery {
    arriving: Pending<ColorImage>,
    thumbnails: Vec<Option<TextureHandle>>,
}

impl Gallery {
    pub fn new(background: &Background, scale: f32) -> Self {
        let names = Vec::from_iter(Scene::presets());
        let arriving = background.start_each(names.len(), move |index, device, observer| {
            let scene = Scene::preset(names[index])?;
            let samples = scene.settings.sampling.samples.unwrap_or(3_000_000);
            thumbnail::draw(&scene, SIZE * scale, samples, device, observer)
        });
        Self { arriving, thumbnails: Vec::new() }
    }

    /// Returns the preset that was clicked.
    pub fn show(&mut self, ui: &mut Ui) -> Option<&'static str> {
        while let Some(image) = self.arriving.take() {
            self.thumbnails.push(image.ok().map(|image| thumbnail::load(ui.ctx(), image)));
        }
        let presets: Vec<(usize, &str)> = Scene::presets().enumerate().collect();
        let columns = ((ui.available_width() / (SIZE.x + 18.0)) as usize).max(1);
        let mut chosen = None;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for row in presets.chunks(columns) {
                ui.columns(columns, |cells| {
                    for (ui, (index, name)) in cells.iter_mut().zip(row) {
                        ui.vertical_centered(|ui| {
                            let texture = self.thumbnails.get(*index).and_then(Option::as_ref);
                            let button = thumbnail::button(texture, SIZE);
                            chosen = ui.add(button).clicked().then_some(*name).or(chosen);
                            ui.label(*name);
                            ui.add_space(4.0);
                        });
                    }
                });
            }
        });
        chosen
    }
}
