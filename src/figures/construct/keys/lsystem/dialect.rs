//! The dialect that an L-system evidently means, where it names none.
//!
//! Stored scenes depend on these rules, and `docs/constructions.md` lists them.

use std::collections::BTreeSet;

use super::alphabet::Dialect;
use super::notation::{RuleText, is_dash};

/// The signs of a book's turtle that mean nothing to Fractint's, unless a number follows them.
const TEXTBOOK_SIGNS: &str = "&^∧\\/${}%'′’＋";

/// No figure has more kinds of hole, and each costs a search of the rules.
const MAX_GAPS: usize = 4;

/// Returns the dialect that the rules evidently mean. `drawing` is the value of `draw`.
pub fn evident(axiom: &str, rules: &[&RuleText], drawing: &str) -> Dialect {
    let strings = || [axiom].into_iter().chain(rules.iter().map(|rule| rule.successor.as_str()));
    let used: BTreeSet<char> = strings().flat_map(str::chars).collect();
    let replaced: BTreeSet<char> = rules.iter().filter_map(|rule| rule.name.parse().ok()).collect();
    let is_sign = |sign: char| used.contains(&sign) && !replaced.contains(&sign);

    let is_decorated = |rule: &&RuleText| {
        rule.name.chars().count() > 1 || !rule.parameters.is_empty() || rule.condition.is_some()
    };
    if rules.iter().any(is_decorated) || is_sign('(') {
        return Dialect::Textbook;
    }
    let is_textbook = |sign: char| TEXTBOOK_SIGNS.contains(sign) || is_dash(sign) && sign != '−';
    let has_textbook_sign = used.iter().any(|sign| is_sign(*sign) && is_textbook(*sign));
    // A rule that could never apply, or a letter to draw that is never there, was meant in the
    // other case.
    let is_miscased = |letter: char| !used.contains(&letter) && used.contains(&other_case(letter));
    let ignores_case = replaced.iter().copied().chain(drawing.chars()).any(is_miscased);
    let has_only_f = used.contains(&'f') && !used.contains(&'F') && !used.contains(&'G');
    if strings().any(has_fractint_command)
        || replaced.iter().any(|name| "():".contains(*name))
        || used.contains(&'!') && !has_textbook_sign
        || ignores_case
        || has_only_f && drawing.is_empty()
    {
        return Dialect::Fractint;
    }
    let differs = |letter: &char| match letter {
        'G' => !is_gap(axiom, rules, &used),
        'C' | 'D' | 'M' => true,
        _ => letter.is_ascii_lowercase(),
    };
    let lacks_f = !used.contains(&'F') && drawing.is_empty();
    // What is left means the same in both.
    if has_textbook_sign || lacks_f || used.iter().any(differs) {
        Dialect::Textbook
    } else {
        Dialect::Fractint
    }
}

fn other_case(letter: char) -> char {
    if letter.is_ascii_lowercase() {
        letter.to_ascii_uppercase()
    } else {
        letter.to_ascii_lowercase()
    }
}

/// Returns whether `string` has a command with its number, such as `@0.5`, `\30` or `C12`.
fn has_fractint_command(string: &str) -> bool {
    let signs =
        || string.chars().filter(|sign| !sign.is_whitespace()).map(|it| it.to_ascii_uppercase());
    signs().zip(signs().skip(1)).any(|(sign, next)| match sign {
        '@' => next.is_ascii_digit() || ".IQ".contains(next),
        '\\' | '/' | '<' | '>' | 'C' => next.is_ascii_digit(),
        _ => false,
    })
}

/// Returns whether G is the hole in a figure such as Cantor's set or Sierpinski's carpet. A hole
/// only grows longer. So does a stem, which has branches, and so does a side of the first shape.
fn is_gap(axiom: &str, rules: &[&RuleText], used: &BTreeSet<char>) -> bool {
    let is_longer = |rule: &RuleText| {
        rule.successor.chars().all(|letter| letter == 'G' || letter.is_whitespace())
    };
    let own = Vec::from_iter(rules.iter().filter(|rule| rule.name == "G"));
    let is_straight = !used.iter().any(|sign| *sign == '+' || *sign == '-' || is_dash(*sign));
    used.contains(&'F')
        && !used.contains(&'[')
        && own.iter().all(|rule| is_longer(rule))
        && (is_straight || !own.is_empty() && !axiom.contains('G'))
}

/// Returns the holes in a straight figure that has no F, as B is in `A -> ABA` and `B -> BBB`.
pub fn gaps(rules: &[&RuleText]) -> BTreeSet<char> {
    let only_grows = |rule: &RuleText| {
        let successor = rule.successor.replace(char::is_whitespace, "");
        successor.len() > 1 && successor.replace(&rule.name, "").is_empty()
    };
    let is_left = |hole: &RuleText| {
        rules.iter().any(|rule| rule.name != hole.name && rule.successor.contains(&hole.name))
    };
    if rules.iter().any(|rule| rule.successor.contains(['F', '['])) {
        return BTreeSet::new();
    }
    let letters = rules.iter().filter(|rule| rule.name.len() == 1 && only_grows(rule));
    let holes = letters.take(MAX_GAPS).filter(|rule| is_left(rule));
    holes.filter_map(|rule| rule.name.parse().ok()).collect()
}
