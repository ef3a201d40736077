//! A text field for one key. What the scene refuses stays in the field, with the reason under it.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Key, KeyboardShortcut, Modifiers, RichText, ScrollArea, Stroke, TextBuffer, TextEdit, Ui,
};

use super::colors;
use super::session::Session;
use crate::document::scene::Scene;
use crate::error::{Error, Place, Result};
use crate::scene::{Item, Node, write};

/// A value of more characters than this, such as a genome's throws, is too slow to lay out.
const MAX_CHARACTERS: usize = 20_000;

/// The height at which a field begins to scroll.
const MAX_HEIGHT: f32 = 130.0;

#[derive(Default)]
pub struct TextField {
    pub key: String,
    /// A formula is taken as it is typed. Any other value waits for Enter, since half of one may be
    /// a very different thing to draw.
    pub is_formula: bool,
    /// Whether no text is a value too. Otherwise it removes the key.
    pub may_be_empty: bool,
    /// This is shown while the key is left out.
    pub hint: String,
    /// Keys that a new value removes.
    pub resets: Vec<String>,
}

/// What has been typed, while it differs from the scene's value.
#[derive(Clone)]
struct Draft {
    /// The scene's value, whose change from elsewhere ends the draft.
    base: String,
    text: String,
    error: Option<Error>,
    /// The session's counts of scenes opened and of edits, when it was last looked at.
    document: u64,
    edits: u64,
}

impl TextField {
    pub fn new(key: String, is_formula: bool) -> Self {
        Self { key, is_formula, ..Self::default() }
    }

    /// Returns the value as one would type it: without quotes, where it needs none.
    pub fn text(&self, scene: &Scene) -> String {
        let is_bare = |text: &str| Node::setting("", text).text() == Some(text);
        match scene.settings.tree.given(&self.key) {
            None => String::new(),
            Some(Node { item: Item::Text(text) | Item::Number(text), .. })
                if self.is_formula || is_bare(text) =>
            {
                text.clone()
            }
            Some(node) => write::value(node, false),
        }
    }

    fn edited(&self, scene: &Scene, text: &str) -> Result<Scene> {
        scene.edited(|tree| {
            if text.trim().is_empty() && !self.may_be_empty {
                tree.remove(&self.key);
                return Ok(());
            }
            self.resets.iter().for_each(|key| tree.remove(key));
            match self.is_formula {
                true => tree.put(&self.key, Node::from(text).at(&Place::whole("setting", text))),
                false => tree.set(&self.key, text),
            }
        })
    }

