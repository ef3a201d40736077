//! The controls for a flame's xforms, one at a time, for the matrix of their xaos, and their
//! handles.

use egui::{
    Button, ComboBox, Grid, Label, PopupCloseBehavior, Response, RichText, ScrollArea, TextEdit, Ui,
};
use glam::DVec2;

use super::xforms::{TypedXform, Xforms};
use crate::document::scene::Scene;
use crate::error::Result;
use crate::figures::affine::editor::controls;
use crate::figures::affine::editor::handles::Handles;
use crate::figures::flame::variation::{Stage, Variation};
use crate::math::bounds::Bounds;
use crate::scene::Scale;
use crate::viewer::camera::Camera;
use crate::viewer::colors;
use crate::viewer::edits::Change;
use crate::viewer::session::Session;
use crate::viewer::tool::{Scope, Tool};
use crate::viewer::widgets::{self, ANY, NOT_NEGATIVE, NUMBER_WIDTH};

/// With more xforms than this, the matrix shows only the row of the selected one.
const MAX_XAOS_ROWS: usize = 24;

/// An xform's frame is the image of this, as the triangle of other flame editors is of its half.
const UNIT_SQUARE: Bounds = Bounds { min: DVec2::ZERO, max: DVec2::ONE };

#[derive(Default)]
pub struct XformTool {
    selected: usize,
    /// The key frame whose xforms are edited, counted from 0, in a flame that has `keys`.
    key_frame: usize,
    /// Whether the xforms' post maps are edited, in place of their maps.
    moves_post: bool,
}

impl Tool for XformTool {
    fn sections(&mut self, ui: &mut Ui, scope: &mut Scope<'_>) {
        if scope.scene().flame().is_ok() {
            widgets::section(ui, "Xforms", true, |ui| self.show_xforms(ui, scope.session));
            widgets::section(ui, "Xaos", false, |ui| self.show_xaos(ui, scope.session));
        }
    }

    fn overlay(&mut self, ui: &Ui, _: &Response, camera: &Camera, scope: &mut Scope<'_>) {
        if scope.session.layout.handles
            && let Some(xforms) = Xforms::of(scope.scene(), self.key_frame)
        {
            let all = xforms.all.iter().map(|typed| typed.map(self.moves_post));
            let selected = &mut self.selected;
            Handles { ui, camera, session: scope.session, selected }.show_frames(all, UNIT_SQUARE);
        }
    }
}

impl XformTool {
    fn show_xforms(&mut self, ui: &mut Ui, session: &mut Session) {
        let key_frames = session.scene().settings.tree.items("flame.keys").len();
        if key_frames > 0 {
            widgets::chooser(ui, "Key frame ", &mut self.key_frame, key_frames);
        }
        let Some(xforms) = Xforms::of(session.scene(), self.key_frame) else { return };
        ui.spacing_mut().item_spacing = egui::Vec2::splat(4.0);
        self.selected = self.selected.min(xforms.all.len() - 1);
        ui.horizontal_wrapped(|ui| {
            for index in 0..xforms.all.len() {
                let label =
                    format!("{}{}", index + 1, if index < xforms.count { "" } else { ", final" });
                if controls::tab(ui, index, &label, index == self.selected) {
                    self.selected = index;
                }
            }
        });
        let index = self.selected;
        let typed = &xforms.all[self.selected];
        let is_final = index >= xforms.count;
        // These act last, since they change the keys that the other controls are drawn with.
        let restructured = ui.horizontal(|ui| buttons(ui, session, &xforms, index)).inner;
        ui.push_id(&typed.key, |ui| {
            sliders(ui, session, typed, is_final);
            ui.horizontal(|ui| {
                ui.selectable_value(&mut self.moves_post, false, "Map")
                    .on_hover_text("Acts before the variations");
                let post = if typed.xform.post.is_some() { "Post map" } else { "Post map (none)" };
                ui.selectable_value(&mut self.moves_post, true, post)
                    .on_hover_text("Acts after the variations");
                ui.checkbox(&mut session.layout.handles, "Drag (E)");
            });
            let (key, map) = typed.map(self.moves_post);
            ui.horizontal_top(|ui| {
                controls::coefficients(ui, session, &key, &map);
                if ui
                    .add_enabled(session.scene().settings.gives(&key), Button::new("Reset"))
                    .clicked()
                {
                    session.edit("", session.scene().without([&key]));
                }
            });
            controls::steps(ui, session, &key);
            variations(ui, session, typed, &xforms.own_names);
        });
        if let Some((edited, selected)) = restructured {
            self.selected = if edited.is_ok() { selected } else { index };
            session.edit("", edited);
        }
    }

