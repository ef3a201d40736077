//! Fractint's `.l`. Its turtle's language is that of `[lsystem]`.

use std::collections::BTreeMap;

use super::decimal::Decimal;
use super::draft::Draft;
use super::entries::Entry;
use super::grammar;
use crate::error::{Place, Result};
use crate::figures::construct::keys::lsystem::notation::{self, is_dash, plain_signs};
use crate::scene::Node;

/// `angle = n` counts the turns in a circle up to this, and past it is in degrees.
const MAX_TURNS: u32 = 12;

/// Reads one L-system. Without braces, the text may be Fractint's or a book's. Fractint's has a
/// bare or small `Angle`, or no sign of the other.
pub fn read(entry: &Entry) -> Result<Draft> {
    let has_arrow = entry.body.text().lines().any(|line| {
        !line.trim_start().starts_with(';')
            && notation::split_at_arrow(&plain_signs(line)).is_some()
    });
    let angle =
        entry.lines().find_map(|line| Some(line.to_lowercase().strip_prefix("angle")?.to_owned()));
    let counts_turns = angle.as_deref().map(|value| match value.trim_start().strip_prefix('=') {
        Some(value) => value.trim().parse().is_ok_and(|turns: u32| turns <= MAX_TURNS),
        None => Decimal::parse(value, &entry.body).is_ok(),
    });
    let fractint = read_fractint(entry, has_arrow);
    match (counts_turns, &fractint) {
        _ if entry.has_braces => fractint,
        (Some(true), Ok(_)) => fractint,
        (Some(true) | None, _) if !has_arrow => fractint,
        _ => grammar::read(&entry.body),
    }
}

fn read_fractint(entry: &Entry, has_arrow: bool) -> Result<Draft> {
    let mut turns = None;
    let mut axiom = None;
    let mut rules = BTreeMap::<char, (String, Place)>::new();
    let is_gap = |letter: char| letter.is_whitespace() || letter == '=';
    for line in entry.lines() {
        let (word, rest) =
            split_textbook_rule(line).or(line.split_once(is_gap)).unwrap_or((line, ""));
        let rest = rest.trim_start_matches(is_gap);
        let word = word.to_ascii_uppercase();
        let place = entry.body.of(line);
        match (word.as_str(), word.replace(is_dash, "-").parse::<char>()) {
            ("ANGLE", _) => {
                let count = Decimal::read(&entry.body, rest)?;
                if count.is_zero() {
                    let message = "`Angle` is the number of turns in a circle, and cannot be 0";
                    return Err(place.error(message));
                }
                turns = Some(count);
            }
            ("AXIOM", _) => axiom = Some(rest),
            (_, Ok('[' | ']')) => return Err(place.error("a rule for a bracket is not supported")),
            (_, Ok(symbol)) => rules.entry(symbol).or_insert((String::new(), place)).0 += rest,
            _ => {
                let help = "write Angle n, Axiom s, or a rule such as F=F+F for one symbol";
                return Err(place.error("this is no statement of an L-system").help(help));
            }
        }
    }
    let axiom = axiom.ok_or_else(|| entry.head.error(format!("`{}` has no Axiom", entry.name)))?;
    let draws = |text: &str| text.contains(['F', 'f', 'D', 'd']);
    if !draws(axiom) && !rules.values().any(|(rule, _)| draws(rule)) {
        let message = format!("`{}` draws nothing: it has neither F nor D", entry.name);
        return Err(entry.head.error(message));
    }
    let mut draft = Draft::default();
    let mut is_mended = false;
    let mut string = |text: &str, place: &Place| {
        let text = text.to_ascii_uppercase().replace(char::is_whitespace, "").replace(is_dash, "-");
        let paired = with_paired_brackets(&text);
        is_mended |= paired != text;
        Node::from(paired).at(place)
    };
    // Only a text that is plainly Fractint's is spared the doubts about its dialect.
    let dialect = (entry.has_braces && !has_arrow).then_some("fractint");
    draft.table("lsystem").maybe("dialect", dialect);
    draft.set("axiom", string(axiom, &entry.body.of(axiom)));
    let rules = rules.iter().map(|(symbol, (rule, place))| (*symbol, string(rule, place)));
    draft.set("rules", Node::table(rules));
    match turns {
        Some(turns) => {
            draft.set("angle", Node::from(format!("360/{turns}")).at(&turns.place));
            if (has_arrow || !entry.has_braces) && turns.value() > f64::from(MAX_TURNS) {
                draft.warn(format!(
                    "`Angle {turns}` is read as in Fractint, as {turns} turns in a circle; for degrees, set lsystem.angle = {turns}"
                ));
            }
        }
        None => draft.warn(format!("`{}` has no Angle, so a turn is 90 degrees", entry.name)),
    }
    if is_mended {
        draft.warn(format!("`{}` has unpaired brackets: a spare `]` ends its string, and a spare `[` is closed at the end", entry.name));
    }
    Ok(draft)
}

/// Cuts a rule at its arrow, as textbooks write it. Taken as commands, that would turn the turtle.
fn split_textbook_rule(line: &str) -> Option<(&str, &str)> {
    let (symbol, rest) = line.split_at(line.chars().next()?.len_utf8());
    let arrows = ["-->", "->", "−>", "–>", "→"];
    Some((symbol, arrows.iter().find_map(|arrow| rest.trim_start().strip_prefix(arrow))?))
}

/// Ends `text` at a spare `]`, and closes any spare `[`. Fractint draws each string by itself, so
/// no bracket reaches into another.
fn with_paired_brackets(text: &str) -> String {
    let mut open = 0;
    for (at, letter) in text.char_indices() {
        match letter {
            '[' => open += 1,
            ']' if open == 0 => return text[..at].to_owned(),
            ']' => open -= 1,
            _ => {}
        }
    }
    text.to_owned() + &"]".repeat(open)
}
