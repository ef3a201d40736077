//! An L-system as it is pasted from a book or a web page: an axiom, an angle, and rules with
//! arrows.
//!
//! Each line is cut into statements at its commas and semicolons. A statement is known by its
//! keyword, its arrow or its `=`. Any other text may be a bare axiom, the rest of a long rule, or a
//! sentence that says what the symbols mean. What is none of these is left out, with a warning.

use super::draft::Draft;
use crate::error::{Place, Result};
use crate::figures::construct::keys::lsystem::expression::{Constants, Expression, Names};
use crate::figures::construct::keys::lsystem::notation::{
    RuleText, bracketed, is_symbol_name, plain_signs, split_at_arrow,
};
use crate::limits;
use crate::scene::Node;
use crate::text::split_outside_brackets;

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Axiom,
    Angle,
    Order,
    Heading,
    Draw,
    Define,
    /// It heads a list of rules, or of constants with their values.
    List,
    /// It heads a list of the symbols, which the rules show anyway.
    Symbols,
}

const KEYWORDS: [(Keyword, &[&str]); 8] = [
    (Keyword::Axiom, &["axiom", "start", "initiator", "premise", "omega", "ω", "w"]),
    (
        Keyword::Angle,
        &["angle increment", "turning angle", "turn angle", "angle", "delta", "theta", "δ", "θ"],
    ),
    (
        Keyword::Order,
        &["derivation length", "iterations", "generations", "order", "depth", "level", "n"],
    ),
    (Keyword::Heading, &["heading", "start angle", "initial angle"]),
    (Keyword::Draw, &["draw"]),
    (Keyword::Define, &["#define"]),
    (Keyword::List, &["production rules", "productions", "rules", "rule"]),
    (Keyword::Symbols, &["variables", "constants", "alphabet"]),
];

