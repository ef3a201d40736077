//! Fractint's `.l`. Its turtle's language is that of `[lsystem]`.

use std::collections::BTreeMap;

use super::decimal::Decimal;
use super::draft::Draft;
use super::entries::Entry;
use crate::error::Result;
use crate::scene::quoted;

pub fn read(entry: &Entry) -> Result<Draft> {
    let (mut turns, mut axiom, mut rules) = (None, None, BTreeMap::<char, String>::new());
    let is_gap = |letter: char| letter.is_whitespace() || letter == '=';
    for line in entry.lines() {
        let (word, rest) = split_at_arrow(line).or(line.split_once(is_gap)).unwrap_or((line, ""));
        let rest = rest.trim_start_matches(is_gap);
        match (
            word.to_ascii_uppercase().as_str(),
            word.to_ascii_uppercase().replace('−', "-").parse::<char>(),
        ) {
            ("ANGLE", _) => {
                let count = Decimal::read(&entry.body, rest)?;
                if count.is_zero() {
                    return Err(entry
                        .body
                        .of(line)
                        .error("`Angle` is the number of turns in a circle, and cannot be 0"));
                }
                turns = Some(count);
            }
            ("AXIOM", _) => axiom = Some(rest),
            (_, Ok('[' | ']')) => {
                return Err(entry.body.of(line).error("a rule for a bracket is not supported"));
            }
            (_, Ok(symbol)) => rules.entry(symbol).or_default().push_str(rest),
            _ => {
                let error = entry.body.of(line).error("this is no statement of an L-system");
                return Err(
                    error.help("write Angle n, Axiom s, or a rule such as F=F+F for one symbol")
                );
            }
        }
    }
    let axiom = axiom.ok_or_else(|| entry.head.error(format!("`{}` has no Axiom", entry.name)))?;
    let draws = |text: &str| text.contains(['F', 'f', 'D', 'd']);
    if !draws(axiom) && !rules.values().any(|rule| draws(rule)) {
        return Err(entry
            .head
            .error(format!("`{}` draws nothing: it has neither F nor D", entry.name)));
    }
    let (mut draft, mut is_mended) = (Draft::default(), false);
    let mut string = |text: &str| {
        let text = text.to_ascii_uppercase().replace(char::is_whitespace, "");
        let paired = with_paired_brackets(&text);
        is_mended |= paired != text;
        quoted(&paired)
    };
    draft.table("lsystem").set("axiom", string(axiom));
    let rules: Vec<String> = rules
        .iter()
        .map(|(symbol, rule)| format!("{} = {}", quoted(&symbol.to_string()), string(rule)))
        .collect();
    draft.set("rules", format_args!("{{ {} }}", rules.join(", ")));
    match turns {
        Some(turns) => {
            _ = draft.set("angle", quoted(&format!("360/{}", turns.to_string().trim_matches('"'))))
        }
        None => draft.warn(format!("`{}` has no Angle, so a turn is 90 degrees", entry.name)),
    }
    if is_mended {
        draft.warn(format!("`{}` has unpaired brackets: a spare `]` ends its string, and a spare `[` is closed at the end", entry.name));
    }
    Ok(draft)
}

/// A rule as textbooks write it. Taken as commands, its arrow would turn the turtle.
fn split_at_arrow(line: &str) -> Option<(&str, &str)> {
    let (symbol, rest) = line.split_at(line.chars().next()?.len_utf8());
    let rule = ["-->", "->", "→"].iter().find_map(|arrow| rest.trim_start().strip_prefix(arrow))?;
    Some((symbol, rule))
}

/// Fractint draws each string by itself, so no bracket reaches into another.
fn with_paired_brackets(text: &str) -> String {
    let mut open = 0usize;
    let within = text.chars().take_while(|letter| match letter {
        '[' => {
            open += 1;
            true
        }
        ']' => open.checked_sub(1).map(|fewer| open = fewer).is_some(),
        _ => true,
    });
    within.collect::<String>() + &"]".repeat(open)
}
