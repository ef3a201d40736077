//! Expressions such as `1/√12`, `cos(60°)` and `-0.12 + 0.75i`, evaluated to any number of digits.

mod cost;
mod motion;

use dashu_int::IBig;

use super::syntax::Level::{Left, Postfix, Prefix, Right};
use super::syntax::{self, Dialect, Form, Juxtaposition, Tree};
use crate::limits;
use crate::math::big::{self, Big};
use crate::math::expr::{FUNCTIONS, Outcome, Value};

pub use cost::series_in;

const SCENE_NUMBERS: Dialect = Dialect {
    levels: &[
        Left(&["+", "-"]),
        Left(&["*", "/"]),
        Prefix(&["-", "+"]),
        Right(&["^"]),
        Postfix(&["%", "°"]),
        Prefix(&["√"]),
    ],
    spellings: &[("deg", "°")],
    juxtaposition: Juxtaposition::Unambiguous,
    factors: &["pi", "tau", "e", "phi", "i", "t", "frame"],
    groups_digits: true,
    ..Dialect::DEFAULT
};

/// The names that an animation gives values to.
const VARIABLES: [&str; 2] = ["t", "frame"];

/// A frame of an animation, at which t is (`frame` - 1) / `span`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub frame: u32,
    pub span: u32,
    /// This is added to the frame, for the instants of a motion blur.
    pub shift: f64,
}

/// Returns whether `text` depends on the moment.
pub fn is_animated(text: &str) -> bool {
    let mut names = text.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_');
    names.any(|name| VARIABLES.iter().any(|variable| variable.eq_ignore_ascii_case(name)))
}

/// Evaluates `text`, keeping `digits` significant digits throughout.
pub fn evaluate(text: &str, digits: usize) -> Outcome {
    evaluate_at(text, digits, None)
}

/// Evaluates `text` at a moment of an animation.
pub fn evaluate_at(text: &str, digits: usize, moment: Option<Moment>) -> Outcome {
    syntax::check_length(text, limits::DIGITS)?;
    // The cost is told from the text, which must first have one spelling for each sign.
    let text = text.to_lowercase().replace(['−', '–'], "-").replace(['×', '·'], "*");
    let text = text.replace('÷', "/").replace("**", "^").replace('π', " pi ");
    cost::check(&text, digits)?;
    Evaluator { digits, moment }.value(&syntax::parse_expression(&text, &SCENE_NUMBERS)?)
}

struct Evaluator {
    digits: usize,
    moment: Option<Moment>,
}

impl Evaluator {
    fn whole(&self, number: u32) -> Value {
        Value::real(big::with_digits(Big::from(number), self.digits))
    }

    fn shifted(&self, frame: u32, Moment { shift, .. }: Moment) -> Outcome {
        self.whole(frame).add(&Value::real(big::with_digits(big::from_f64(shift), self.digits)))
    }

    fn value(&self, tree: &Tree<'_>) -> Outcome {
        match &tree.form {
            Form::Number(typed) => self.literal(typed, &tree.place[typed.len()..]),
            Form::Name(name) => self.named(name),
            Form::Unary("-", operand) => Ok(self.value(operand)?.negated()),
            Form::Unary("√", operand) => self.value(operand)?.apply("sqrt"),
            Form::Unary("%", operand) => self.value(operand)?.divide(&self.whole(100)),
            Form::Unary("°", operand) => {
                self.value(operand)?.multiply(&self.named("pi")?)?.divide(&self.whole(180))
            }
            Form::Unary(_, operand) => self.value(operand),
            Form::Chain(first, links) => {
                links.iter().try_fold(self.value(first)?, |left, (sign, right)| {
                    let right = self.value(right)?;
                    match *sign {
                        "+" => left.add(&right),
                        "-" => left.add(&right.negated()),
                        "*" => left.multiply(&right),
                        "/" => left.divide(&right),
                        _ => left.power(&right),
                    }
                })
            }
            Form::Brackets(_, items) if let [inner] = &items[..] => self.value(inner),
            Form::Call(name, arguments) => self.call(name, arguments, tree.place),
            _ => Err(tree.fault("brackets must hold one number, with no commas,")),
        }
    }

    /// Returns the value of the number that is `typed` before the `rest` of the text.
    fn literal(&self, typed: &str, rest: &str) -> Outcome {
        let (mantissa, exponent) = match (typed.split_once('e'), rest.strip_prefix('e')) {
            (Some(parts), _) => parts,
            // `2e` is more likely cut short than a product, but in `2exp(1)` the e begins a name.
            (None, Some(after)) if !after.starts_with(char::is_alphabetic) => {
                return Err("the exponent after `e` has no digits".to_owned());
            }
            _ => (typed, "0"),
        };
        let mantissa = mantissa.replace('_', "");
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((&mantissa, ""));
        let significand: IBig = format!("{whole}{fraction}")
            .parse()
            .map_err(|_| format!("`{mantissa}` is not a number"))?;
        let exponent: i32 = exponent.parse().unwrap_or(i32::MAX);
        let exact = Big::from_parts(significand, exponent as isize - fraction.len() as isize);
        Value::real(big::with_digits(exact, self.digits)).checked()
    }

