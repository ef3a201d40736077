//! The colours of what the window draws over and around the picture.

use egui::Color32;
use egui::ecolor::Hsva;

use crate::document::scene::Scene;
use crate::math::srgb;

pub const ERROR: Color32 = Color32::from_rgb(255, 150, 140);

pub fn background(scene: &Scene) -> Color32 {
    let [red, green, blue, _] =
        srgb::to_bytes(scene.settings.style.background * scene.settings.style.background.w);
    Color32::from_rgb(red, green, blue)
}

/// Returns a colour for marks that stands out from the scene's background.
pub fn ink(scene: &Scene) -> Color32 {
    if crate::scene::style::is_light(scene.settings.style.background) {
        Color32::from_gray(20)
    } else {
        Color32::from_gray(240)
    }
}

/// Returns the colour of a map's handles. Steps of the golden angle keep the hues apart.
pub fn of_map(index: usize) -> Color32 {
    Hsva::new((index as f32 * 0.382).fract(), 0.75, 1.0, 1.0).into()
}
