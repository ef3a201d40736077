//! The functions that animations are written with. They keep every digit, as the others do.

use crate::math::big::{self, Big};
use crate::math::expr::{Outcome, Value};

/// Each function, and how it is called.
pub const FORMS: [(&str, &str); 12] = [
    ("min", "min(a, b, ...)"),
    ("max", "max(a, b, ...)"),
    ("clamp", "clamp(x, least, most)"),
    ("lerp", "lerp(from, to, t)"),
    ("ease", "ease(t)"),
    ("ease_in", "ease_in(t)"),
    ("ease_out", "ease_out(t)"),
    ("pingpong", "pingpong(t)"),
    ("zoom", "zoom(from, to, t)"),
    ("pan", "pan(from, to, factor, t)"),
    ("spline", "spline(t, first, second, ...)"),
    ("ramp", "ramp(x, x1, y1, x2, y2, ...)"),
];

/// Calls one of [`FORMS`].
pub fn call(function: &str, arguments: &[Value], digits: usize) -> Outcome {
    let whole = |number: u32| big::with_digits(Big::from(number), digits);
    let unit = |t: &Value| Ok::<Big, String>(t.as_real()?.clone().clamp(whole(0), whole(1)));
    let reals = || arguments.iter().map(Value::as_real).collect::<Result<Vec<&Big>, String>>();
    let real = match (function, arguments) {
        ("min", [_, _, ..]) => reals()?.into_iter().min().cloned().unwrap_or_default(),
        ("max", [_, _, ..]) => reals()?.into_iter().max().cloned().unwrap_or_default(),
        ("clamp", [x, least, most]) => {
            x.as_real()?.max(least.as_real()?).min(most.as_real()?).clone()
        }
        ("lerp", [from, to, t]) => return between(from, to, t),
        ("ease", [t]) => unit(t).map(|t| t.sqr() * (whole(3) - whole(2) * t))?,
        ("ease_in", [t]) => unit(t)?.sqr(),
        ("ease_out", [t]) => unit(t).map(|t| &t * (whole(2) - &t))?,
        ("pingpong", [t]) => {
            let past = t.add(&t.apply("floor")?.negated())?.re;
            whole(2) * (whole(1) - &past).min(past)
        }
        ("zoom", [from, to, t]) => return zoom(from, to, t),
        ("pan", [from, to, factor, t]) => return pan(from, to, factor, t),
        ("spline", [t, keys @ ..]) if keys.len() >= 2 => {
            let place = unit(t)? * whole(keys.len() as u32 - 1);
            let [re, im]: [fn(&Value) -> &Big; 2] = [|key| &key.re, |key| &key.im];
            let along = |part: fn(&Value) -> &Big| {
                spline(&keys.iter().map(part).collect::<Vec<&Big>>(), &place)
            };
            return Value { re: along(re), im: along(im) }.checked();
        }
        ("ramp", [x, points @ ..]) if points.len() >= 2 && points.len() % 2 == 0 => {
            return ramp(x, points.as_chunks().0);
        }
        _ => {
            let form = FORMS.iter().find(|(name, _)| *name == function).map_or("", |form| form.1);
            return Err(format!("`{function}` is written {form}"));
        }
    };
    Value::real(big::with_digits(real, digits)).checked()
}

/// Interpolates by weighing both ends, so that each is met exactly however unlike their sizes are.
fn between(from: &Value, to: &Value, t: &Value) -> Outcome {
    let rest = t.one().add(&t.clone().negated())?;
    from.multiply(&rest)?.add(&to.multiply(t)?)
}

/// Follows straight lines through the `points`, from left to right. It is level beyond the ends.
fn ramp(x: &Value, points: &[[Value; 2]]) -> Outcome {
    let less = |a: &Value, b: &Value| a.add(&b.clone().negated());
    let [mut left, mut from] = points[0].each_ref();
    for [right, to] in &points[1..] {
        if x.as_real()? <= left.as_real()? {
            break;
        }
        if x.as_real()? < right.as_real()? {
            return between(from, to, &less(x, left)?.divide(&less(right, left)?)?);
        }
        left = right;
        from = to;
    }
    Ok(from.clone())
}

