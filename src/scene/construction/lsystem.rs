//! `[lsystem]`: rules that rewrite a string of turtle commands, in Fractint's language.

use std::collections::BTreeMap;

use super::read_depth;
use crate::error::Result;
use crate::scene::reader::Reader;

/// The commands that a number follows.
const NUMBERED: [char; 6] = ['@', '\\', '/', 'C', '<', '>'];

/// Left out, the order is the first with this many symbols.
const USUAL_SYMBOLS: f64 = 20_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symbol {
    pub letter: char,
    pub number: f64,
    /// The string that replaces it.
    pub rule: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    /// The axiom, and then each rule's replacement.
    pub strings: Vec<Vec<Symbol>>,
    /// Of one turn, and of the first heading, in degrees.
    pub angle: f64,
    pub heading: f64,
    pub order: u32,
}

impl LSystem {
    pub(in crate::scene) fn read(reader: &Reader<'_>) -> Result<Self> {
        let table = reader.table(&["axiom", "rules", "angle", "heading", "order"])?;
        let mut strings = vec![read_symbols(&table.require("axiom", "\"F\"")?)?];
        let mut rules = BTreeMap::new();
        for (key, rule) in
            table.read("rules", |rules| rules.entries("{ F = \"F+F--F+F\" }"))?.unwrap_or_default()
        {
            let Ok(letter) = key.to_ascii_uppercase().parse::<char>() else {
                return Err(rule.fault("must be the rule for a single symbol"));
            };
            if "[]".contains(letter) {
                return Err(rule.fault("would rewrite a bracket, which must stay paired"));
            }
            if rules.insert(letter, strings.len()).is_some() {
                return Err(rule
                    .fault("is a second rule for its symbol")
                    .help("symbols ignore case; G moves without drawing"));
            }
            strings.push(read_symbols(&rule)?);
        }
        strings
            .iter_mut()
            .flatten()
            .for_each(|symbol| symbol.rule = rules.get(&symbol.letter).copied());

        let usual =
            work(&strings).take(24).position(|symbols| symbols >= USUAL_SYMBOLS).unwrap_or(24);
        Ok(Self {
            angle: table.read("angle", Reader::number)?.unwrap_or(90.0),
            heading: table.read("heading", Reader::number)?.unwrap_or(0.0),
            order: read_depth(&table, "order", usual as u32, "symbols", work(&strings))?,
            strings,
        })
    }

    pub fn uses(&self, letters: &[char]) -> bool {
        self.strings.iter().flatten().any(|symbol| letters.contains(&symbol.letter))
    }
}

/// The symbols met in expanding the axiom to each order from 0, rewritten ones too.
fn work(strings: &[Vec<Symbol>]) -> impl Iterator<Item = f64> + '_ {
    let deeper = |below: &Vec<f64>| {
        let cost = |string: &Vec<Symbol>| {
            string.iter().map(|symbol| 1.0 + symbol.rule.map_or(0.0, |rule| below[rule])).sum()
        };
        Some(strings.iter().map(cost).collect())
    };
    std::iter::successors(Some(vec![0.0; strings.len()]), deeper).skip(1).map(|costs| costs[0])
}

fn read_symbols(reader: &Reader<'_>) -> Result<Vec<Symbol>> {
    let text =
        reader.text()?.to_ascii_uppercase().replace('−', "-").replace(char::is_whitespace, "");
    let (mut symbols, mut open) = (Vec::new(), 0);
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        let mut number = 0.0;
        if NUMBERED.contains(&letter) {
            let modifiers: String = std::iter::from_fn(|| {
                letters.next_if(|next| letter == '@' && "IQ".contains(*next))
            })
            .collect();
            let digits: String = std::iter::from_fn(|| {
                letters.next_if(|next| next.is_ascii_digit() || *next == '.')
            })
            .collect();
            // A bare C, < or > is often just a name for a rule.
            number = if digits.is_empty() && "C<>".contains(letter) {
                0.0
            } else {
                digits.parse().unwrap_or(f64::NAN)
            };
            number = if modifiers.contains('Q') { number.sqrt() } else { number };
            number = if modifiers.contains('I') { number.recip() } else { number };
            if !number.is_finite() {
                return Err(reader.fault(format!("has `{letter}{modifiers}{digits}`, which needs a usable number, as in `{letter}2`")));
            }
        }
        open += i32::from(letter == '[') - i32::from(letter == ']');
        if open < 0 {
            return Err(reader.fault("has a `]` with no `[` before it"));
        }
        symbols.push(Symbol { letter, number, rule: None });
    }
    if open > 0 { Err(reader.fault("has a `[` with no `]` after it")) } else { Ok(symbols) }
}