#[derive(Default)]
struct Grammar {
    /// The keys of `[lsystem]` other than these lists, with their values.
    keys: Vec<(&'static str, Node)>,
    constants: Vec<(String, Node)>,
    /// Each rule, and the line that it begins on.
    rules: Vec<(String, Place)>,
    /// A string of symbols on a line of its own, which is the axiom unless one is named.
    bare_axiom: Option<(String, Place)>,
    left_out: Vec<String>,
    legend: Legend,
}

/// `Angle n` may count the turns in a circle up to this. Beside rules with arrows, more are
/// degrees.
const MAX_TURNS: f64 = 12.0;

/// With more constants than this, a scene could be too long to be read again once it is saved.
const MAX_CONSTANTS: usize = limits::TOKENS / 6;

/// A definition may name one of so many constants before it, which keeps a long list quick to read.
const MAX_EARLIER_CONSTANTS: usize = 64;

/// Returns whether `text` is a book's grammar that could pass for Fractint's: its braces are those
/// of polygons in its rules, or it has arrows and a bare angle in degrees.
pub fn is_evident(text: &str) -> bool {
    let text = plain_signs(text);
    let lines = || text.lines().map(|line| without_comment(line).trim());
    let heads = || lines().filter_map(|line| Some(line.split_once('{')?.0));
    let is_rule = |line: &str| split_at_arrow(line).is_some();
    let is_in_degrees = |line: &str| match keyword(line) {
        Some((Keyword::Angle, value)) => value.parse().is_ok_and(|angle: f64| angle > MAX_TURNS),
        _ => false,
    };
    heads().all(is_rule)
        && lines().any(|line| matches!(keyword(line), Some((Keyword::Axiom, _))))
        && (heads().next().is_some() || lines().any(is_rule) && lines().any(is_in_degrees))
}

/// Returns whether one of these lines is a rule with an arrow.
pub fn has_rule(lines: &[String]) -> bool {
    lines.iter().any(|line| split_at_arrow(line).is_some() && RuleText::parse(line).is_ok())
}

pub fn read(file: &Place) -> Result<Draft> {
    let mut grammar = Grammar::default();
    for line in file.text().lines() {
        let place = file.of(line);
        let line = plain_signs(line);
        let text = without_comment(&line);
        let is_list_of_symbols = |(keyword, rest): (Keyword, &str)| {
            keyword == Keyword::Symbols && !rest.contains('=') || keyword == Keyword::Draw
        };
        let separators: &[char] =
            if keyword(text.trim()).is_some_and(is_list_of_symbols) { &[';'] } else { &[';', ','] };
        for statement in split_outside_brackets(text, separators) {
            grammar.take(statement.trim(), &place).map_err(|why| place.error(why))?;
        }
    }
    if let Some((_, extra)) = grammar.constants.get(MAX_CONSTANTS) {
        return Err(extra.error(format!("this is past the limit of {MAX_CONSTANTS} constants")));
    }
    if let Some((axiom, place)) = grammar.bare_axiom.take()
        && grammar.set("axiom", Node::from(axiom.as_str()).at(&place)).is_err()
    {
        grammar.left_out.insert(0, axiom);
    }
    if !grammar.has("axiom") {
        let error = file.start().error("this L-system has no axiom");
        return Err(error.help("add a line such as axiom = F"));
    }
    if let Some(angle) = grammar.legend.angle() {
        _ = grammar.set("angle", Node::number(angle));
    }
    let axiom =
        grammar.keys.iter().find(|(key, _)| *key == "axiom").and_then(|(_, axiom)| axiom.text());
    let rules = grammar.rules.iter().map(|(rule, _)| rule.as_str());
    if !grammar.has("angle") && rules.chain(axiom).any(has_plain_turn) {
        let error = file.start().error("this L-system turns, but gives no angle");
        return Err(error.help("add a line such as angle = 90"));
    }
    Ok(grammar.into_draft())
}

impl Grammar {
    fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(known, _)| *known == key)
    }

    fn set(&mut self, key: &'static str, value: Node) -> std::result::Result<(), String> {
        if self.has(key) {
            return Err(format!("this is a second {key}; keep one L-system in a file"));
        }
        self.keys.push((key, value));
        Ok(())
    }

    fn take(&mut self, statement: &str, line: &Place) -> std::result::Result<(), String> {
        // Some authors put each rule in brackets.
        let inner = bracketed(statement).filter(|(_, after)| after.is_empty());
        let statement = inner.map_or(statement, |(inner, _)| inner.trim());
        let is_rule = split_at_arrow(statement).is_some();
        let assignment = statement.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
        match (keyword(statement), assignment) {
            _ if statement.is_empty() => {}
            (Some((Keyword::Symbols, rest)), _) if !rest.contains('=') => {}
            (Some((Keyword::List | Keyword::Symbols, rest)), _) => self.take_listed(rest, line)?,
            _ if is_rule => self.add_rule(statement, line)?,
            (Some((Keyword::Axiom, rest)), _) => self.set("axiom", unquoted(rest).at(line))?,
            (Some((Keyword::Angle, rest)), _) => self.set("angle", degrees(rest).at(line))?,
            (Some((Keyword::Heading, rest)), _) => self.set("heading", degrees(rest).at(line))?,
            (Some((Keyword::Order, rest)), _) => self.set("order", number(rest).at(line))?,
            (Some((Keyword::Draw, rest)), _) => self.set("draw", unquoted(rest).at(line))?,
            (Some((Keyword::Define, rest)), _) => {
                let (name, value) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                let value = self.in_earlier_terms(value).unwrap_or_else(|| degrees(value));
                self.constants.push((name.to_owned(), value.at(line)));
            }
            (None, Some((name, value)))
                if value.trim_end_matches('°').parse::<f64>().is_ok()
                    && name.starts_with(char::is_alphabetic) =>
            {
                self.constants.push((name.to_owned(), degrees(value).at(line)));
            }
            (None, Some((name, _))) if is_symbol_name(name) || name.ends_with([')', ':']) => {
                self.add_rule(statement, line)?;
            }
            (None, _) if self.legend.read(statement) => {}
            (None, _) => self.take_loose(statement, line),
        }
        Ok(())
    }

    /// Returns the number of a definition that names the latest constants before it.
    fn in_earlier_terms(&self, text: &str) -> Option<Node> {
        let latest = self.constants.iter().rev().take(MAX_EARLIER_CONSTANTS);
        let named = latest.filter(|(name, _)| text.contains(name.as_str()));
        let constants: Constants<'_> =
            named.filter_map(|(name, value)| Some((name.as_str(), value.literal()?))).collect();
        let names = Names { parameters: &[], constants: &constants };
        let value = Expression::parse(text, names).ok()?.value(&[]);
        value.is_finite().then(|| Node::number(value))
    }

    /// Takes what follows a heading such as `rules:`, which is never another heading.
    fn take_listed(&mut self, rest: &str, line: &Place) -> std::result::Result<(), String> {
        match keyword(rest.trim_start_matches(['(', ' '])) {
            Some((Keyword::List | Keyword::Symbols, _)) => {
                Err("this heading is doubled".to_owned())
            }
            _ => self.take(rest, line),
        }
    }

    fn add_rule(&mut self, statement: &str, line: &Place) -> std::result::Result<(), String> {
        let rule = statement.replace(['"', '“', '”'], "");
        RuleText::parse(&rule).map_err(|why| format!("this rule cannot be used: {why}"))?;
        self.rules.push((rule, line.clone()));
        Ok(())
    }

    /// Takes text that is no statement: the axiom, the rest of a long rule, or prose.
    fn take_loose(&mut self, text: &str, line: &Place) {
        let is_prose = text.as_bytes().windows(3).any(|run| run.iter().all(u8::is_ascii_lowercase))
            || text.contains("Fig");
        match self.rules.last_mut() {
            Some((rule, _)) if !is_prose && text.contains(['F', '+', '-', '[', ']']) => {
                *rule += text
            }
            None if !is_prose && self.bare_axiom.is_none() => {
                self.bare_axiom = Some((text.to_owned(), line.clone()));
            }
            _ => self.left_out.push(text.to_owned()),
        }
    }

    fn into_draft(mut self) -> Draft {
        let mut draft = Draft::default();
        // Books grow their plants upwards.
        if self.rules.iter().any(|(rule, _)| rule.contains('[')) {
            _ = self.set("heading", 90.into());
        }
        if !self.legend.drawing.is_empty() {
            _ = self.set("draw", self.legend.drawing.as_str().into());
        }
        draft.table("lsystem").maybe("dialect", self.legend.has_gaps.then_some("fractint"));
        for (key, value) in self.keys {
            if key == "angle" && self.legend.is_clockwise {
                let negated = format!("-({})", value.text().unwrap_or_default());
                draft.set(key, Node::from(negated).at(&value.place));
            } else {
                draft.set(key, value);
            }
        }
        let rules = self.rules.into_iter().map(|(rule, line)| Node::from(rule).at(&line));
        draft.set("rules", Node::from_iter(rules));
        if !self.constants.is_empty() {
            draft.set("constants", Node::table(self.constants));
        }
        if let Some(first) = self.left_out.first() {
            let excerpt: String = first.chars().take(40).collect();
            draft.warn(format!("text that is no rule or setting is left out, from `{excerpt}`"));
        }
        draft
    }
}