    /// Shows a row for each xform, with the factors of the weights on the step after it.
    fn show_xaos(&self, ui: &mut Ui, session: &mut Session) {
        let Some(xforms) = Xforms::of(session.scene(), self.key_frame) else { return };
        let count = xforms.count;
        let name = |index| RichText::new(format!("{}", index + 1)).color(colors::of_map(index));
        let selected = self.selected.min(count - 1);
        let rows = if count > MAX_XAOS_ROWS { selected..selected + 1 } else { 0..count };
        ui.weak("After the xform of a row, the weight of each column is multiplied by:");
        ScrollArea::horizontal().show(ui, |ui| {
            Grid::new("xaos").spacing([3.0, 3.0]).min_col_width(10.0).show(ui, |ui| {
                ui.label("");
                for to in 0..count {
                    ui.add_sized([NUMBER_WIDTH, 14.0], Label::new(name(to)));
                }
                ui.end_row();
                for from in rows {
                    ui.label(name(from));
                    for to in 0..count {
                        let typed = &xforms.all[from];
                        let meaning = format!("From {} to {}", from + 1, to + 1);
                        if let Some(factor) =
                            widgets::number(ui, typed.xaos(to), NOT_NEGATIVE, &meaning)
                        {
                            session.change(typed.change_xaos(to, factor));
                        }
                    }
                    ui.end_row();
                }
            });
            // This leaves room for the scroll bar.
            ui.add_space(8.0);
        });
        let plain = &xforms.all[..count];
        if plain.iter().any(|typed| !typed.xform.xaos.is_empty())
            && ui.button("Set all to 1").clicked()
        {
            let keys = plain.iter().map(|typed| format!("{}.xaos", typed.key));
            session.edit("", session.scene().without(keys));
        }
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

fn sliders(ui: &mut Ui, session: &mut Session, typed: &TypedXform, is_final: bool) {
    let TypedXform { key, xform } = typed;
    let color_meaning = "The place in the palette that it draws colours towards";
    let sliders = [
        ("weight", "weight", "Its relative chance", xform.weight, 0.0..=4.0),
        ("color", "colour", color_meaning, xform.color, 0.0..=1.0),
        ("color_speed", "colour speed", "How far it draws them", xform.color_speed, 0.0..=1.0),
        ("opacity", "opacity", "How much its points show", xform.opacity, 0.0..=1.0),
    ];
    for (name, label, meaning, before, range) in sliders.into_iter().skip(is_final.into()) {
        if let Some(value) = widgets::slider(ui, (label, meaning), before, range, &Scale::Linear) {
            session.change(Change::number(format!("{key}.{name}"), before, value));
        }
    }
}

/// Shows an xform's variations, with their amounts and their parameters. `own_names` are those of
/// the scene's own variations.
fn variations(ui: &mut Ui, session: &mut Session, typed: &TypedXform, own_names: &[String]) {
    let terms = &typed.xform.terms;
    let is_named = session.scene().settings.gives(&format!("{}.variations", typed.key));
    for term in terms {
        ui.push_id(&term.name, |ui| {
            let change = |ui: &mut Ui, session: &mut Session, parameter, before, meaning: &str| {
                if let Some(value) = widgets::number(ui, before, ANY, meaning) {
                    session.change(typed.change_term(session.scene(), term, parameter, value));
                }
            };
            ui.horizontal(|ui| {
                let remove = ui.add_enabled(is_named && terms.len() > 1, Button::new("×").small());
                if remove.on_hover_text("Removes this variation").clicked() {
                    session.edit("", typed.without_term(session.scene(), term));
                }
                change(ui, session, None, term.amount, "Its amount");
                ui.strong(&term.name);
            });
            for (index, (name, before)) in term.parameters().enumerate() {
                ui.horizontal(|ui| {
                    ui.add_space(40.0);
                    change(ui, session, Some(index), before, name);
                    ui.label(name);
                });
            }
        });
    }
    if let Some(name) = chooser(ui, typed, own_names) {
        session.edit("", typed.with_term(session.scene(), &name));
    }
}

/// Shows the variations that the xform lacks, narrowed by what is typed. Enter takes the first.
fn chooser(ui: &mut Ui, typed: &TypedXform, own_names: &[String]) -> Option<String> {
    let id = ui.scope_id().with("search");
    let menu = ComboBox::from_id_salt("variation").selected_text("Add a variation").width(190.0);
    let menu = menu.height(320.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let shown = menu.show_ui(ui, |ui| {
        let mut search: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let edit =
            TextEdit::singleline(&mut search).id(id).hint_text("Search, or type pre_ or post_");
        ui.add(edit).request_focus();
        let wanted = search.trim().to_lowercase();
        let (prefix, rest) = wanted.split_at(wanted.len() - Stage::of(&wanted).1.len());
        let all = own_names.iter().map(String::as_str);
        let all = all.chain(Variation::built_in_names().map(|name| name as &str));
        let staged = |name: &str| match Stage::of(name).0 {
            Stage::Plain => format!("{prefix}{name}"),
            _ => name.to_owned(),
        };
        let mut names =
            Vec::from_iter(all.filter(|name| name.to_lowercase().contains(rest)).map(staged));
        names.retain(|name| {
            name.starts_with(prefix)
                && typed.xform.terms.iter().all(|term| !term.name.eq_ignore_ascii_case(name))
        });
        names.sort_by_cached_key(|name| {
            (!name.to_lowercase().starts_with(&wanted), name.to_lowercase())
        });
        names.dedup();
        let enters = !wanted.is_empty() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        let mut chosen = if enters { names.first().cloned() } else { None };
        for name in names {
            if ui.selectable_label(false, &name).clicked() {
                chosen = Some(name);
            }
        }
        ui.data_mut(|data| data.insert_temp(id, search));
        if chosen.is_some() {
            ui.close();
        }
        chosen
    });
    if shown.inner.is_none() {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    shown.inner.flatten()
}
