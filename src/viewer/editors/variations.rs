//! The variations of one xform, with their amounts and their parameters.

use egui::{Button, ComboBox, PopupCloseBehavior, TextEdit, Ui};

use super::number;
use crate::figures::flame::variation::{Stage, Variation};
use crate::viewer::edits::xforms::TypedXform;
use crate::viewer::session::Session;

/// `own_names` are those of the scene's own variations.
pub fn show(ui: &mut Ui, session: &mut Session, typed: &TypedXform, own_names: &[String]) {
    let terms = &typed.xform.terms;
    let is_named = session.scene().settings.gives(&format!("{}.variations", typed.key));
    for term in terms {
        ui.push_id(&term.name, |ui| {
            let change = |ui: &mut Ui, session: &mut Session, parameter, before, meaning: &str| {
                if let Some(value) = number::show(ui, before, number::ANY, meaning) {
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

/// A list of the variations that the xform lacks, narrowed by what is typed. Enter takes the first.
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
        let mut chosen = names.first().filter(|_| enters).cloned();
        for name in names {
            if ui.selectable_label(false, &name).clicked() {
                chosen = Some(name);
            }
        }
        ui.data_mut(|data| data.insert_temp(id, search));
        chosen.inspect(|_| ui.close())
    });
    if shown.inner.is_none() {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    shown.inner.flatten()
}
