//! Rewriting an axiom. The result is never held whole: each symbol is followed down to its last
//! generation before the next one is.

use std::ops::Range;
use std::sync::Arc;

use super::alphabet::Command;
use super::grammar::Grammar;

/// A string that is being read.
struct StackFrame {
    /// Its symbols that are left, as places in [`Grammar::strings`].
    symbols: Range<usize>,
    /// Where its rule's parameters begin in [`Expansion::parameters`].
    first_parameter: usize,
    /// Each symbol's random choice comes from its parent's key and its own place, so a higher
    /// order only adds to a lower one.
    key: u64,
}

/// One symbol that the expansion meets.
pub enum Visit {
    /// It is part of the final string, perhaps with a first parameter.
    Kept(Command, Option<f64>),
    Rewritten,
}

pub struct Expansion {
    grammar: Arc<Grammar>,
    order: usize,
    frames: Vec<StackFrame>,
    parameters: Vec<f64>,
    /// The rules that apply to the symbol in hand, each with the sum of the weights up to its own.
    candidates: Vec<(usize, f64)>,
    /// The operations that its symbols' arguments and rules have taken so far, at most.
    pub cost: u64,
}

impl Expansion {
    pub fn new(grammar: &Arc<Grammar>, order: u32, seed: u64) -> Self {
        let axiom =
            StackFrame { symbols: grammar.axiom.clone(), first_parameter: 0, key: scramble(seed) };
        Self {
            grammar: grammar.clone(),
            order: order as usize,
            frames: vec![axiom],
            parameters: Vec::new(),
            candidates: Vec::new(),
            cost: 0,
        }
    }

    /// Returns the one of `rules` that replaces a symbol whose arguments are the parameters from
    /// `first` on.
    fn choose(&mut self, rules: Range<usize>, first: usize, key: u64) -> Option<usize> {
        let arguments = &self.parameters[first..];
        let mut total = 0.0;
        self.candidates.clear();
        for (index, rule) in rules.clone().zip(&self.grammar.rules[rules]) {
            if rule.condition.as_ref().is_some_and(|condition| condition.value(arguments) == 0.0) {
                continue;
            }
            match rule.weight.as_ref().map(|weight| weight.value(arguments)) {
                None => return Some(index),
                Some(weight) if weight > 0.0 => total += weight,
                Some(_) => continue,
            }
            self.candidates.push((index, total));
        }
        let drawn = (key >> 11) as f64 / (1u64 << 53) as f64 * total;
        let chosen = self.candidates.iter().find(|(_, sum)| drawn < *sum);
        chosen.or(self.candidates.last()).map(|(index, _)| *index)
    }
}

impl Iterator for Expansion {
    type Item = Visit;

    #[inline]
    fn next(&mut self) -> Option<Visit> {
        let (index, frame) = loop {
            let frame = self.frames.last_mut()?;
            match frame.symbols.next() {
                Some(index) => break (index, frame),
                None => self.parameters.truncate(self.frames.pop()?.first_parameter),
            }
        };
        frame.key = frame.key.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let own = frame.first_parameter;
        let key = frame.key;
        let symbol = self.grammar.strings.get(index);
        self.cost += symbol.cost;
        if !symbol.rules.is_empty() && self.frames.len() <= self.order {
            let first_parameter = self.parameters.len();
            let key = scramble(key);
            for argument in &symbol.arguments {
                self.parameters.push(argument.value(&self.parameters[own..]));
            }
            if let Some(rule) = self.choose(symbol.rules.clone(), first_parameter, key) {
                let symbols = self.grammar.rules[rule].successor.clone();
                self.frames.push(StackFrame { symbols, first_parameter, key });
                return Some(Visit::Rewritten);
            }
            self.parameters.truncate(first_parameter);
        }
        let symbol = self.grammar.strings.get(index);
        let amount = symbol.arguments.first().map(|first| first.value(&self.parameters[own..]));
        Some(Visit::Kept(symbol.command, amount))
    }
}

/// SplitMix64's finaliser. Stored scenes rest on it, so it must never change.
fn scramble(key: u64) -> u64 {
    let key = (key ^ key >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let key = (key ^ key >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ key >> 31
}
