//! Which of a palette's colours Fractint gives to each count, where `logmap`, `ranges` or
//! `potential` chooses it.

use std::f64::consts::LN_2;

use crate::scene::Setting;

/// `ranges` tells no higher counts apart.
const MAX_RANGE: u32 = 32_766;

/// More bands than this cannot each have their own colour in a scene.
const MAX_BANDS: usize = 1024;

/// The count at which a band begins, and its colour's index.
pub type Band = (f64, usize);

/// Returns the index of each count under `logmap`, for a screen of so many `colors`.
pub fn logmap(value: f64, maxiter: f64, colors: f64, release: f64) -> impl Fn(f64) -> usize {
    let first = if value.abs() > 1.0 { value.abs().min(maxiter - 1.0) } else { 0.0 };
    let spare = if first > 0.0 { 1.0 } else { 0.0 };
    move |count| {
        let above = count - first;
        let span = maxiter - first;
        let index = if value == -1.0 {
            ((colors - 1.0) / maxiter.ln() * count.ln()).floor() + 1.0
        } else if value < 0.0 {
            let scale = (colors - 2.0) / span.sqrt();
            // The curve is steeper at first than one colour for each count, which it is held to.
            if above <= (scale * scale).floor() {
                above.max(0.0) + 1.0
            } else {
                (scale * above.sqrt()).floor() + 1.0
            }
        } else {
            let scale = (colors - 1.0 - spare) / span.ln();
            if above <= 1.0 {
                1.0
            } else if above / above.ln() <= scale {
                above + if release < 2002.0 { spare } else { 0.0 }
            } else {
                (scale * above.ln()).floor() + 1.0
            }
        };
        index as usize
    }
}

/// Returns the bands of the counts from 1 to `last`, whose `index` never falls.
pub fn of_rising(index: &dyn Fn(f64) -> usize, last: f64) -> Vec<Band> {
    let mut bands = Vec::new();
    let mut count = 1.0;
    while count <= last && bands.len() < MAX_BANDS {
        let own = index(count);
        bands.push((count, own));
        let mut beyond = last + 1.0;
        while beyond - count > 1.0 {
            let middle = ((count + beyond) / 2.0).floor();
            if index(middle) > own {
                beyond = middle;
            } else {
                count = middle;
            }
        }
        count = beyond;
    }
    bands
}

/// Reads `ranges`, each number of which is the last count of a colour. A negative one is the width
/// of the stripes, in two colours, of the range that follows. Returns `None` if there are too many
/// bands, or if `ranges` is no such list.
pub fn of_ranges(setting: &Setting, maxiter: f64) -> Option<Vec<Band>> {
    let numbers: Option<Vec<i32>> =
        setting.value.split('/').map(|word| word.parse().ok()).collect();
    let mut numbers = numbers?.into_iter().peekable();
    let max = (maxiter as u32).min(MAX_RANGE);
    let mut bands = Vec::new();
    let mut count = 0;
    let mut index = 0;
    while let Some(number) = numbers.next() {
        let width = (number < 0).then_some(number.unsigned_abs());
        let last = if width.is_some() { numbers.next()? } else { number };
        let last = if numbers.peek().is_some() { last.unsigned_abs().min(max) } else { max };
        let starts = (count..=last).step_by(width.unwrap_or(u32::MAX) as usize);
        bands.extend(starts.enumerate().map(|(at, start)| (f64::from(start), index + at % 2)));
        count = count.max(last + 1);
        index += if width.is_some() { 2 } else { 1 };
    }
    // No count is 0, so a band that has only that one is never seen.
    if bands.get(1).is_some_and(|(start, _)| *start <= 1.0) {
        bands.remove(0);
    }
    (bands.len() <= MAX_BANDS).then_some(bands)
}

/// Returns the bands of `potential`, in frond's smooth counts s of z² + c. The index is `top` - 1
/// less `slope` times the root of the potential, which is ln 2 times 2^(1 - s).
pub fn of_potential(top: f64, slope: f64) -> Vec<Band> {
    // Fractint works in f32, which cannot tell so small a gap from none.
    const MIN_GAP: f64 = 1e-5;
    let band = |index: usize| {
        let gap = (top - 1.0 - index as f64).max(MIN_GAP);
        (1.0 - ((gap / slope).powi(2) / LN_2).log2(), index)
    };
    (1..(top as usize).clamp(2, 256)).map(band).collect()
}
