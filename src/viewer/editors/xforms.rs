//! A flame's xforms, one at a time, and the matrix of their xaos.

use std::ops::RangeInclusive;

use egui::{Button, DragValue, Grid, RichText, ScrollArea, Ui};

use super::{maps, number, variations};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::scene::parameter::Scale;
use crate::viewer::edits::change::Change;
use crate::viewer::edits::xforms::{TypedXform, Xforms};
use crate::viewer::handles::Handles;
use crate::viewer::session::Session;
use crate::viewer::{colors, knobs};

/// With more xforms than this, the matrix shows only the row of the selected one.
const MAX_XAOS_ROWS: usize = 24;

pub fn show(ui: &mut Ui, session: &mut Session, handles: &mut Handles) {
    let key_frames = session.scene().settings.tree.items("flame.keys").len();
    if key_frames > 0 {
        let mut number = handles.key_frame.min(key_frames - 1) + 1;
        ui.horizontal(|ui| {
            ui.add(DragValue::new(&mut number).range(1..=key_frames).prefix("Key frame "));
            ui.label(format!("of {key_frames}"));
        });
        handles.key_frame = number - 1;
    }
    let Some(xforms) = Xforms::of(session.scene(), handles.key_frame) else { return };
    ui.spacing_mut().item_spacing = egui::Vec2::splat(4.0);
    handles.selected = handles.selected.min(xforms.all.len() - 1);
    ui.horizontal_wrapped(|ui| {
        for index in 0..xforms.all.len() {
            let label =
                format!("{}{}", index + 1, if index < xforms.count { "" } else { ", final" });
            if maps::tab(ui, index, &label, index == handles.selected) {
                handles.selected = index;
            }
        }
    });
    let index = handles.selected;
    let typed = &xforms.all[handles.selected];
    let is_final = index >= xforms.count;
    // These act last, since they change the keys that the other controls are drawn with.
    let restructured = ui.horizontal(|ui| buttons(ui, session, &xforms, index)).inner;
    ui.push_id(&typed.key, |ui| {
        sliders(ui, session, typed, is_final);
        ui.horizontal(|ui| {
            ui.selectable_value(&mut handles.moves_post, false, "Map")
                .on_hover_text("Acts before the variations");
            let post = if typed.xform.post.is_some() { "Post map" } else { "Post map (none)" };
            ui.selectable_value(&mut handles.moves_post, true, post)
                .on_hover_text("Acts after the variations");
            ui.checkbox(&mut session.layout.handles, "Drag (E)");
        });
        let (key, map) = typed.map(handles.moves_post);
        ui.horizontal_top(|ui| {
            number::map(ui, session, &key, &map);
            if ui.add_enabled(session.scene().settings.gives(&key), Button::new("Reset")).clicked()
            {
                session.edit("", session.scene().without([&key]));
            }
        });
        maps::steps(ui, session, &key);
        variations::show(ui, session, typed, &xforms.own_names);
    });
    if let Some((edited, selected)) = restructured {
        handles.selected = if edited.is_ok() { selected } else { index };
        session.edit("", edited);
    }
}

/// Returns the scene that a click asks for, and the xform to select in it.
fn buttons(
    ui: &mut Ui,
    session: &Session,
    xforms: &Xforms,
    index: usize,
) -> Option<(Result<Scene>, usize)> {
    let scene = session.scene();
    let count = xforms.count;
    let mut is_clicked =
        |label: &str, is_enabled| ui.add_enabled(is_enabled, Button::new(label)).clicked();
    let clicks = [
        is_clicked("Add", true),
        is_clicked("Duplicate", index < count),
        is_clicked("Remove", index >= count || count > 1),
        is_clicked("Add a final", xforms.all.len() == count),
    ];
    Some(match clicks.iter().position(|is_clicked| *is_clicked)? {
        0 => (xforms.with_added(scene, None), count),
        1 => (xforms.with_added(scene, Some(index)), count),
        2 => (xforms.without(scene, index), index.saturating_sub(1)),
        _ => (xforms.with_final(scene), count),
    })
}

fn sliders(
    ui: &mut Ui,
    session: &mut Session,
    TypedXform { key, xform }: &TypedXform,
    is_final: bool,
) {
    let sliders: [(&str, &str, &str, f64, RangeInclusive<f64>); 4] = [
        ("weight", "weight", "Its relative chance", xform.weight, 0.0..=4.0),
        (
            "color",
            "colour",
            "The place in the palette that it draws colours towards",
            xform.color,
            0.0..=1.0,
        ),
        ("color_speed", "colour speed", "How far it draws them", xform.color_speed, 0.0..=1.0),
        ("opacity", "opacity", "How much its points show", xform.opacity, 0.0..=1.0),
    ];
    for (name, label, meaning, before, range) in sliders.into_iter().skip(is_final.into()) {
        if let Some(value) = knobs::slider(ui, (label, meaning), before, range, &Scale::Linear) {
            session.change(Change::number(format!("{key}.{name}"), before, value));
        }
    }
}

/// A row for each xform, with the factors of the weights on the step after it.
pub fn show_xaos(ui: &mut Ui, session: &mut Session, handles: &Handles) {
    let Some(xforms) = Xforms::of(session.scene(), handles.key_frame) else { return };
    let count = xforms.count;
    let name = |index| RichText::new(format!("{}", index + 1)).color(colors::of_map(index));
    let selected = handles.selected.min(count - 1);
    let rows = if count > MAX_XAOS_ROWS { selected..selected + 1 } else { 0..count };
    ui.weak("After the xform of a row, the weight of each column is multiplied by:");
    ScrollArea::horizontal().show(ui, |ui| {
        Grid::new("xaos").spacing([3.0, 3.0]).min_col_width(10.0).show(ui, |ui| {
            ui.label("");
            (0..count)
                .for_each(|to| _ = ui.add_sized([number::WIDTH, 14.0], egui::Label::new(name(to))));
            ui.end_row();
            for from in rows {
                ui.label(name(from));
                for to in 0..count {
                    let typed = &xforms.all[from];
                    let meaning = format!("From {} to {}", from + 1, to + 1);
                    if let Some(factor) =
                        number::show(ui, typed.xaos(to), number::NOT_NEGATIVE, &meaning)
                    {
                        session.change(typed.change_xaos(to, factor));
                    }
                }
                ui.end_row();
            }
        });
        // Room for the scroll bar.
        ui.add_space(8.0);
    });
    let plain = &xforms.all[..count];
    if plain.iter().any(|typed| !typed.xform.xaos.is_empty()) && ui.button("Set all to 1").clicked()
    {
        let keys = plain.iter().map(|typed| format!("{}.xaos", typed.key));
        session.edit("", session.scene().without(keys));
    }
}
