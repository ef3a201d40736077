//! A scene that is being built from another program's file.
//!
//! Each value has its place in that file, so the scene's own checks quote what the user wrote. One
//! that the importer chose, or made of many, takes the place of its entry.

pub mod location;
pub mod turn;
pub mod viewport;

use std::fmt::Display;
use std::path::Path;

use super::decimal::Decimal;
use crate::document::unchecked::{Extras, Unchecked};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::scene::colormap::OWN_PALETTE;
use crate::scene::{Node, OwnColors};

/// A warning names at most this many keys.
const MAX_NAMED: usize = 12;

/// A message quotes at most this many characters of a key or a value.
pub const MAX_QUOTED: usize = 60;

#[derive(Default)]
pub struct Draft {
    /// Each table's name, with its keys and their values.
    tables: Vec<(&'static str, Vec<(&'static str, Node)>)>,
    pub title: Option<String>,
    extras: Extras,
    /// This becomes [`Unchecked::unstretched`].
    pub unstretched: Option<(f64, Box<Draft>)>,
}

impl Draft {
    /// Begins the table that the next keys go into.
    pub fn table(&mut self, name: &'static str) -> &mut Self {
        self.tables.push((name, Vec::new()));
        self
    }

    pub fn set(&mut self, key: &'static str, value: impl Into<Node>) -> &mut Self {
        let (_, pairs) = self.tables.last_mut().expect("an importer begins a table first");
        pairs.push((key, value.into()));
        self
    }

    /// Sets `key` if it has a value.
    pub fn maybe(&mut self, key: &'static str, value: Option<impl Into<Node>>) -> &mut Self {
        match value {
            Some(value) => self.set(key, value),
            None => self,
        }
    }

    /// Begins `[ifs]` with rows of coefficients.
    pub fn maps(&mut self, rows: impl IntoIterator<Item = Vec<impl Into<Node>>>) -> &mut Self {
        self.table("ifs").set("maps", Node::from_iter(rows))
    }

    /// Writes the limit, whose scene key is `key`. Files often give a huge one to mean none.
    pub fn iterations(&mut self, key: &'static str, asked: Decimal) {
        let max = asked.derived(limits::ITERATIONS as f64);
        if asked.exact <= max.exact {
            self.set("iterations", asked);
            return;
        }
        let advice = format!(
            "the file asks for {asked} iterations, which are lowered to the limit of {}; --set {key}=N chooses fewer",
            limits::ITERATIONS
        );
        self.extras.advice.push((key, advice));
        self.set("iterations", max);
    }

    /// Begins `[color]`, and colours the scene as its file does at `place`.
    pub fn keep_colors(&mut self, mut colors: Result<OwnColors>, place: &Place) {
        for (_, value) in colors.iter_mut().flat_map(|own| &mut own.settings) {
            value.locate(place);
        }
        self.extras.own_colors = Some(colors);
        self.table("color").set("palette", OWN_PALETTE);
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.extras.warnings.push(warning.into());
    }

    /// Names the parts of a view that a file lacks.
    pub fn warn_of_missing(&mut self, keys: &[&str], is_missing: impl Fn(&str) -> bool) {
        let missing = Vec::from_iter(keys.iter().copied().filter(|key| is_missing(key)));
        if !missing.is_empty() {
            self.warn(format!(
                "the file has no `{}`, which is taken from the view of the whole set",
                missing.join("` or `")
            ));
        }
    }

    /// Names the colouring keys of a file whose colours are not kept, unless a palette is chosen.
    pub fn warn_of_coloring(&mut self, keys: Vec<String>) {
        if !keys.is_empty() {
            let advice = format!("frond colours the picture its own way, without {}", listed(keys));
            self.advise_on_palette(advice);
        }
    }

    /// Gives a warning, unless a palette is chosen.
    pub fn advise_on_palette(&mut self, advice: String) {
        self.extras.advice.push(("color.palette", advice));
    }

    /// Finishes the scene. Errors quote `origin` for the values that have no place of their own.
    pub fn scene(mut self, name: &str, origin: &Place) -> Result<Unchecked> {
        let mut unstretched = None;
        if let Some((aspect, mut other)) = self.unstretched.take() {
            other.title.clone_from(&self.title);
            unstretched = Some((aspect, Box::new(other.scene(name, origin)?)));
        }
        let title = self.title.map(|title| ("title", title.into()));
        let tables = self.tables.into_iter().map(|(name, pairs)| (name, Node::table(pairs)));
        let tree = Node::table(title.into_iter().chain(tables)).at(origin);
        tree.check_keys()?;
        let scene = Unchecked::new(name, tree, Path::new(""));
        Ok(Unchecked { extras: self.extras, unstretched, ..scene })
    }
}

/// Something that a file asks for, and where.
#[derive(Clone)]
pub struct Feature {
    pub name: String,
    pub place: Place,
}

impl Feature {
    /// Names a key, or a key with its value, as the file has it.
    pub fn of(setting: &str, place: &Place) -> Self {
        Self { name: format!("`{}`", shortened(setting)), place: place.clone() }
    }

    pub fn refused(&self) -> Error {
        unsupported(&self.place, &self.name)
    }
}

/// Cuts a file's text short enough for a message.
pub fn shortened(words: &str) -> String {
    words.chars().take(MAX_QUOTED).collect::<String>().replace(char::is_control, " ")
}

/// Lists keys for a warning.
pub fn listed(mut keys: Vec<String>) -> String {
    keys.sort();
    keys.dedup();
    keys.truncate(MAX_NAMED);
    format!("`{}`", keys.join("`, `"))
}

/// Checks the power that a file gives.
pub fn whole_power(given: Decimal) -> Result<u32> {
    let power = given.value();
    if power.fract() != 0.0 || !(2.0..=limits::POWER.into()).contains(&power) {
        let error = unsupported(&given.place, format_args!("a power of {power}"));
        return Err(error.help(format!("a power is a whole number from 2 to {}", limits::POWER)));
    }
    Ok(power as u32)
}

/// Refuses what a file asks for at `place`.
pub fn unsupported(place: &Place, feature: impl Display) -> Error {
    place
        .error(format!("{feature} is not supported"))
        .help("docs/importing.md lists what frond reads of each format")
}
