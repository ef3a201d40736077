//! `[lsystem]`: rules that rewrite a string of turtle commands.
//!
//! Stochastic and parametric rules follow sections 1.7 and 1.10 of Prusinkiewicz and Lindenmayer,
//! The Algorithmic Beauty of Plants.

pub mod alphabet;
mod dialect;
pub mod expansion;
pub mod expression;
mod grammar;
mod lints;
pub mod notation;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::common::read_depth;
use crate::error::Result;
use crate::limits;
use crate::scene::parameter::Section;
use crate::scene::{Form, Item, Node, Parameter, Reader, Scale, Table};
use crate::warning::{WarningKind, Warnings};
use alphabet::{Alphabet, Dialect, MARKS, TURNS};
use expansion::Expansion;
use expression::Constants;
use grammar::{Grammar, Written, written_rules};

pub static LSYSTEM: Section = Section {
    name: "lsystem",
    summary: "An [L-system](constructions.md#l-systems): rules that rewrite a string of commands for a turtle.",
    parameters: &[
        Parameter::new("axiom", "The first string").holding(Form::Formula),
        Parameter::new(
            "rules",
            "Each symbol's replacement, as in `{ F = \"F+F--F+F\" }` or `[\"F -> F+F--F+F\"]`. \
            An empty one deletes it",
        )
        .holding(Form::NamedFormulas),
        Parameter::new("order", "How many times to rewrite")
            .or_else("The first order with 20,000 symbols")
            .slider("order", 0.0..=16.0, Scale::Whole),
        Parameter::new("angle", "One turn, in degrees").or(90.0).slider(
            "angle",
            0.0..=180.0,
            Scale::Linear,
        ),
        Parameter::new("heading", "The turtle's first heading, in degrees. At 0 it faces right")
            .or(0.0),
        Parameter::new(
            "dialect",
            "[What the symbols mean](constructions.md#dialects): `\"fractint\"` or `\"textbook\"`",
        )
        .one_of(&["fractint", "textbook"])
        .or_else("The one that the rules evidently mean"),
        Parameter::new("draw", "More letters that draw as F does, as in `\"AB\"`"),
        Parameter::new(
            "ignore",
            "Symbols that are only names, though the dialect has them as commands, as in `\"G&\"`",
        ),
        Parameter::new(
            "constants",
            "Numbers that parametric rules may name, as in `{ R = 1.456 }`",
        )
        .holding(Form::NamedNumbers),
    ],
};

/// An order that is left out is the first with this many symbols, or else [`MAX_DEFAULT_ORDER`].
const DEFAULT_SYMBOLS: usize = 20_000;
const MAX_DEFAULT_ORDER: u32 = 24;

/// One expansion may take this many operations on parameters, conditions and weights.
pub const MAX_OPERATIONS: u64 = 3_000_000_000;

/// This many brackets may be open at once. The turtle saves itself at each.
const MAX_OPEN_BRACKETS: usize = 1_000_000;

/// The textbook dialect's commands that did nothing in a scene of version 1.
const ADDED_IN_VERSION_2: &str = "&^∧\\/${}%";

const DIALECTS: [(&str, Dialect); 2] =
    [("fractint", Dialect::Fractint), ("textbook", Dialect::Textbook)];

#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    pub grammar: Arc<Grammar>,
    pub dialect: Dialect,
    /// The angle of one turn, and the first heading, are in degrees.
    pub angle: f64,
    pub heading: f64,
    pub order: u32,
}

