//! Numbers for people to read.

/// Three digits and a letter, as in 20M or 1.25G.
pub fn with_prefix(count: f64) -> String {
    let rounded = significant(count, 3);
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, prefix) =
        prefixes.into_iter().find(|(scale, _)| rounded >= *scale).unwrap_or((1.0, ""));
    format!("{}{prefix}", significant(rounded / scale, 3))
}

/// Six digits, with an exponent where that is shorter.
pub fn plain(value: f64) -> String {
    let rounded = significant(value, 6) + 0.0;
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
