//! Warnings for a grammar that may not mean what it says.

use std::collections::BTreeSet;

use super::alphabet::{Alphabet, Command, Dialect, Symbol};
use super::grammar::{Grammar, USE_TEXTBOOK};
use super::notation::is_dash;

/// One warning names at most this many symbols.
const NAMED: usize = 8;

/// Warns of signs and digits that neither command the turtle nor have a rule.
pub fn of_idle_symbols(grammar: &Grammar, alphabet: &Alphabet) -> Option<String> {
    let is_idle = |symbol: &&Symbol| {
        let adds_nothing = matches!(symbol.command, Command::RaiseColor | Command::LowerColor)
            && symbol.arguments.first().is_some_and(|amount| amount.constant() == Some(0.0));
        let is_name = |sign: char| sign.is_alphabetic() || alphabet.ignored.contains(&sign);
        (symbol.command == Command::Nothing || adds_nothing)
            && symbol.rules.is_empty()
            && !symbol.name.starts_with(is_name)
    };
    let idle: BTreeSet<&str> =
        grammar.strings.symbols.iter().filter(is_idle).map(|symbol| symbol.name.as_str()).collect();
    let has = |signs: &str| idle.iter().any(|name| signs.contains(name));
    let hint = match alphabet.dialect {
        Dialect::Fractint if has("()") => format!(". For parameters, {USE_TEXTBOOK}"),
        Dialect::Fractint if idle.iter().any(|name| name.starts_with(is_dash)) => {
            format!(". To turn, write a plain `-`, or {USE_TEXTBOOK}")
        }
        Dialect::Fractint if has("&^∧${}") => format!(". For a book's turtle, {USE_TEXTBOOK}"),
        Dialect::Textbook if has("!#") => ". Set a line's width as in !(0.1)".to_owned(),
        _ => String::new(),
    };
    let named: Vec<&str> = idle.iter().copied().take(NAMED).collect();
    let verb = if named.len() == 1 {
        "is no command here, and does"
    } else {
        "are no commands here, and do"
    };
    (!named.is_empty()).then(|| format!("`{}` {verb} nothing{hint}", named.join("`, `")))
}

/// Warns of a symbol that is never replaced, since a rule applies only to one with as many
/// parameters as it has.
pub fn of_parameter_counts(grammar: &Grammar) -> Option<String> {
    let replaced: BTreeSet<&str> = grammar.rules.iter().map(|rule| rule.name.as_str()).collect();
    let is_missed = |symbol: &&Symbol| {
        symbol.rules.is_empty()
            && symbol.command == Command::Nothing
            && replaced.contains(symbol.name.as_str())
    };
    let Symbol { name, arguments, .. } = grammar.strings.symbols.iter().find(is_missed)?;
    let count = arguments.len();
    Some(format!(
        "no rule for `{name}` takes {count} parameters, so that `{name}` is never replaced"
    ))
}

/// Warns of chances that add up to less than 1, which suggests that a rule is missing.
pub fn of_weights(grammar: &Grammar) -> Option<String> {
    let mut groups =
        grammar.rules.chunk_by(|a, b| (&a.name, a.parameters) == (&b.name, b.parameters));
    groups.find_map(|rules| {
        let weights = rules.iter().map(|rule| rule.weight.as_ref()?.constant());
        let sum: f64 = weights.sum::<Option<f64>>().filter(|sum| *sum < 0.98)?;
        Some(format!(
            "the chances of the rules for `{}` add up to {sum:.2}, not 1, and are taken as relative weights",
            rules[0].name
        ))
    })
}
