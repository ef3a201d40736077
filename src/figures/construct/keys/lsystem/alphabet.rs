//! What each symbol tells the turtle, in each dialect.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::expression::{Expression, Names};
use super::notation::{MAX_NAME, MAX_PARAMETERS, bracketed, plain_signs};
use crate::formula::syntax::{Outcome, is_in_name};
use crate::text::split_outside_brackets;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Fractint,
    /// That of Prusinkiewicz and Lindenmayer, The Algorithmic Beauty of Plants.
    Textbook,
}

/// What a symbol does. A parameter, where it has one, is the length, the angle or the amount.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    /// The symbol is only a name.
    Nothing,
    Draw,
    Move,
    TurnLeft,
    TurnRight,
    TurnAround,
    /// Fractint's turtle has a second heading, which is turned by any number of degrees.
    DrawSecond,
    MoveSecond,
    TurnSecondLeft,
    TurnSecondRight,
    SwapTurns,
    ScaleStep,
    SetWidth,
    SetColor,
    RaiseColor,
    LowerColor,
    Save,
    Restore,
    /// A book's turtle may leave the plane, and is then seen from the front.
    PitchDown,
    PitchUp,
    RollLeft,
    RollRight,
    /// It rolls until its left is horizontal.
    RollLevel,
    BeginPolygon,
    EndPolygon,
    Corner,
    /// It draws, but its end is no corner of a polygon.
    DrawOnly,
    /// The rest of the branch is not drawn.
    Cut,
}

/// One L-system may have this many different symbols, counting the terms of their arguments.
const MAX_SIZE: u64 = 1_000_000;

/// The commands that leave a mark.
pub const MARKS: [Command; 4] =
    [Command::Draw, Command::DrawOnly, Command::DrawSecond, Command::EndPolygon];

/// The commands that take the turtle off its first line.
pub const TURNS: [Command; 6] = [
    Command::TurnLeft,
    Command::TurnRight,
    Command::TurnSecondLeft,
    Command::TurnSecondRight,
    Command::PitchDown,
    Command::PitchUp,
];

#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub command: Command,
    pub arguments: Vec<Expression>,
    /// Which rules may replace it.
    pub rules: Range<usize>,
    /// The most operations that it takes to work out its arguments and to choose its rule.
    pub cost: u64,
}

/// The axiom and every successor. A long string has few different symbols, so each is stored once.
#[derive(Debug, Default, PartialEq)]
pub struct Strings {
    pub symbols: Vec<Symbol>,
    /// The strings one after another, as places in `symbols`.
    pub places: Vec<u32>,
    /// The place of each symbol that depends on no parameter, by its text.
    known: HashMap<String, u32>,
    /// The most brackets that any one string has open at once.
    pub nesting: usize,
    /// This counts the `symbols`, and the terms of their arguments.
    size: u64,
}

impl Strings {
    pub fn get(&self, index: usize) -> &Symbol {
        &self.symbols[self.places[index] as usize]
    }

    fn push(&mut self, text: &str, name: &str, command: Command, arguments: Vec<Expression>) {
        let is_constant = arguments.iter().all(|argument| argument.constant().is_some());
        if is_constant && let Some(place) = self.known.get(text) {
            return self.places.push(*place);
        }
        let place = self.symbols.len() as u32;
        if is_constant {
            self.known.insert(text.to_owned(), place);
        }
        self.places.push(place);
        self.size += 1 + arguments.iter().map(|argument| 1 + argument.cost()).sum::<u64>();
        let name = name.to_owned();
        self.symbols.push(Symbol { name, command, arguments, rules: 0..0, cost: 0 });
    }
}

pub struct Alphabet {
    pub dialect: Dialect,
    /// The letters that draw as F does.
    pub drawing: BTreeSet<char>,
    /// The letters that move without drawing.
    pub moving: BTreeSet<char>,
    /// The symbols that are only names, whatever the dialect makes of them.
    pub ignored: BTreeSet<char>,
    /// The names of more than one character that rules replace.
    pub long_names: HashSet<String>,
}

impl Alphabet {
    pub fn command(&self, name: &str, has_arguments: bool) -> Command {
        use {Command::*, Dialect::*};
        // A subscript does not change what a letter does: F_l and F_r both draw.
        let letter = name.chars().next().unwrap_or(' ');
        match (letter, self.dialect) {
            _ if self.ignored.contains(&letter) => Nothing,
            _ if self.moving.contains(&letter) => Move,
            _ if self.drawing.contains(&letter) => Draw,
            ('F', _) => Draw,
            ('G', Textbook) => DrawOnly,
            ('f', Textbook) | ('G', Fractint) => Move,
            ('+', _) => TurnLeft,
            ('-', _) => TurnRight,
            ('|', _) => TurnAround,
            ('[', _) => Save,
            (']', _) => Restore,
            ('!', Textbook) if has_arguments => SetWidth,
            ('\'', Textbook) | ('<', Fractint) => RaiseColor,
            ('&', Textbook) => PitchDown,
            ('^' | '∧', Textbook) => PitchUp,
            ('\\', Textbook) => RollLeft,
            ('/', Textbook) => RollRight,
            ('$', Textbook) => RollLevel,
            ('{', Textbook) => BeginPolygon,
            ('}', Textbook) => EndPolygon,
            ('.', Textbook) => Corner,
            ('%', Textbook) => Cut,
            ('>', Fractint) => LowerColor,
            ('C', Fractint) => SetColor,
            ('D', Fractint) => DrawSecond,
            ('M', Fractint) => MoveSecond,
            ('\\', Fractint) => TurnSecondLeft,
            ('/', Fractint) => TurnSecondRight,
            ('!', Fractint) => SwapTurns,
            ('@', Fractint) => ScaleStep,
            _ => Nothing,
        }
    }