impl LSystem {
    pub fn read(table: &Table<'_>, warnings: &mut Warnings) -> Result<Self> {
        let named = table.read("dialect", |reader| reader.option(&DIALECTS))?;
        let axiom = table.require("axiom", "\"F\"")?;
        let written = table.read("rules", |rules| written_rules(rules, named))?.unwrap_or_default();
        let drawing = table.read("draw", read_letters)?.unwrap_or_default();
        let rules = Vec::from_iter(written.iter().map(|(rule, _)| rule));
        let dialect = match named {
            Some(dialect) => dialect,
            None => dialect::evident(axiom.text()?, &rules, &drawing),
        };
        let constants = table.read("constants", read_constants)?.unwrap_or_default();
        let ignored = table.read("ignore", read_ignored)?.unwrap_or_default();
        let mut alphabet = alphabet(dialect, &drawing, ignored, &written);
        let mut grammar = Grammar::read(&axiom, written.clone(), &alphabet, &constants)?;
        let lacks_marks =
            !grammar.uses(&MARKS) && dialect == Dialect::Textbook && drawing.is_empty();
        if named.is_none() && dialect == Dialect::Textbook && !grammar.uses(&TURNS) {
            alphabet.moving = dialect::gaps(&rules);
            alphabet.moving.retain(|letter| !drawing.contains(*letter));
        }
        if lacks_marks {
            alphabet.drawing = letters_to_draw(&grammar);
        }
        if lacks_marks || !alphabet.moving.is_empty() {
            grammar = Grammar::read(&axiom, written, &alphabet, &constants)?;
        }
        if !grammar.uses(&MARKS) {
            let message = "this L-system has no F, so nothing is drawn. Name the letters that draw, as in lsystem.draw = \"AB\"";
            warnings.push(WarningKind::Doubt, message);
        }
        warnings.add(WarningKind::Doubt, lints::of_idle_symbols(&grammar, &alphabet));
        warnings.add(WarningKind::Doubt, lints::of_parameter_counts(&grammar));
        warnings.add(WarningKind::Doubt, lints::of_weights(&grammar));

        let grammar = Arc::new(grammar);
        let order = read_order(table, &grammar)?;
        let generations = if grammar.rules.is_empty() { 1 } else { order as usize + 1 };
        if grammar.strings.nesting.saturating_mul(generations) > MAX_OPEN_BRACKETS {
            let limit = format!("the limit of {MAX_OPEN_BRACKETS} brackets at once");
            return Err(table.fault(format!("may open more than {limit}")));
        }
        let angle = table.number("angle")?;
        let heading = table.number("heading")?;
        Ok(Self { angle, heading, order, dialect, grammar })
    }

    /// Returns whether it is all along the x axis, and whether along the y axis.
    pub fn lies_on_axes(&self) -> [bool; 2] {
        let is_straight = !self.grammar.uses(&TURNS);
        [0.0, 90.0].map(|heading| is_straight && self.heading.rem_euclid(180.0) == heading)
    }

    pub fn expansion(&self, seed: u64) -> Expansion {
        Expansion::new(&self.grammar, self.order, seed)
    }
}

/// In version 1 the dialect was Fractint's unless another was named, and a book's turtle kept to
/// lines in the plane.
pub fn migrate(tree: &mut Node) -> Result<()> {
    let Some(table @ Node { item: Item::Table(_), .. }) = tree.get(LSYSTEM.name) else {
        return Ok(());
    };
    let Some(dialect) = table.given("dialect") else {
        return tree.put("lsystem.dialect", "fractint");
    };
    let text: String =
        ["axiom", "rules"].iter().filter_map(|key| table.get(key)).map(all_text).collect();
    let is_textbook =
        matches!(&dialect.item, Item::Text(name) if name.eq_ignore_ascii_case("textbook"));
    let idle: String = ADDED_IN_VERSION_2.chars().filter(|sign| text.contains(*sign)).collect();
    if is_textbook && !idle.is_empty() {
        tree.put("lsystem.ignore", idle)?;
    }
    Ok(())
}