    /// Shows the field, in the width that is left.
    pub fn show(&self, ui: &mut Ui, session: &mut Session) {
        let id = ui.scope_id().with(&self.key);
        let base = self.text(session.scene());
        if base.len() > MAX_CHARACTERS {
            ui.weak(format!("{} characters: edit them in the scene's file", base.len()));
            return;
        }
        let document = session.revision.document;
        let edits = session.edits;
        let clean = |base: String| Draft { text: base.clone(), base, error: None, document, edits };
        let draft = ui.data(|data| data.get_temp::<Draft>(id));
        let draft = draft.filter(|draft| draft.base == base && draft.document == document);
        let mut draft = draft.unwrap_or_else(|| clean(base));
        ui.vertical(|ui| {
            let response = self.text_box(ui, id, &mut draft);
            let enters = ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.shift);
            let escapes = ui.input(|input| input.key_pressed(Key::Escape));
            let is_entered = response.has_focus() && enters;
            // Another edit may have mended a formula, by adding the parameter that it lacked.
            let is_new = std::mem::replace(&mut draft.edits, edits) != edits || response.changed();
            let is_live = self.is_formula && is_new && !draft.text.trim().is_empty();
            if response.changed() {
                draft.error = None;
            }
            let is_left = response.lost_focus() && draft.error.is_none();
            if response.lost_focus() && escapes {
                draft.text = draft.base.clone();
                draft.error = None;
            } else if draft.text == draft.base {
                draft.error = None;
            } else if is_entered || is_live || is_left {
                match self.edited(session.scene(), &draft.text) {
                    Ok(scene) => {
                        session.edit(&self.key, Ok(scene));
                        draft = clean(self.text(session.scene()));
                    }
                    Err(error) => draft.error = Some(error),
                }
                ui.ctx().request_repaint();
            }
            if is_entered && draft.error.is_none() {
                response.surrender_focus();
            }
            if let Some(error) = &draft.error {
                ui.label(RichText::new(explained(error)).color(colors::ERROR));
            }
        });
        ui.data_mut(|data| match draft.text == draft.base {
            true => data.remove::<Draft>(id),
            false => _ = data.insert_temp(id, draft),
        });
    }

    fn text_box(&self, ui: &mut Ui, id: egui::Id, draft: &mut Draft) -> egui::Response {
        let error = draft.error.as_ref().map(Error::message);
        let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
            let text = text.as_str();
            let font = egui::TextStyle::Monospace.resolve(ui.style());
            let plain = TextFormat::simple(font, ui.visuals().strong_text_color());
            let underline = Stroke::new(1.5, colors::ERROR);
            let marked = TextFormat { color: colors::ERROR, underline, ..plain.clone() };
            let Range { start, end } =
                error.and_then(|error| error_span(text, error)).unwrap_or(0..0);
            let mut job = LayoutJob::default();
            job.append(&text[..start], 0.0, plain.clone());
            job.append(&text[start..end], 0.0, marked);
            job.append(&text[end..], 0.0, plain);
            job.wrap.max_width = width;
            ui.fonts_mut(|fonts| fonts.layout_job(job))
        };
        let edit = TextEdit::multiline(&mut draft.text)
            .id(id)
            .hint_text(self.hint.clone())
            .desired_rows(1)
            .desired_width(ui.available_width() - ui.spacing().scroll.bar_width)
            .return_key(KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter))
            .layouter(&mut layouter);
        let area = ScrollArea::vertical().id_salt(&self.key).max_height(MAX_HEIGHT);
        area.min_scrolled_height(MAX_HEIGHT).show(ui, |ui| ui.add(edit)).inner
    }
}

/// Returns an error's cause and help. The field itself stands for the text that the error would
/// quote.
fn explained(error: &Error) -> String {
    let whole = error.to_string();
    let help = whole.lines().filter_map(|line| line.strip_prefix("help: "));
    Vec::from_iter([error.message()].into_iter().chain(help)).join("\n")
}

/// Finds the part of a formula that its error quotes: the text where reading stopped, or an unknown
/// name.
fn error_span(text: &str, message: &str) -> Option<Range<usize>> {
    let (_, why) = message.split_once("formula: ")?;
    if let Some((_, rest)) = why.split_once(" at `") {
        let rest = rest.split('`').next()?;
        return text.rfind(rest).map(|start| start..start + rest.len());
    }
    let name = why.strip_prefix('`')?.split('`').next()?;
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    if !name.starts_with(is_word) {
        return None;
    }
    let mut places = text.match_indices(name).map(|(start, _)| start..start + name.len());
    places.find(|place| {
        !text[..place.start].ends_with(is_word) && !text[place.end..].starts_with(is_word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_of_a_formulas_error_is_found() {
        let scene = Scene::from_toml("[escape]\nformula = 'z'").unwrap();
        let field = TextField::new("escape.formula".into(), true);
        for (text, place) in
            [("sin(z) + s * c", Some(9..10)), ("z * * z + c", Some(4..11)), ("sin(z) + (c", None)]
        {
            let error = field.edited(&scene, text).unwrap_err();
            assert_eq!(error_span(text, error.message()), place, "{error}");
        }
    }

    #[test]
    fn every_value_of_every_preset_can_be_typed_as_it_is_shown() {
        let mut count = 0;
        for scene in Scene::presets().map(|name| Scene::preset(name).unwrap()) {
            for (table, parameters) in scene.declared_keys() {
                for key in parameters.iter().map(|parameter| format!("{table}.{}", parameter.key)) {
                    let field = TextField::new(key, false);
                    let text = field.text(&scene);
                    count += usize::from(!text.is_empty());
                    // A number means the same with quotes and without.
                    let [typed, own] = [&field.edited(&scene, &text).unwrap(), &scene]
                        .map(|scene| scene.to_toml().replace('"', ""));
                    assert_eq!(typed, own);
                }
            }
        }
        assert!(count > 200, "{count}");
    }
}
