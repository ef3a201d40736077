//! The controls that come from the declarations of a scene's keys: a slider for those that have
//! one, and a field or a menu for every one.

use std::ops::RangeInclusive;

use egui::{CollapsingHeader, ComboBox, Label, Slider, TextEdit, Ui};
use glam::DVec2;

use crate::document::controls::{Control, reset_keys};
use crate::document::scene::Scene;
use crate::figures::editors;
use crate::scene::animation::ANIMATION;
use crate::scene::{Fallback, Form, Item, Node, Parameter, Scale};
use crate::viewer::edits::Change;
use crate::viewer::session::Session;
use crate::viewer::text_field::TextField;
use crate::viewer::widgets::{self, ANY, labelled};

/// A value of more characters than this gets a line of its own.
const MAX_INLINE: usize = 18;

/// A critical value's own slider covers these distances from it.
const NEAR: RangeInclusive<f64> = 1e-9..=0.2;

pub fn show_slider(ui: &mut Ui, session: &mut Session, control: &Control) {
    let Control { table, parameter, slider: declared, value: DVec2 { x, y } } = *control;
    let label = declared.label;
    let range = &declared.range;
    let mut moved = |label: &str, value: f64, range: &RangeInclusive<f64>| {
        widgets::slider(
            ui,
            (label, &plain(parameter.meaning)),
            value,
            range.clone(),
            &declared.scale,
        )
    };
    let key = control.key();
    let change = match &declared.scale {
        Scale::Complex(imaginary) => {
            let real = moved(&format!("{label}, real"), x, range).map(|value| (1, x, value));
            let imaginary = moved(&format!("{label}, imaginary"), y, imaginary);
            let is_pair = !session.scene().settings.tree.items(&key).is_empty();
            real.or(imaginary.map(|value| (2, y, value))).map(|(part, before, value)| {
                let pair = (!is_pair).then(|| (key.clone(), [x, y].map(Node::float).into()));
                Change::number(format!("{key}.{part}"), before, value).after(pair)
            })
        }
        Scale::Critical(critical) => {
            let value = moved(label, x, range).or(near(ui, label, x, *critical));
            value.map(|value| Change::number(key, x, value))
        }
        _ => moved(label, x, range).map(|value| Change::number(key, x, value)),
    };
    if let Some(change) = change {
        let resets = reset_keys(table, parameter).into_iter().map(|key| (key, Node::auto()));
        session.change(change.after(resets));
    }
}

/// Shows a slider for the distance of `value` from a `critical` one, while that is small.
fn near(ui: &mut Ui, label: &str, value: f64, critical: f64) -> Option<Node> {
    // A value so near can have no more digits than this.
    let rounded = |number: f64| (number * 1e12).round() / 1e12;
    let mut distance = rounded(value - critical);
    let reach = *NEAR.end();
    if distance.abs() > reach {
        return None;
    }
    let slider = Slider::new(&mut distance, -reach..=reach).logarithmic(true);
    let slider = slider.smallest_positive(*NEAR.start()).update_while_editing(false);
    let slider = slider.custom_formatter(|distance, _| format!("{distance:.1e}"));
    let response = ui.add(slider.max_decimals(12).text(format!("{label} − {critical}")));
    response.changed().then(|| Node::number(rounded(critical + distance)))
}

/// Shows every key of the scene, table by table.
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

/// Shows the formulas that the figure has, and their named numbers.
pub fn show_formulas(ui: &mut Ui, session: &mut Session) {
    let section = session.scene().kinds[0].section;
    for parameter in section.parameters {
        let key = format!("{}.{}", section.name, parameter.key);
        let is_shown = match parameter.form {
            Form::Formula | Form::NamedFormulas => session.scene().settings.gives(&key),
            Form::NamedNumbers => !session.scene().figure.description().idle_keys.contains(&&*key),
            Form::Value | Form::Choice(_) => false,
        };
        if is_shown {
            ui.push_id(parameter.key, |ui| show(ui, session, section.name, parameter));
        }
    }
}

/// Shows one key with its label, in the form that its declaration gives.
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
        hint: if default.len() > MAX_INLINE { "auto".to_owned() } else { default },
        resets: reset_keys(table, parameter),
        ..TextField::new(format!("{table}.{}", parameter.key), parameter.form == Form::Formula)
    };
    let text = field.text(session.scene());
    let is_named = matches!(parameter.form, Form::NamedFormulas | Form::NamedNumbers);
    let names = is_named.then(|| names(session.scene(), &field.key)).flatten();
    let is_long = is_named || field.is_formula || text.len() > MAX_INLINE;
    labelled(ui, parameter.key, &meaning, is_long, |ui| match (parameter.form, names) {
        (Form::Choice(words), _) => choice(ui, session, &field.key, &text, words),
        (form, Some(names)) => named(ui, session, &field.key, &names, form),
        _ => field.show(ui, session),
    });
}

fn choice(ui: &mut Ui, session: &mut Session, key: &str, current: &str, words: &[&'static str]) {
    let shown = if current.is_empty() { "auto" } else { current };
    let menu = ComboBox::from_id_salt(key).width(ui.available_width());
    let chosen = widgets::menu(ui, menu, shown, ["auto"].iter().chain(words).copied());
    if let Some(word) = chosen.filter(|word| *word != shown) {
        session.put(key, Node::setting(key, word));
    }
}

/// Lists the names in the table at `key`. Returns `None` if it is no table, or has a name that a
/// dotted key cannot hold, as a parametric rule may.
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

/// Shows a row for each name, and one to add another.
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
                if let Some(value) = widgets::number(ui, real.x, ANY, name) {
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
            let first = match form {
                Form::NamedNumbers => Node::from(1),
                _ => editors::all().find_map(|it| it.new_formula(table)).unwrap_or(&name).into(),
            };
            session.put(&format!("{table}.{name}"), first);
        } else if !name.is_empty() {
            session.notice = Some(Err(format!("`{name}` is taken, or has a dot or a bracket")));
        }
    }
    ui.data_mut(|data| data.insert_temp(id, name));
}

/// Takes the links and the backticks out of Markdown.
fn plain(markdown: &str) -> String {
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