/// Changes by the same factor in equal times.
fn zoom(from: &Value, to: &Value, t: &Value) -> Outcome {
    if t.as_real()? == &Big::ONE {
        return Ok(to.clone());
    }
    from.multiply(&to.divide(from)?.power(t)?)
}

/// Returns the centre of a view that shrinks `factor` times, such that one point stays where it is
/// on the screen: the way left to go shrinks as the view does.
fn pan(from: &Value, to: &Value, factor: &Value, t: &Value) -> Outcome {
    let one = t.one();
    if factor.as_real()? == &Big::ONE {
        return between(from, to, t);
    }
    let last = one.divide(factor)?;
    let less_last = |height: &Value| height.add(&last.clone().negated());
    between(to, from, &less_last(&zoom(&one, &last, t)?)?.divide(&less_last(&one)?)?)
}

/// Evaluates a cubic through the keys, at `place` keys from the first. Its slope at a key is the
/// harmonic mean of the rises on either side (Fritsch and Butland, 1984), so it never overshoots.
fn spline(keys: &[&Big], place: &Big) -> Big {
    let last = keys.len() - 2;
    let index = (big::to_f64(&place.floor()) as usize).min(last);
    let rise = |index: usize| keys[index + 1] - keys[index];
    let slope = |key: usize| {
        let before = rise(key.saturating_sub(1));
        let after = rise(key.min(last));
        let product = &before * &after;
        if big::is_zero(&product) || product < Big::ZERO {
            Big::ZERO
        } else {
            (&product + &product) / (before + after)
        }
    };
    let t = place - Big::from(index);
    let rise = rise(index);
    let rest = Big::ONE - &t;
    let bend = (slope(index) - &rise) * &rest - (slope(index + 1) - &rise) * &t;
    keys[index] + &t * (rise + rest * bend)
}

#[cfg(test)]
mod tests {
    use crate::formula::decimal::{Moment, evaluate, evaluate_at};
    use crate::math::big;

    fn at(text: &str, frame: u32, digits: usize) -> String {
        let value = evaluate_at(text, digits, Some(Moment { frame, span: 4, shift: 0.0 })).unwrap();
        big::to_text(&big::with_digits(value.re, digits - 5))
    }

    #[test]
    fn each_function_over_five_frames() {
        let cases = [
            ("t", "0 0.25 0.5 0.75 1"),
            ("frame^2", "1 4 9 16 25"),
            ("lerp(2, -2, t)", "2 1 0 -1 -2"),
            ("ease(t)", "0 0.15625 0.5 0.84375 1"),
            ("ease_in(2t)", "0 0.25 1 1 1"),
            ("ease_out(t)", "0 0.4375 0.75 0.9375 1"),
            ("pingpong(t)", "0 0.5 1 0.5 0"),
            ("clamp(4t, 1, 3) + min(t, 0, 1) * max(1, 2)", "1 1 2 3 3"),
            ("zoom(4, 4e-4000, t)", "4 4e-1000 4e-2000 4e-3000 4e-4000"),
            ("pan(15, 0, 16, t)", "15 7 3 1 0"),
            ("pan(4, 0, 1, t)", "4 3 2 1 0"),
            ("spline(t, 0, 1, 2)", "0 0.5 1 1.5 2"),
            ("spline(t, 0, 8, 0)", "0 5 8 5 0"),
            ("spline(t, 3, 3, 11)", "3 3 3 6 11"),
            ("ramp(frame, 1.5, 2, 2.5, 4, 4.5, 0)", "2 3 3 1 0"),
        ];
        for (text, expected) in cases {
            let values: Vec<_> = (1..=5).map(|frame| at(text, frame, 40)).collect();
            assert_eq!(values.join(" "), expected, "{text}");
        }
    }

    #[test]
    fn a_deep_pan_keeps_every_digit() {
        assert_eq!(at("pan(0, 1, 1e400, t)", 3, 300), format!("0.{}", "9".repeat(200)));
    }

    #[test]
    fn faults_are_named() {
        for (text, cause) in [
            ("2t", "[animation]"),
            ("lerp(1, 2)", "lerp(from, to, t)"),
            ("sin(1, 2)", "one number"),
            ("zoom(0, 1, 0.5)", "zero"),
            ("zoom(1, -1, 0.5)", "positive"),
            ("ease(i)", "real"),
        ] {
            let message = evaluate(text, 40).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
