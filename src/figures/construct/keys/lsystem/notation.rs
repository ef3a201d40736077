//! How rules are written: `A(s) : s > 1 -> F(s)[+A(s/2)] : 0.5`, and other books' ways to say it.

use crate::formula::syntax::{Outcome, is_in_name};
use crate::text::split_outside_brackets;

/// Of two that begin alike, the longer is first.
const ARROWS: [&str; 7] = ["--->", "-->", "->", "→", "⟶", "⇒", "↦"];

/// One of these stands for the arrow in a rule that has none.
const EQUALS: [&str; 4] = ["::=", ":=", "=>", "="];

/// One symbol may have this many parameters.
pub const MAX_PARAMETERS: usize = 64;

/// A symbol's name may have this many characters, with its subscript.
pub const MAX_NAME: usize = 64;

/// One rule, cut into its parts.
#[derive(Clone, Debug, Default)]
pub struct RuleText {
    /// The symbol that is replaced.
    pub name: String,
    pub parameters: Vec<String>,
    pub condition: Option<String>,
    pub successor: String,
    /// Its chance, relative to the symbol's other rules.
    pub weight: Option<String>,
}

/// Typeset books and word processors have many dashes, and each means minus.
pub fn is_dash(letter: char) -> bool {
    matches!(letter, '\u{2010}'..='\u{2015}' | '−' | '﹣' | '－')
}

/// Replaces the signs and spaces of print by those of a keyboard.
pub fn plain_signs(text: &str) -> String {
    let is_special_space = |letter: char| letter.is_whitespace() && !letter.is_ascii();
    let text = text.replace(is_special_space, " ");
    text.replace(is_dash, "-").replace('＋', "+").replace(['′', '’'], "'")
}

/// Returns what the round bracket at the start of `text` holds, and the text after it.
pub fn bracketed(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('(')?;
    let mut open = 1;
    inner.split_once(|letter: char| {
        open += i32::from(letter == '(') - i32::from(letter == ')');
        open == 0
    })
}

fn split_at_first<'a>(line: &'a str, signs: &[&str]) -> Option<(&'a str, &'a str)> {
    let found = signs.iter().filter_map(|sign| Some((line.find(sign)?, sign.len())));
    found.min_by_key(|(at, _)| *at).map(|(at, length)| (&line[..at], &line[at + length..]))
}

/// Returns the two sides of a rule's arrow. In Fractint's `F=F->1F` the arrow is two commands.
pub fn split_at_arrow(line: &str) -> Option<(&str, &str)> {
    let is_fractint = |before: &str| before.chars().filter(|c| *c != ' ').nth(1) == Some('=');
    split_at_first(line, &ARROWS).filter(|(before, _)| !is_fractint(before))
}

/// A symbol is one character, perhaps with a subscript: `A`, `Fl`, `F_r`, `A1`.
pub fn is_symbol_name(name: &str) -> bool {
    let mut letters = name.chars();
    match (letters.next(), letters.as_str()) {
        (Some(first), "") => !first.is_whitespace(),
        (Some(first), rest) if first.is_alphabetic() => match rest.strip_prefix('_') {
            Some(subscript) => !subscript.is_empty() && subscript.chars().all(is_in_name),
            None => rest.parse().is_ok_and(|mark: char| mark.is_lowercase() || mark.is_numeric()),
        },
        _ => false,
    }
}

impl RuleText {
    /// Reads a whole rule, with its arrow.
    pub fn parse(line: &str) -> Outcome<Self> {
        let line = plain_signs(line);
        let (before, after) = split_at_arrow(&line)
            .or_else(|| split_at_first(&line, &EQUALS))
            .ok_or("it has no arrow, as in F -> F+F")?;
        Self::from_sides(without_label(before), after)
    }

    pub fn from_sides(predecessor: &str, successor: &str) -> Outcome<Self> {
        let predecessor = plain_signs(predecessor);
        let successor = plain_signs(successor);
        let (predecessor, weight_before) = without_weight(predecessor.trim());
        let (head, condition) = predecessor.split_once(':').unwrap_or((predecessor, ""));
        // A star stands for any neighbour, or for no condition.
        let head = head.replace(char::is_whitespace, "");
        let head = head.trim_start_matches("*<").trim_end_matches(">*");
        if head.chars().count() > 1 && head.contains(['<', '>']) {
            return Err("a rule that depends on a symbol's neighbours is not supported".to_owned());
        }
        let (name, list) = head.split_at(head.find('(').unwrap_or(head.len()));
        let parameters: Vec<String> = match bracketed(list) {
            Some((names, "")) => {
                names.split(',').take(MAX_PARAMETERS + 1).map(str::to_owned).collect()
            }
            _ if list.is_empty() => Vec::new(),
            _ => return Err("its parameters must be in one pair of brackets".to_owned()),
        };
        if parameters.len() > MAX_PARAMETERS {
            return Err(format!("it has more parameters than the limit of {MAX_PARAMETERS}"));
        }
        if name.chars().count() > MAX_NAME {
            return Err(format!("its symbol's name is past the limit of {MAX_NAME} characters"));
        }
        let is_parameter =
            |name: &String| name.starts_with(char::is_alphabetic) && name.chars().all(is_in_name);
        if !parameters.iter().all(is_parameter) {
            return Err("its parameters must be names, as in A(s, t)".to_owned());
        }
        let mut sides = split_outside_brackets(&successor, &[':']).map(str::trim);
        let successor = sides.next().unwrap_or_default();
        let weight_after = sides.next();
        if sides.next().or(weight_before.and(weight_after)).is_some() {
            return Err("it has two weights".to_owned());
        }
        let condition = condition.trim();
        Ok(Self {
            name: name.to_owned(),
            parameters,
            condition: (!["", "*", "∗"].contains(&condition)).then(|| condition.to_owned()),
            // Books write the empty string as epsilon.
            successor: successor.replace(['ε', 'ϵ'], ""),
            weight: weight_before.or(weight_after).map(str::to_owned),
        })
    }
}

/// Takes off the label by which books number their rules, as in `p1 : F -> FF`.
fn without_label(predecessor: &str) -> &str {
    let is_label = |label: &str| {
        let number = label.trim().trim_start_matches(['p', 'P', '_']);
        label.trim().len() > number.len()
            && !number.is_empty()
            && number.chars().all(char::is_numeric)
    };
    match predecessor.split_once(':') {
        Some((label, rest)) if is_label(label) => rest,
        _ => predecessor,
    }
}

/// Takes off a chance that stands before the arrow: `F (0.5)`, `F -(1/3)` or `F .33`.
fn without_weight(predecessor: &str) -> (&str, Option<&str>) {
    let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.';
    let is_number = |text: &str| {
        text.contains(char::is_numeric) && text.chars().all(|c| is_digit(c) || "/ ".contains(c))
    };
    let in_brackets = predecessor.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let bare = predecessor.split_at(predecessor.trim_end_matches(is_digit).len());
    let found = in_brackets.or(Some(bare).filter(|(_, digits)| digits.contains('.')));
    match found {
        Some((head, weight))
            if is_number(weight) && !head.trim().is_empty() && !head.contains(':') =>
        {
            let head = head.trim();
            (head.strip_suffix('-').filter(|name| !name.is_empty()).unwrap_or(head), Some(weight))
        }
        _ => (predecessor, None),
    }
}