/// Returns whether a rule turns by the grammar's angle, and not only by its own parameters.
fn has_plain_turn(rule: &str) -> bool {
    let successor = split_at_arrow(rule).map_or(rule, |sides| sides.1);
    split_outside_brackets(successor, &['+', '-']).skip(1).any(|rest| !rest.trim().starts_with('('))
}

/// Returns the keyword that begins a statement, and the rest of it.
fn keyword(statement: &str) -> Option<(Keyword, &str)> {
    let rest_after = |keyword: Keyword, word: &str| {
        let (head, rest) = statement.split_at_checked(word.len())?;
        // A word of one letter could be a symbol, so its case and its sign matter.
        let is_short = word.len() == 1;
        let rest =
            rest.trim_start_matches(|c: char| keyword == Keyword::List && c.is_ascii_digit());
        let value = rest.trim_start().strip_prefix([':', '=']).map(str::trim);
        let value =
            value.or((!is_short && !rest.starts_with(char::is_alphanumeric)).then(|| rest.trim()));
        let is_symbol = match keyword {
            Keyword::Axiom => !rest.trim_start().starts_with(':'),
            _ => value.is_none_or(|value| value.parse::<u32>().is_err()),
        };
        let matches =
            if is_short { head == word && !is_symbol } else { head.eq_ignore_ascii_case(word) };
        if matches { value } else { None }
    };
    let found = KEYWORDS.iter().flat_map(|(keyword, words)| {
        words.iter().filter_map(|word| Some((word.len(), *keyword, rest_after(*keyword, word)?)))
    });
    found.max_by_key(|(length, ..)| *length).map(|(_, keyword, rest)| (keyword, rest))
}

