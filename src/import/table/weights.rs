//! Telling probabilities by their values.

/// Tables round their probabilities, so a sum may miss its whole by this share.
const ROUNDING: f64 = 0.02;

/// Whether `total` is 1, or 100 per cent.
fn is_whole(total: f64) -> bool {
    [1.0, 100.0].iter().any(|whole| (total / whole - 1.0).abs() <= ROUNDING)
}

/// Whether these are chances, or percentages.
pub fn add_up(values: &[f64]) -> bool {
    values.iter().all(|value| *value > 0.0) && is_whole(values.iter().sum())
}

/// Each map's own chance, if `values` rise to a whole. Many programs compare a random number with those.
pub fn of_running_totals(values: &[f64]) -> Option<Vec<f64>> {
    let [first, .., last] = values else { return None };
    if *first <= 0.0 || !values.is_sorted_by(|a, b| a < b) || !is_whole(*last) || add_up(values) {
        return None;
    }
    // Rounding undoes that of the subtraction, which would make 0.86 - 0.01 no longer 0.85.
    let rise = |pair: &[f64]| ((pair[1] - pair[0]) * 1e12).round() / 1e12;
    Some([*first].into_iter().chain(values.windows(2).map(rise)).collect())
}
