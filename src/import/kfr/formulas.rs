//! Kalles Fraktaler's types and hybrid formulas, each as the f of f(z) + c in frond's language.

use glam::dvec2;

use crate::error::Result;
use crate::import::draft::viewport::pair;
use crate::import::draft::{Feature, whole_power};
use crate::import::settings::{FileSettings, KeyedNumbers};

/// The types that change the signs in z^p = (u, v), some by those of z = (x, y). Each has its
/// `FractalType`, and its power unless `Power` gives that.
const SIGNED: [(u32, Option<u32>, &str); 37] = [
    (2, None, "abs(u), abs(v)"),
    (3, None, "abs(u), v"),
    (5, Some(2), "abs(u), -v"),
    (6, Some(2), "u, -v * sg(x)"),
    (7, Some(2), "u, -v * sg(y)"),
    (8, Some(2), "abs(u), -v * sg(x)"),
    (9, Some(2), "abs(u), -v * sg(y)"),
    (10, Some(3), "u * sg(x), -abs(v)"),
    (11, Some(3), "u * sg(x), v"),
    (12, Some(3), "u, v * sg(y)"),
    (13, Some(3), "u, abs(v)"),
    (14, Some(3), "u * sg(x), -abs(v) * sg(y)"),
    (15, Some(4), "u, v * sg(y)"),
    (16, Some(4), "u, v * sg(x)"),
    (17, Some(4), "u, -v * sg(x)"),
    (18, Some(4), "abs(u), v * sg(y)"),
    (19, Some(4), "abs(u), v * sg(x)"),
    (20, Some(4), "abs(u), -v * sg(x)"),
    (21, Some(4), "u, abs(v)"),
    (22, Some(4), "abs(u), -v"),
    (23, Some(4), "u, -abs(v) * sg(x * y)"),
    (24, Some(4), "u, abs(v) * sg(x * y)"),
    (25, Some(4), "abs(u), -abs(v) * sg(x * y)"),
    (26, Some(4), "abs(u), abs(v) * sg(x * y)"),
    (27, Some(5), "u * sg(x), v"),
    (28, Some(5), "u * sg(x), -v"),
    (29, Some(5), "abs(u), -v"),
    (30, Some(5), "u * sg(x), -abs(v)"),
    (31, Some(5), "u * sg(x), -abs(v) * sg(y)"),
    (32, Some(5), "u * sg(x), abs(v) * sg(y)"),
    (34, Some(4), "u, abs(v) * sg(x)"),
    (35, Some(4), "u, -abs(v) * sg(y)"),
    (36, Some(4), "u, abs(v) * sg(y)"),
    (37, Some(4), "abs(u), abs(v) * sg(x)"),
    (38, Some(4), "abs(u), -abs(v) * sg(y)"),
    (39, Some(4), "abs(u), abs(v) * sg(y)"),
    (41, Some(2), "u - abs(x), abs(v) - abs(y)"),
];

const SHIP: &str = "(abs(re(z)), abs(im(z)))";

/// Returns the formula, and the key that chose it.
pub fn read(settings: &FileSettings) -> Result<(String, Feature)> {
    let (formula, key) = match settings.get("HybridFormula") {
        Some(given) if settings.is_set("UseHybridFormula")? => {
            (hybrid(&given.value), "HybridFormula")
        }
        _ => (of_type(settings)?, "FractalType"),
    };
    let feature = feature(settings, key);
    Ok((formula.ok_or_else(|| feature.refused())?, feature))
}

/// Names a key with its value, as a `.kfr` writes them.
pub fn feature(settings: &FileSettings, key: &str) -> Feature {
    Feature::of(&format!("{key}: {}", settings.text(key)), &settings.place(key))
}