/// Returns the texts in `node`, without what stands in round brackets: there `/` and `^` are
/// arithmetic.
fn all_text(node: &Node) -> String {
    match &node.item {
        Item::Text(text) => {
            let mut open = 0;
            let is_outside = |letter: &char| {
                open += i32::from(*letter == '(') - i32::from(*letter == ')');
                open == 0
            };
            text.chars().filter(is_outside).collect()
        }
        Item::List(items) => items.iter().map(all_text).collect(),
        Item::Table(entries) => entries.iter().map(|entry| all_text(&entry.value)).collect(),
        _ => String::new(),
    }
}

fn read_letters(reader: &Reader<'_>) -> Result<String> {
    let letters = reader.text()?.replace([' ', ','], "");
    match letters.chars().find(|letter| !letter.is_alphanumeric()) {
        Some(sign) => Err(reader.fault(format!("must be letters or digits, not `{sign}`"))),
        None => Ok(letters),
    }
}

fn read_ignored<'a>(reader: &Reader<'a>) -> Result<&'a str> {
    let symbols = reader.text()?;
    if symbols.contains(['[', ']']) {
        return Err(reader.fault("cannot have a bracket, which must stay paired"));
    }
    Ok(symbols)
}

fn alphabet(dialect: Dialect, drawing: &str, ignored: &str, rules: &[Written<'_>]) -> Alphabet {
    let cased = |letter: char| match dialect {
        Dialect::Fractint => letter.to_ascii_uppercase(),
        Dialect::Textbook => letter,
    };
    let names = rules.iter().map(|(rule, _)| &rule.name);
    let is_long = |name: &&String| dialect == Dialect::Textbook && name.chars().count() > 1;
    Alphabet {
        dialect,
        drawing: drawing.chars().map(cased).collect(),
        moving: BTreeSet::new(),
        ignored: ignored.chars().map(cased).collect(),
        long_names: names.filter(is_long).cloned().collect(),
    }
}

/// Chooses the letters that draw where a book has no F: its capitals, or else its other letters, or
/// else its digits.
fn letters_to_draw(grammar: &Grammar) -> BTreeSet<char> {
    let initials =
        || grammar.strings.symbols.iter().filter_map(|symbol| symbol.name.chars().next());
    let kinds: [fn(&char) -> bool; 3] =
        [char::is_ascii_uppercase, |it| it.is_alphabetic() && *it != 'f', char::is_ascii_digit];
    let mut found = kinds.into_iter().map(|kind| BTreeSet::from_iter(initials().filter(kind)));
    found.find(|letters| !letters.is_empty()).unwrap_or_default()
}

fn read_constants<'a>(reader: &Reader<'a>) -> Result<Constants<'a>> {
    let entries = reader.entries("{ R = 1.456 }")?;
    entries.iter().map(|(name, value)| Ok((*name, value.number()?))).collect()
}

/// Reads the order. Where chance or conditions choose the rules, the work is known only by doing
/// it. Planning then holds it to the limit.
fn read_order(table: &Table<'_>, grammar: &Arc<Grammar>) -> Result<u32> {
    if grammar.is_deterministic() {
        let mut works = (0..MAX_DEFAULT_ORDER).zip(grammar.work());
        let usual = works.find(|(_, symbols)| *symbols >= DEFAULT_SYMBOLS as f64);
        let usual = usual.map_or(MAX_DEFAULT_ORDER, |(order, _)| order);
        return read_depth(table, "order", usual, "symbols", grammar.work());
    }
    // One seed stands for all, so that the order does not change with the seed.
    let is_enough = |order: &u32| {
        let mut expansion = Expansion::new(grammar, *order, 0);
        let mut symbols = 0;
        while expansion.next().is_some() {
            symbols += 1;
            if symbols > DEFAULT_SYMBOLS || expansion.cost > MAX_OPERATIONS / 100 {
                return true;
            }
        }
        false
    };
    let given = table.read("order", |reader| reader.count(0..=limits::LEVELS))?;
    let usual = || (0..MAX_DEFAULT_ORDER).find(is_enough).unwrap_or(MAX_DEFAULT_ORDER);
    Ok(given.map_or_else(usual, |order| order as u32))
}
