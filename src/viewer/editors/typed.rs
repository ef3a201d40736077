//! Taking what is typed into a number's box as text. egui would take only a plain number.

use std::cell::Cell;

pub struct Typed {
    shown: String,
    text: Cell<Option<String>>,
}

impl Typed {
    /// For a box that holds the text `shown`. Leaving that as it is changes nothing.
    pub fn over(shown: String) -> Self {
        Self { shown, text: Cell::new(None) }
    }

    /// Stands in for the box's parser. It keeps the text, and gives egui no number.
    pub fn parse(&self, text: &str) -> Option<f64> {
        self.text.set(Some(text.trim().to_owned()).filter(|text| *text != self.shown));
        None
    }

    pub fn take(&self) -> Option<String> {
        self.text.take()
    }
}