    /// Adds an axiom or a successor to `strings`, and gives its range. No symbol has its rules yet.
    pub fn read(
        &self,
        text: &str,
        names: Names<'_>,
        strings: &mut Strings,
    ) -> Outcome<Range<usize>> {
        let text = match self.dialect {
            Dialect::Fractint => {
                text.to_ascii_uppercase().replace('−', "-").replace(char::is_whitespace, "")
            }
            Dialect::Textbook => plain_signs(text),
        };
        let first = strings.places.len();
        let mut open = 0;
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let (name, after) = rest.split_at(self.name_length(rest));
            let (arguments, after) = match self.dialect {
                Dialect::Fractint => self.fractint_number(name, after)?,
                Dialect::Textbook => textbook_arguments(name, after.trim_start(), names)?,
            };
            let command = self.command(name, !arguments.is_empty());
            open += i32::from(command == Command::Save) - i32::from(command == Command::Restore);
            if open < 0 {
                return Err("has a `]` with no `[` before it".to_owned());
            }
            strings.nesting = strings.nesting.max(open as usize);
            strings.push(rest[..rest.len() - after.len()].trim_end(), name, command, arguments);
            if strings.size > MAX_SIZE {
                return Err(format!("is past the limit of {MAX_SIZE} different symbols and terms"));
            }
            rest = after.trim_start();
        }
        if open > 0 {
            return Err("has a `[` with no `]` after it".to_owned());
        }
        Ok(first..strings.places.len())
    }

    /// Returns the bytes of the longest name that `text` begins with.
    fn name_length(&self, text: &str) -> usize {
        let mut ends = text.char_indices().map(|(at, letter)| (at + letter.len_utf8(), letter));
        let first = ends.next().map_or(0, |(end, _)| end);
        if self.long_names.is_empty() {
            return first;
        }
        let longest = if text[first..].starts_with('_') { MAX_NAME } else { 1 };
        let ends = ends.take(longest).take_while(|(_, letter)| is_in_name(*letter));
        let known = ends.filter(|(end, _)| self.long_names.contains(&text[..*end]));
        known.last().map_or(first, |(end, _)| end)
    }

    /// Returns the number that follows some of Fractint's commands, and the text after it.
    fn fractint_number<'a>(
        &self,
        name: &str,
        text: &'a str,
    ) -> Outcome<(Vec<Expression>, &'a str)> {
        use Command::*;
        let command = self.command(name, false);
        let is_color = matches!(command, SetColor | RaiseColor | LowerColor);
        if !is_color && !matches!(command, ScaleStep | TurnSecondLeft | TurnSecondRight) {
            return Ok((Vec::new(), text));
        }
        let take = |text: &'a str, is_wanted: &dyn Fn(char) -> bool| {
            text.split_at(text.len() - text.trim_start_matches(is_wanted).len())
        };
        let (modifiers, text) = take(text, &|next| command == ScaleStep && "IQ".contains(next));
        let (digits, text) = take(text, &|next| next.is_ascii_digit() || next == '.');
        // A bare C, < or > is often just a name for a rule.
        let mut number =
            if digits.is_empty() && is_color { 0.0 } else { digits.parse().unwrap_or(f64::NAN) };
        number = if modifiers.contains('Q') { number.sqrt() } else { number };
        number = if modifiers.contains('I') { number.recip() } else { number };
        if !number.is_finite() {
            return Err(format!(
                "has `{name}{modifiers}{digits}`, which needs a usable number, as in `{name}2`"
            ));
        }
        Ok((vec![Expression::Number(number)], text))
    }
}

/// Returns the expressions in round brackets after a symbol, and the text after them.
fn textbook_arguments<'a>(
    name: &str,
    text: &'a str,
    names: Names<'_>,
) -> Outcome<(Vec<Expression>, &'a str)> {
    if "()".contains(name) {
        return Err(format!("has a `{name}` that belongs to no symbol"));
    }
    if !text.starts_with('(') {
        return Ok((Vec::new(), text));
    }
    let (list, rest) = bracketed(text).ok_or("has a `(` with no `)` after it")?;
    if split_outside_brackets(list, &[',']).nth(MAX_PARAMETERS).is_some() {
        return Err(format!(
            "has `{name}` with more parameters than the limit of {MAX_PARAMETERS}"
        ));
    }
    let parse = |argument: &str| {
        Expression::parse(argument, names)
            .map_err(|why| format!("has `{name}({list})`, where {why}"))
    };
    Ok((split_outside_brackets(list, &[',']).map(parse).collect::<Outcome<_>>()?, rest))
}