/// Returns the formula of `FractalType`, or `None` if frond has none for it.
fn of_type(settings: &FileSettings) -> Result<Option<String>> {
    let kind = settings.number_or("FractalType", 0.0)?;
    let Some(kind) = (0..=71).find(|known| f64::from(*known) == kind) else { return Ok(None) };
    let power = || whole_power(settings.decimal_or("Power", 2.0)?);
    if let Some((_, own, parts)) = SIGNED.into_iter().find(|(known, ..)| *known == kind) {
        let power = own.map_or_else(power, Ok)?;
        let names = format!("x = re(z); y = im(z); u = re(z^{power}); v = im(z^{power})");
        return Ok(Some(format!("{names}\n({parts})")));
    }
    let a = pair(dvec2(settings.number_or("FactorAR", 1.0)?, settings.number_or("FactorAI", 0.0)?));
    let general = |sign: char, product: &str| {
        format!(
            "x = re(z); y = im(z); a = {a}\n(x^2 {sign} y^2, 2 * re(a) * {product} + im(a) * x^2)"
        )
    };
    let moth = |(plain, folded): (u32, u32)| format!("z^{plain} * {SHIP}^{folded}");
    let sign = |is_plus: bool| if is_plus { '+' } else { '-' };
    Ok(match kind {
        0 => Some(format!("z^{}", power()?)),
        1 => Some(format!("{SHIP}^{}", power()?)),
        4 if power()? == 3 => Some("-conj(z)^3".to_owned()),
        4 => Some(format!("conj(z)^{}", power()?)),
        33 => Some(moth((2, 2))),
        40 => Some(moth((3, 3))),
        42 | 43 => Some(format!("{a} * z^2 {} z^3", sign(kind == 42))),
        44 => Some("2 * z^2 - z^3".to_owned()),
        45..=50 => Some(format!("{a} * z^2 {} z^{}", sign(kind % 2 == 1), 4 + (kind - 45) / 2)),
        51 => Some("z^2 * (abs(re(z^2)), abs(im(z^2)))".to_owned()),
        52 | 53 => Some(general(sign(kind == 53), "x * y")),
        54..=68 => {
            let mut splits =
                (2..=6).flat_map(|sum| (1..sum).map(move |plain| (plain, sum - plain)));
            splits.nth(kind as usize - 54).map(moth)
        }
        69 | 70 => Some(general(sign(kind == 70), "abs(x * y)")),
        // The Omnibrot, type 71, divides by the first z unless it is given a seed.
        _ => (settings.is_set("SeedR")? || settings.is_set("SeedI")?)
            .then(|| format!("z^2 * exp(2 * {a} / z)")),
    })
}

/// Translates a hybrid, which is written `loop/repeats|line|line/repeats|...`. One with a single
/// group of lines is an ordinary formula, in which each line acts on the result of the one before.
/// Returns `None` for any other.
fn hybrid(text: &str) -> Option<String> {
    let (_, lines) = text.strip_prefix("0/")?.split_once('|')?;
    let line = |line: &str| {
        let [first, second, mode] = line.split(';').collect::<Vec<&str>>().try_into().ok()?;
        let sign = ["+", "-", "*", "/"].get(mode.parse::<usize>().ok()?)?;
        Some(format!("w = ({}) {sign} ({})\n", operator(first)?, operator(second)?))
    };
    Some(format!("w = z\n{}w", lines.split('|').map(line).collect::<Option<String>>()?))
}

/// Translates one operand of a hybrid's line. Its numbers say whether x and y lose their signs and
/// whether each is negated, and then give a power and a complex factor.
fn operator(text: &str) -> Option<String> {
    let number = |word: &str| word.parse::<f64>().ok().filter(|number| number.is_finite());
    let numbers: Vec<f64> = text.split(',').map(number).collect::<Option<_>>()?;
    let [abs_x, abs_y, neg_x, neg_y, power, re, im] = numbers.try_into().ok()?;
    let part = |name: &str, abs: f64, neg: f64| {
        let sign = if neg != 0.0 { "-" } else { "" };
        if abs != 0.0 { format!("{sign}abs({name}(w))") } else { format!("{sign}{name}(w)") }
    };
    let x = part("re", abs_x, neg_x);
    let y = part("im", abs_y, neg_y);
    Some(format!("{} * ({x}, {y})^({})", pair(dvec2(re, im)), power.trunc()))
}
