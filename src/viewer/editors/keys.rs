//! A control for any declared key, of the form that its declaration gives.

use egui::{Align, CollapsingHeader, ComboBox, Label, Layout, TextEdit, Ui, Vec2};

use super::number;
use super::text_field::TextField;
use crate::document::controls::reset_keys;
use crate::document::scene::Scene;
use crate::scene::animation::ANIMATION;
use crate::scene::parameter::{Fallback, Form, Parameter};
use crate::scene::tree::Item;
use crate::viewer::edits::change::Change;
use crate::viewer::session::Session;

const LABEL_WIDTH: f32 = 112.0;

/// A value of more characters than this gets a line of its own.
const SHORT: usize = 18;

/// Every key of the scene, table by table.
pub fn show_all(ui: &mut Ui, session: &mut Session) {
    for key in ["title", "source", "note"] {
        labelled(ui, key, "Free text", true, |ui| {
            TextField::new(key.to_owned(), true).show(ui, session)
        });
    }
    let is_still = session.scene().frames().is_none();
    for (table, parameters) in session.scene().declared_keys() {
        if table != ANIMATION.name || !is_still {
            CollapsingHeader::new(format!("[{table}]")).show_unindented(ui, |ui| {
                parameters.iter().for_each(|parameter| show(ui, session, table, parameter));
            });
        }
    }
}

/// The formulas that the figure has, and their named numbers.
pub fn show_formulas(ui: &mut Ui, session: &mut Session) {
    let section = session.scene().kinds[0].section;
    for parameter in section.parameters {
        let is_given =
            session.scene().settings.gives(&format!("{}.{}", section.name, parameter.key));
        let is_shown = match parameter.form {
            Form::Formula | Form::NamedFormulas => is_given,
            Form::NamedNumbers => session.scene().escape().is_none_or(|it| it.map().is_none()),
            Form::Value | Form::Choice(_) => false,
        };
        if is_shown {
            ui.push_id(parameter.key, |ui| show(ui, session, section.name, parameter));
        }
    }
}

pub fn show(ui: &mut Ui, session: &mut Session, table: &str, parameter: &Parameter) {
    let default = match parameter.fallback {
        Fallback::None => String::new(),
        Fallback::Number(number) => number.to_string(),
        Fallback::Described(words) => plain(words),
    };
    let mut meaning = plain(parameter.meaning);
    if !default.is_empty() {
        meaning += &format!("\nDefault: {default}");
    }
    let field = TextField {
        hint: if default.len() > SHORT { "auto".to_owned() } else { default },
        resets: reset_keys(table, parameter),
        ..TextField::new(format!("{table}.{}", parameter.key), parameter.form == Form::Formula)
    };
    let text = field.text(session.scene());
    let is_named = matches!(parameter.form, Form::NamedFormulas | Form::NamedNumbers);
    let names = is_named.then(|| names(session.scene(), &field.key)).flatten();
    let is_long = is_named || field.is_formula || text.len() > SHORT;
    labelled(ui, parameter.key, &meaning, is_long, |ui| match (parameter.form, names) {
        (Form::Choice(words), _) => choice(ui, session, &field, &text, words),
        (form, Some(names)) => named(ui, session, &field.key, &names, form),
        _ => field.show(ui, session),
    });
}

/// `control` stands beside its label, or under it if it `is_long`.
pub fn labelled(
    ui: &mut Ui,
    label: &str,
    meaning: &str,
    is_long: bool,
    control: impl FnOnce(&mut Ui),
) {
    if is_long {
        ui.label(label).on_hover_text(meaning);
        return control(ui);
    }
    ui.horizontal_top(|ui| {
        let size = Vec2::new(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(Label::new(label).truncate()).on_hover_text(meaning);
        });
        control(ui);
    });
}

fn choice(ui: &mut Ui, session: &mut Session, field: &TextField, current: &str, words: &[&str]) {
    let shown = if current.is_empty() { "auto" } else { current };
    let menu = ComboBox::from_id_salt(&field.key).width(ui.available_width());
    menu.selected_text(shown).show_ui(ui, |ui| {
        for word in ["auto"].iter().chain(words) {
            if ui.selectable_label(*word == shown, *word).clicked() && *word != shown {
                session.set(&field.key, word);
            }
        }
    });
}

