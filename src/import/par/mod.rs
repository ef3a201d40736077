//! Fractint's `.par`.
//!
//! `settings` reads an entry's words. `figure` makes a formula of its type, from the table in
//! `types`, and takes its `view`. `colors` then follows its palette, in the `bands` of counts that
//! it asks for.

mod bands;
mod colors;
mod figure;
mod settings;
mod types;
mod view;

use super::draft::Draft;
use super::entries::Entry;
use crate::error::Result;

pub fn read(entry: &Entry) -> Result<Draft> {
    let mut settings = settings::read(entry);
    if settings.last(&["type", "reset", "corners", "center-mag"]).is_none() {
        return Err(entry.head.error(format!("`{}` names neither a type nor a view", entry.name)));
    }
    let lost = settings::check(&mut settings)?;
    let for_screen = |aspect: f64| -> Result<Draft> {
        let mut draft = Draft::default();
        let counts = figure::write(&mut draft, entry, &settings, aspect)?;
        colors::write(&mut draft, entry, &settings, &counts, lost.clone())?;
        Ok(draft)
    };
    let screen = view::screen_aspect(&settings)?;
    let mut draft = for_screen(screen)?;
    if let Some(own) = view::other_aspect(&settings, screen)? {
        draft.unstretched = Some((own, Box::new(for_screen(own)?)));
    }
    Ok(draft)
}
