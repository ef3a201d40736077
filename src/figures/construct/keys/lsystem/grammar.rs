//! An axiom and its rules, read and linked to each other.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::alphabet::{Alphabet, Command, Dialect, Strings};
use super::expression::{Constants, Expression, Names};
use super::notation::{RuleText, is_symbol_name};
use crate::error::Result;
use crate::scene::Reader;

pub const USE_TEXTBOOK: &str = "set lsystem.dialect = \"textbook\"";

/// One L-system may have this many rules.
const MAX_RULES: usize = 100_000;

#[derive(Debug, Default, PartialEq)]
pub struct Grammar {
    pub strings: Strings,
    pub axiom: Range<usize>,
    /// Those that replace the same symbol lie together, in the order that they were written.
    pub rules: Vec<Rule>,
}

#[derive(Debug, PartialEq)]
pub struct Rule {
    pub name: String,
    pub parameters: usize,
    pub condition: Option<Expression>,
    /// Without a weight, the first rule whose condition holds is taken.
    pub weight: Option<Expression>,
    pub successor: Range<usize>,
}

/// A rule as the scene has it, with the place to blame.
pub type Written<'a> = (RuleText, Reader<'a>);

/// Returns the rules of a table, of a list of lines, or of one text of lines.
pub fn written_rules<'a>(rules: &Reader<'a>, dialect: Option<Dialect>) -> Result<Vec<Written<'a>>> {
    let mut written = Vec::new();
    let mut add = |rule: RuleText, item: &Reader<'a>| {
        if written.len() == MAX_RULES {
            return Err(rules.fault(format!("has more rules than the limit of {MAX_RULES}")));
        }
        written.push((rule, item.clone()));
        Ok(())
    };
    let items =
        |value: &Reader<'a>| if value.is_list() { value.list("") } else { Ok(vec![value.clone()]) };
    if !rules.is_table() {
        for item in items(rules)? {
            for line in item.text()?.lines().filter(|line| !line.trim().is_empty()) {
                let rule = RuleText::parse(line).map_err(|why| {
                    item.fault(format!("cannot use the rule `{}`: {why}", line.trim()))
                })?;
                add(rule, &item)?;
            }
        }
        return Ok(written);
    }
    let entries = rules.entries("{ F = \"F+F--F+F\" }")?;
    // To Fractint every character is a symbol, a colon and a round bracket too.
    let is_literal = match dialect {
        Some(dialect) => dialect == Dialect::Fractint,
        None => entries.iter().any(|(key, _)| [":", "(", ")"].contains(key)),
    };
    for (key, value) in entries {
        if is_literal && !value.is_list() {
            let name = key.to_owned();
            let successor = value.text()?.to_owned();
            add(RuleText { name, successor, ..RuleText::default() }, &value)?;
            continue;
        }
        for item in items(&value)? {
            let mut rule = RuleText::from_sides(key, item.text()?)
                .map_err(|why| item.fault(format!("is not a usable rule: {why}")))?;
            rule.weight = rule.weight.or(value.is_list().then(|| "1".to_owned()));
            add(rule, &item)?;
        }
    }
    Ok(written)
}

impl Grammar {
    pub fn read(
        axiom: &Reader<'_>,
        mut written: Vec<Written<'_>>,
        alphabet: &Alphabet,
        constants: &Constants<'_>,
    ) -> Result<Self> {
        let mut grammar = Self::default();
        let names = Names { parameters: &[], constants };
        let string = alphabet.read(axiom.text()?, names, &mut grammar.strings);
        grammar.axiom = string.map_err(|why| axiom.fault(why))?;
        if alphabet.dialect == Dialect::Fractint {
            written.iter_mut().for_each(|(rule, _)| rule.name.make_ascii_uppercase());
        }
        written.sort_by_cached_key(|(rule, _)| (rule.name.clone(), rule.parameters.len()));
        // The rules for each symbol, and the cost of choosing among them.
        let mut groups: HashMap<(&str, usize), (Range<usize>, u64)> = HashMap::new();
        for (index, (text, reader)) in written.iter().enumerate() {
            check_predecessor(text, reader, alphabet.dialect)?;
            let names = Names { parameters: &text.parameters, constants };
            let expression = |text: &Option<String>| {
                let parse = |text: &str| {
                    let fault = |why: String| reader.fault(format!("has `{text}`, where {why}"));
                    Expression::parse(text, names).map_err(fault)
                };
                text.as_deref().map(parse).transpose()
            };
            let rule = Rule {
                name: text.name.clone(),
                parameters: text.parameters.len(),
                condition: expression(&text.condition)?,
                weight: expression(&text.weight)?,
                successor: alphabet
                    .read(&text.successor, names, &mut grammar.strings)
                    .map_err(|why| reader.fault(why))?,
            };
            let (group, cost) =
                groups.entry((&text.name, rule.parameters)).or_insert((index..index, 0));
            rule.check_after(grammar.rules[group.clone()].last(), reader, alphabet.dialect)?;
            group.end += 1;
            *cost +=
                1 + rule.condition.iter().chain(&rule.weight).map(Expression::cost).sum::<u64>();
            grammar.rules.push(rule);
        }
        for symbol in &mut grammar.strings.symbols {
            // The number after one of Fractint's commands is no parameter: a rule drops it.
            let count =
                if alphabet.dialect == Dialect::Fractint { 0 } else { symbol.arguments.len() };
            let (rules, cost) =
                groups.get(&(symbol.name.as_str(), count)).cloned().unwrap_or_default();
            symbol.rules = rules;
            symbol.cost = cost + symbol.arguments.iter().map(|it| 1 + it.cost()).sum::<u64>();
        }
        Ok(grammar)
    }

