//! Telling from an expression's text how long it would take, so that one too slow is refused at
//! once.

use crate::limits;

/// Each of these costs so many sums of a series. All other operations are far quicker.
const SERIES: [(&str, usize); 9] = [
    ("sin", 1),
    ("cos", 1),
    ("tan", 1),
    ("atan", 1),
    ("exp", 1),
    ("ln", 1),
    ("e", 1),
    ("zoom", 2),
    ("pan", 2),
];

/// Returns the series that `text` takes to evaluate. A power takes two, unless it is written as a
/// whole number.
pub fn series_in(text: &str) -> usize {
    let cost = |word: &str| {
        // The e of 1e5 is part of its number.
        let name = word.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
        let found = SERIES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.filter(|(known, _)| *known != "e" || name == word)
    };
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '.');
    let is_whole = |exponent: &&str| {
        let digits = exponent.trim_start_matches([' ', '-', '+', '(']);
        let rest = digits.trim_start_matches(|letter: char| letter.is_ascii_digit());
        rest.len() < digits.len()
            && !rest.starts_with(['.', 'e', 'E'])
            && (!exponent.trim_start().starts_with('(') || rest.starts_with(')'))
    };
    let exponents = text.split('^').skip(1).chain(text.split("**").skip(1));
    words.filter_map(cost).map(|(_, cost)| cost).sum::<usize>()
        + 2 * exponents.filter(|exponent| !is_whole(exponent)).count()
}

/// Refuses `text` if it is too slow to evaluate with so many `digits`.
pub fn check(text: &str, digits: usize) -> Result<(), String> {
    let series = series_in(text);
    // The time of a series grows with the square of the digits.
    let max = (limits::SERIES_DIGITS.pow(2) / (digits as u64).pow(2).max(1)).min(limits::SERIES);
    if series as u64 > max {
        return Err(format!(
            "at {digits} digits, it has more functions and fractional powers than the limit of {max}"
        ));
    }
    let operations = text.matches(['+', '-', '*', '/', '^', '(', '√']).count() as u64;
    let max = limits::OPERATION_DIGITS / digits.max(1) as u64;
    if operations > max {
        return Err(format!("at {digits} digits, it has more operations than the limit of {max}"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_slow_is_counted() {
        for (text, series) in [
            ("1e5 + 2.5E-3 + 1.e+2 + sqrt(2) * pi", 0),
            ("2^3 + 10^-500 + 2 ** (-7) + ease(t)", 0),
            ("2COS(1) + e + ln(2)", 3),
            ("2^.5 + 2^0.5 + 2^(1/3) + 2**t + 2^1e-1", 10),
            ("zoom(4, 1e-9, t)", 2),
        ] {
            assert_eq!(series_in(text), series, "{text}");
        }
    }
}