/// The names in the table at `key`. `None` if it is no table, or has a name that a dotted key
/// cannot hold, as a parametric rule may.
fn names(scene: &Scene, key: &str) -> Option<Vec<String>> {
    match scene.settings.tree.given(key).map(|node| &node.item) {
        None => Some(Vec::new()),
        Some(Item::Table(entries)) => {
            entries.iter().map(|entry| is_simple(&entry.key).then(|| entry.key.clone())).collect()
        }
        Some(_) => None,
    }
}

fn is_simple(name: &str) -> bool {
    !name.is_empty() && name.trim() == name && !name.contains(['.', '[', ']'])
}

/// A row for each name, and one to add another.
fn named(ui: &mut Ui, session: &mut Session, table: &str, names: &[String], form: Form) {
    for name in names {
        let key = format!("{table}.{name}");
        // A variation of one's own may be a table, with its formula inside.
        let inner =
            Some(format!("{key}.formula")).filter(|key| session.scene().settings.gives(key));
        let is_text = session.scene().settings.tree.get(&key).is_some_and(|it| !it.is_compound());
        let real =
            session.scene().point(&key).filter(|it| form == Form::NamedNumbers && it.y == 0.0);
        ui.horizontal_top(|ui| {
            if ui.button("×").on_hover_text(format!("Removes {name}")).clicked() {
                let removed = if names.len() == 1 { table } else { &key };
                session.edit("", session.scene().without([removed]));
            }
            ui.add_sized([12.0, ui.spacing().interact_size.y], Label::new(name));
            if let Some(real) = real {
                if let Some(value) = number::show(ui, real.x, number::ANY, name) {
                    session.change(Change::number(&key, real.x, value));
                }
            } else {
                let is_formula = form == Form::NamedFormulas && (is_text || inner.is_some());
                let field = TextField::new(inner.unwrap_or(key), is_formula);
                TextField { may_be_empty: true, ..field }.show(ui, session);
            }
        });
    }
    let id = ui.scope_id().with((table, "new name"));
    let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let edit = TextEdit::singleline(&mut name).id(id).hint_text("Add a name").desired_width(110.0);
    if ui.add(edit).lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        let name = std::mem::take(&mut name).trim().to_owned();
        if is_simple(&name) && !names.contains(&name) {
            // Each is a value that changes nothing until it is used or edited.
            let first = match (form, table) {
                (Form::NamedNumbers, _) => "1",
                (_, "flame.variations") => "w * p",
                _ => &name,
            };
            session.set(&format!("{table}.{name}"), first);
        } else if !name.is_empty() {
            session.notice = Some(Err(format!("`{name}` is taken, or has a dot or a bracket")));
        }
    }
    ui.data_mut(|data| data.insert_temp(id, name));
}

/// Markdown without its links and its backticks.
pub fn plain(markdown: &str) -> String {
    let mut text = markdown.to_owned();
    while let Some(middle) = text.find("](")
        && let Some((start, length)) = text[..middle].rfind('[').zip(text[middle..].find(')'))
    {
        text.replace_range(middle..=middle + length, "");
        text.remove(start);
    }
    text.replace('`', "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meaning_loses_its_markup_and_keeps_its_lists() {
        assert_eq!(plain("[The `throws`](a.md#b) to play: `[2, 1]`"), "The throws to play: [2, 1]");
    }

    #[test]
    fn every_declared_choice_is_one_that_the_scene_takes() {
        let mut count = 0;
        for name in ["chaos-game", "flame-silk", "newton", "plant", "julia-walk"] {
            let scene = Scene::preset(name).unwrap();
            for (table, parameters) in scene.declared_keys() {
                for parameter in parameters {
                    let Form::Choice(words) = parameter.form else { continue };
                    for word in words {
                        // A word may still clash with another key, which is another complaint.
                        let error = scene.with(&format!("{table}.{}", parameter.key), word).err();
                        let why = error.as_ref().map_or("", |error| error.message());
                        assert!(!why.contains("cannot be `") && !why.contains("must be"), "{why}");
                        count += usize::from(error.is_none());
                    }
                }
            }
        }
        assert!(count > 90, "{count}");
    }
}