    pub fn uses(&self, commands: &[Command]) -> bool {
        self.strings.symbols.iter().any(|symbol| commands.contains(&symbol.command))
    }

    pub fn is_stochastic(&self) -> bool {
        self.rules.iter().any(|rule| rule.weight.is_some())
    }

    /// Returns whether a symbol is always replaced in the same way.
    pub fn is_deterministic(&self) -> bool {
        self.rules.iter().all(|rule| rule.condition.is_none() && rule.weight.is_none())
    }

    /// Returns the symbols that a deterministic expansion meets at each order from 0, rewritten
    /// ones too.
    ///
    /// Only the strings that an order has are read, so no order takes longer than its count.
    pub fn work(&self) -> impl Iterator<Item = f64> + '_ {
        // This counts how often the axiom, or the successor of each rule, stands in one generation.
        let mut generation = BTreeMap::from([(None, 1.0)]);
        let mut total = 0.0;
        std::iter::repeat_with(move || {
            for (rule, count) in std::mem::take(&mut generation) {
                let string = rule.map_or(&self.axiom, |rule: usize| &self.rules[rule].successor);
                total += count * string.len() as f64;
                for rule in
                    string.clone().filter_map(|at| self.strings.get(at).rules.clone().next())
                {
                    *generation.entry(Some(rule)).or_default() += count;
                }
            }
            total
        })
    }
}

impl Rule {
    /// Refuses a wrong weight, and a rule that could never apply after the `previous` one for its
    /// symbol.
    fn check_after(
        &self,
        previous: Option<&Self>,
        reader: &Reader<'_>,
        dialect: Dialect,
    ) -> Result<()> {
        let weight = self.weight.as_ref().and_then(Expression::constant);
        if weight.is_some_and(|weight| !(weight >= 0.0 && weight.is_finite())) {
            return Err(reader.fault("has a weight that is not a number of 0 or more"));
        }
        let Some(previous) = previous else { return Ok(()) };
        let is_mixed = previous.weight.is_some() != self.weight.is_some();
        let always_applies =
            previous.condition.is_none() && (previous.weight.is_none() || is_mixed);
        if !always_applies {
            return Ok(());
        }
        let case = format!("symbols ignore case unless you {USE_TEXTBOOK}; ");
        Err(reader.fault(format!("is a second rule for `{}`", self.name)).help(format!(
            "{}to choose between rules at random, end each with a weight, as in F -> F[+F] : 0.5",
            if dialect == Dialect::Fractint { &case } else { "" }
        )))
    }
}

fn check_predecessor(rule: &RuleText, reader: &Reader<'_>, dialect: Dialect) -> Result<()> {
    let is_bare = rule.name.chars().count() == 1 && rule.parameters.is_empty();
    match dialect {
        _ if ["[", "]"].contains(&rule.name.as_str()) => {
            Err(reader.fault("would rewrite a bracket, which must stay paired"))
        }
        Dialect::Fractint if !is_bare => Err(reader
            .fault("must be the rule for a single symbol")
            .help(format!("for parameters and subscripts, {USE_TEXTBOOK}"))),
        Dialect::Textbook if !is_symbol_name(&rule.name) => Err(reader
            .fault(format!("must be the rule for a single symbol, not for `{}`", rule.name))
            .help("a symbol is one character, perhaps with a subscript, as in F_l")),
        _ => Ok(()),
    }
}
