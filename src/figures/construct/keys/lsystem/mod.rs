//! `[lsystem]`: rules that rewrite a string of turtle commands.
//!
//! Stochastic and parametric rules follow sections 1.7 and 1.10 of Prusinkiewicz and Lindenmayer,
//! The Algorithmic Beauty of Plants.

pub mod alphabet;
mod doubts;
pub mod expansion;
mod expression;
mod grammar;
pub mod notation;

use std::sync::Arc;

use super::common::read_depth;
use crate::error::Result;
use crate::limits;
use crate::scene::parameter::{Form, Parameter, Scale, Section};
use crate::scene::reader::{Reader, Table};
use crate::warning::{WarningKind, Warnings};
use alphabet::{Alphabet, Command, Dialect};
use expansion::Expansion;
use grammar::{Grammar, Written, written_rules};

pub static LSYSTEM: Section = Section {
    name: "lsystem",
    summary: "An [L-system](lsystems.md): rules that rewrite a string of commands for a turtle.",
    parameters: &[
        Parameter::new("axiom", "The first string").holding(Form::Formula),
        Parameter::new(
            "rules",
            "Each symbol's replacement, as in `{ F = \"F+F--F+F\" }` or `[\"F -> F+F--F+F\"]`. An empty one deletes it",
        ).holding(Form::NamedFormulas),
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
            "[What the symbols mean](lsystems.md#dialects): `\"fractint\"` or `\"textbook\"`",
        ).one_of(&["fractint", "textbook"])
        .or_else("`\"fractint\"`"),
        Parameter::new("draw", "More letters that draw as F does, as in `\"AB\"`"),
        Parameter::new(
            "constants",
            "Numbers that parametric rules may name, as in `{ R = 1.456 }`",
        ).holding(Form::NamedNumbers),
    ],
};

/// Left out, the order is the first with this many symbols...
const USUAL_SYMBOLS: usize = 20_000;
/// ...or else this.
const HIGHEST_USUAL_ORDER: u32 = 24;

const DIALECTS: [(&str, Dialect); 2] =
    [("fractint", Dialect::Fractint), ("textbook", Dialect::Textbook)];

#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    pub grammar: Arc<Grammar>,
    pub dialect: Dialect,
    /// Of one turn, and of the first heading, in degrees.
    pub angle: f64,
    pub heading: f64,
    pub order: u32,
}

impl LSystem {
    pub fn read(table: &Table<'_>, warnings: &mut Warnings) -> Result<Self> {
        let named = table.read("dialect", |reader| reader.option(&DIALECTS))?;
        let dialect = named.unwrap_or(Dialect::Fractint);
        let axiom = table.require("axiom", "\"F\"")?;
        let written =
            table.read("rules", |rules| written_rules(rules, dialect))?.unwrap_or_default();
        let constants = table.read("constants", read_constants)?.unwrap_or_default();
        let mut alphabet = read_alphabet(table, dialect, &written)?;
        let mut grammar = Grammar::read(&axiom, written.clone(), &alphabet, &constants)?;

        let draws = grammar.uses(&[Command::Draw, Command::DrawSecond]);
        if !draws && dialect == Dialect::Textbook && alphabet.drawing.is_empty() {
            alphabet.drawing = ('A'..='Z')
                .filter(|letter| {
                    grammar.symbols.iter().any(|symbol| symbol.name.starts_with(*letter))
                })
                .collect();
            grammar = Grammar::read(&axiom, written.clone(), &alphabet, &constants)?;
        }
        if !draws {
            let outcome = match alphabet.drawing.as_str() {
                letters if grammar.uses(&[Command::Draw]) => {
                    format!("`{letters}` is taken for them")
                }
                _ => "nothing is drawn".to_owned(),
            };
            warnings.push(WarningKind::Doubt, format!(
                "this L-system has no F, so {outcome}. Name the letters that draw, as in lsystem.draw = \"AB\""
            ));
        }
        if named.is_none() {
            let rules = written.iter().flat_map(|(rule, _)| [rule.name.as_str(), &rule.successor]);
            let text: String = rules.chain([axiom.text()?]).collect();
            warnings.add(WarningKind::Doubt, doubts::of_dialect(&grammar, &text));
        }
        warnings.add(WarningKind::Doubt, doubts::of_idle_symbols(&grammar, dialect));
        warnings.add(WarningKind::Doubt, doubts::of_parameter_counts(&grammar));
        warnings.add(WarningKind::Doubt, doubts::of_weights(&grammar));

        let grammar = Arc::new(grammar);
        Ok(Self {
            angle: table.number("angle")?,
            heading: table.number("heading")?,
            order: read_order(table, &grammar)?,
            dialect,
            grammar,
        })
    }

    pub fn expansion(&self, seed: u64) -> Expansion {
        Expansion::new(&self.grammar, self.order, seed)
    }
}

fn read_alphabet(table: &Table<'_>, dialect: Dialect, rules: &[Written<'_>]) -> Result<Alphabet> {
    let drawing = table.read("draw", |reader| {
        let letters = reader.text()?.replace([' ', ','], "");
        match letters.chars().find(|letter| !letter.is_alphanumeric()) {
            Some(sign) => Err(reader.fault(format!("must be letters or digits, not `{sign}`"))),
            None if dialect == Dialect::Fractint => Ok(letters.to_ascii_uppercase()),
            None => Ok(letters),
        }
    })?;
    let names = rules.iter().map(|(rule, _)| rule.name.clone());
    let mut long_names: Vec<String> =
        names.filter(|name| dialect == Dialect::Textbook && name.chars().count() > 1).collect();
    long_names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    Ok(Alphabet { dialect, drawing: drawing.unwrap_or_default(), long_names })
}

fn read_constants<'a>(reader: &Reader<'a>) -> Result<Vec<(&'a str, f64)>> {
    let entries = reader.entries("{ R = 1.456 }")?;
    entries.iter().map(|(name, value)| Ok((*name, value.number()?))).collect()
}

/// Where chance or conditions choose the rules, the work is known only by doing it. Planning then
/// holds it to the limit.
fn read_order(table: &Table<'_>, grammar: &Arc<Grammar>) -> Result<u32> {
    if grammar.is_deterministic() {
        let mut works = (0..HIGHEST_USUAL_ORDER).zip(grammar.work());
        let usual = works.find(|(_, symbols)| *symbols >= USUAL_SYMBOLS as f64);
        let usual = usual.map_or(HIGHEST_USUAL_ORDER, |(order, _)| order);
        return read_depth(table, "order", usual, "symbols", grammar.work());
    }
    // One seed stands for all, so that the order does not change with the seed.
    let is_enough = |order: &u32| Expansion::new(grammar, *order, 0).nth(USUAL_SYMBOLS).is_some();
    let given = table.read("order", |reader| reader.count(0..=limits::LEVELS))?;
    Ok(given.map_or_else(
        || (0..HIGHEST_USUAL_ORDER).find(is_enough).unwrap_or(HIGHEST_USUAL_ORDER),
        |order| order as u32,
    ))
}