/// Drops a line's comment. A rule may roll the turtle with `//`, so that begins one only after a
/// space.
fn without_comment(line: &str) -> &str {
    let trimmed = line.trim_start();
    if trimmed.starts_with([';', '#']) && !trimmed.starts_with("#define")
        || trimmed.starts_with("//")
    {
        return "";
    }
    let starts = ["/*", " // ", " # "].map(|mark| line.find(mark));
    &line[..starts.into_iter().flatten().min().unwrap_or(line.len())]
}

fn unquoted(text: &str) -> Node {
    text.trim_matches(['"', '“', '”', ' ']).into()
}

/// Reads an angle without its unit. One that is written with pi is in radians.
fn degrees(text: &str) -> Node {
    let is_unit = |letter: char| letter.is_whitespace() || "°◦º˚".contains(letter);
    let bare = ["degrees", "degree", "deg"].iter().find_map(|unit| text.strip_suffix(unit));
    let text = bare.unwrap_or(text).trim_matches(is_unit);
    if text.contains('π') || text.to_lowercase().contains("pi") {
        return format!("({text})*180/pi").into();
    }
    number(text)
}

fn number(text: &str) -> Node {
    match text.parse() {
        Ok(value) if f64::is_finite(value) => Node::number(value),
        _ => text.into(),
    }
}

/// What the prose beside a grammar says of its symbols, as in `A and B mean "draw forward"`.
#[derive(Default)]
struct Legend {
    /// The letters that draw.
    drawing: String,
    /// Whether G only moves.
    has_gaps: bool,
    /// Whether `+` turns right.
    is_clockwise: bool,
    angles: Vec<f64>,
}

impl Legend {
    /// Takes in what a sentence says. Returns whether it is about the symbols.
    fn read(&mut self, text: &str) -> bool {
        let Some((subject, meaning)) = text.split_once(" mean") else { return false };
        let symbols = subject.split(|gap: char| gap.is_whitespace() || "\"“”".contains(gap));
        let symbols: String = symbols.filter(|word| word.chars().count() == 1).collect();
        let meaning = meaning.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| meaning.contains(word));
        let is_right = has(&["right", " clockwise"]);
        if symbols == "+" || symbols == "-" {
            self.is_clockwise |= is_right == (symbols == "+") && (is_right || has(&["left"]));
            let before_unit = meaning.split('°').next().and_then(|it| it.split(" deg").next());
            let before_unit = before_unit.filter(|before| before.len() < meaning.len());
            let last_word = before_unit.and_then(|before| before.split_whitespace().next_back());
            self.angles.extend(last_word.and_then(|word| word.parse::<f64>().ok()));
        } else if has(&["without", "not "]) {
            self.has_gaps |= symbols.contains('G');
            return ["G", "f"].contains(&symbols.as_str());
        } else if has(&["draw"]) && symbols.chars().all(char::is_alphanumeric) {
            self.drawing += &symbols;
        } else {
            return false;
        }
        !symbols.is_empty()
    }

    /// Returns the one angle that it gives.
    fn angle(&self) -> Option<f64> {
        let first = *self.angles.first()?;
        self.angles.iter().all(|angle| *angle == first).then_some(first)
    }
}
