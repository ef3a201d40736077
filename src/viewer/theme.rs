//! The look of the controls.

use std::sync::Arc;

use egui::Color32;

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.set_fonts(fonts());
    // The interface sets the scale, since it also follows the size of the window.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    // The text is brighter than egui's own, to be read from the back of a room.
    context.all_styles_mut(|style| {
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200)
    });
}

/// Makes the controls and the handles large enough for a finger.
#[cfg(target_family = "wasm")]
pub fn suit_touch(context: &egui::Context) {
    context.all_styles_mut(|style| {
        style.spacing.interact_size.y = 30.0;
        style.spacing.button_padding = egui::vec2(8.0, 4.0);
        style.spacing.icon_width = 20.0;
        style.interaction.interact_radius = 12.0;
    });
}

fn fonts() -> egui::FontDefinitions {
    let mut fonts = egui::FontDefinitions::empty();
    let faces = [
        (egui::FontFamily::Proportional, epaint_default_fonts::UBUNTU_LIGHT),
        (egui::FontFamily::Monospace, epaint_default_fonts::HACK_REGULAR),
    ];
    for (family, bytes) in faces {
        fonts.font_data.insert(family.to_string(), Arc::new(egui::FontData::from_static(bytes)));
        fonts.families.insert(family.clone(), vec![family.to_string()]);
    }
    fonts
}