    fn named(&self, name: &str) -> Outcome {
        let known = functions().chain(SCENE_NUMBERS.factors.iter().copied());
        match name {
            "pi" => Ok(Value::real(Big::pi(self.digits))),
            "tau" => Value::real(Big::pi(self.digits)).multiply(&self.whole(2)),
            "e" => self.whole(1).apply("exp"),
            "phi" => self.whole(5).apply("sqrt")?.add(&self.whole(1))?.divide(&self.whole(2)),
            "i" => Ok(Value { re: self.whole(0).re, im: self.whole(1).re }),
            "nan" | "inf" | "infinity" => Err("it is not a finite number".to_owned()),
            "frame" if let Some(moment) = self.moment => self.shifted(moment.frame, moment),
            "t" if let Some(moment) = self.moment => {
                self.shifted(moment.frame - 1, moment)?.divide(&self.whole(moment.span))
            }
            _ if VARIABLES.contains(&name) => Err(format!(
                "`{name}` needs an [animation] with its `frames`, and has a value only in other tables"
            )),
            _ if functions().any(|function| function == name) => {
                Err(format!("`{name}` needs brackets, as in {name}(2)"))
            }
            _ => Err(syntax::unknown(name, "is not a number, a constant or a function", known)),
        }
    }

    fn call(&self, function: &str, arguments: &[Tree<'_>], place: &str) -> Outcome {
        if !functions().any(|known| known == function) {
            return Err(syntax::unknown(function, "is no function", functions()));
        }
        let inside = place.split_once('(').and_then(|(_, after)| after.split(')').next());
        if ["sin", "cos", "tan"].contains(&function)
            && let Some(Ok(angle @ (7.. | ..=-7))) = inside.map(|text| text.trim().parse::<i32>())
        {
            return Err(format!(
                "{function} takes radians: write {function}({angle}deg) for degrees"
            ));
        }
        let arguments: Vec<Value> =
            arguments.iter().map(|argument| self.value(argument)).collect::<Result<_, _>>()?;
        match arguments.as_slice() {
            _ if !FUNCTIONS.contains(&function) => motion::call(function, &arguments, self.digits),
            [argument] => argument.apply(function),
            _ => Err(format!("`{function}` takes one number, and a number has no commas")),
        }
    }
}

fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.into_iter().chain(motion::FORMS.map(|form| form.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(text: &str) -> (f64, f64) {
        let value = evaluate(text, 40).unwrap();
        (big::to_f64(&value.re), big::to_f64(&value.im))
    }

    #[test]
    fn real_expressions() {
        let cases = [
            ("1/3", 1.0 / 3.0),
            ("1/√12", 12f64.sqrt().recip()),
            ("sqrt(3)/6", 3f64.sqrt() / 6.0),
            ("3√3/2", 1.5 * 3f64.sqrt()),
            ("−.5", -0.5),
            ("-2^2", -4.0),
            ("2^-2", 0.25),
            ("2^3^2", 512.0),
            ("8^(1/3)", 2.0),
            ("1 - 2 - 3", -4.0),
            ("1_000", 1000.0),
            ("85%", 0.85),
            ("cos(60°) + sin(30 deg)", 1.0),
            ("2π", std::f64::consts::TAU),
            ("ln(e) * 1E2", 100.0),
            ("phi^2 - phi", 1.0),
            ("0^0 + sqrt(0) + sin(0) + exp(0) + floor(-0.5)", 1.0),
        ];
        for (text, expected) in cases {
            assert!((plain(text).0 - expected).abs() <= 4e-16 * expected.abs(), "{text}");
        }
    }

    #[test]
    fn complex_expressions() {
        assert_eq!(plain("-0.12 + 0.75i"), (-0.12, 0.75));
        assert_eq!(plain("(1+i)^2"), (0.0, 2.0));
        assert_eq!(plain("1/i"), (0.0, -1.0));
        let (re, im) = plain("2exp(i*60deg)");
        assert!((re - 1.0).abs() < 1e-15 && (im - 3f64.sqrt()).abs() < 1e-15);
    }

    #[test]
    fn digits_survive() {
        let value = evaluate("1 + 1e-900 - 1", 1000).unwrap();
        assert_eq!(big::to_text(&value.re), "1e-900");
    }

    #[test]
    fn faults_are_named() {
        let deep = format!("{}1", "(".repeat(100));
        let cases = [
            ("1/0", "zero"),
            ("0^-1", "zero"),
            ("sqrt(-1)", "negative"),
            ("ln(0)", "positive"),
            ("1/2√3", "two ways"),
            ("sqr(3)", "sqrt"),
            ("cos(60)", "60deg"),
            ("0,5", "commas"),
            ("1 2", "out of place"),
            ("NaN", "finite"),
            ("1.2.3", "not a number"),
            ("10^10^10", "limit"),
            ("1e99999999999", "limit"),
            ("exp(1e30)", "limit"),
            ("sin(1e900)", "too large"),
            ("", "missing"),
            (deep.as_str(), "limit of 64"),
        ];
        for (text, cause) in cases {
            let message = evaluate(text, 40).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
