//! Expressions such as `1/√12`, `cos(60°)` and `-0.12 + 0.75i`, evaluated to any number of digits.

mod cost;
mod motion;
mod value;

use dashu_int::IBig;

use super::big::{self, Big};
use crate::error::closest;
use crate::limits;

pub use cost::series_in;
pub use value::{Outcome, Value};

const CONSTANTS: [&str; 5] = ["pi", "tau", "e", "phi", "i"];

/// The names that an animation gives values to.
const VARIABLES: [&str; 2] = ["t", "frame"];

/// A frame of an animation, at which t is (`frame` - 1) / `span`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub frame: u32,
    pub span: u32,
    /// Added to the frame, for the instants of a motion blur.
    pub shift: f64,
}

/// Whether `text` depends on the moment.
pub fn is_animated(text: &str) -> bool {
    let mut names = text.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '_');
    names.any(|name| VARIABLES.iter().any(|variable| variable.eq_ignore_ascii_case(name)))
}

/// Evaluates `text`, keeping `digits` significant digits throughout.
pub fn evaluate(text: &str, digits: usize) -> Outcome {
    evaluate_at(text, digits, None)
}

/// [`evaluate`] at a moment of an animation.
pub fn evaluate_at(text: &str, digits: usize, moment: Option<Moment>) -> Outcome {
    if text.len() > limits::DIGITS {
        return Err(format!("it is longer than the limit of {} characters", limits::DIGITS));
    }
    let text = text.to_lowercase().replace(['−', '–'], "-").replace(['×', '·'], "*");
    let text = text.replace('÷', "/").replace("**", "^").replace('π', " pi ");
    cost::check(&text, digits)?;
    let mut parser = Parser { rest: &text, digits, moment, depth: 0 };
    let value = parser.sum()?;
    match parser.peek() {
        None => Ok(value),
        Some(',') => Err("a number has no commas: write 0.5 or 1_000".to_owned()),
        Some(other) => Err(format!("`{}` is out of place", other.escape_debug())),
    }
}

struct Parser<'a> {
    rest: &'a str,
    digits: usize,
    moment: Option<Moment>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c: char| !wanted(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Outcome) -> Outcome {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(format!("it nests deeper than the limit of {}", limits::NESTING));
        }
        let outcome = rule(self);
        self.depth -= 1;
        outcome
    }

    fn whole(&self, number: u32) -> Value {
        Value::real(big::with_digits(Big::from(number), self.digits))
    }

    fn sum(&mut self) -> Outcome {
        let mut value = self.product()?;
        loop {
            if self.eat("+") {
                value = value.add(&self.product()?)?;
            } else if self.eat("-") {
                value = value.add(&self.product()?.negated())?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Outcome {
        let mut value = self.signed()?;
        let mut after_division = false;
        loop {
            if self.eat("*") {
                (value, after_division) = (value.multiply(&self.signed()?)?, false);
            } else if self.eat("/") {
                (value, after_division) = (value.divide(&self.signed()?)?, true);
            } else if self.peek().is_some_and(|c| c.is_ascii_alphabetic() || "(√".contains(c)) {
                if after_division {
                    return Err("`a/bc` can be read two ways: write a/(b*c) or a/b*c".to_owned());
                }
                value = value.multiply(&self.power()?)?;
            } else {
                return Ok(value);
            }
        }
    }

    fn signed(&mut self) -> Outcome {
        if self.eat("-") {
            Ok(self.nested(Self::signed)?.negated())
        } else if self.eat("+") {
            self.nested(Self::signed)
        } else {
            self.power()
        }
    }

    fn power(&mut self) -> Outcome {
        let mut value = self.atom()?;
        if self.eat("%") {
            value = value.divide(&self.whole(100))?;
        } else if self.eat("°") || self.eat("deg") {
            value = value.multiply(&Value::real(Big::pi(self.digits)))?.divide(&self.whole(180))?;
        }
        if self.eat("^") { value.power(&self.nested(Self::signed)?) } else { Ok(value) }
    }

    fn atom(&mut self) -> Outcome {
        if self.eat("(") {
            let value = self.nested(Self::sum)?;
            return if self.eat(")") { Ok(value) } else { Err("a `)` is missing".to_owned()) };
        }
        if self.eat("√") {
            return self.nested(Self::atom)?.apply("sqrt");
        }
        match self.peek() {
            Some('0'..='9' | '.') => self.literal(),
            Some('a'..='z') => self.name(),
            Some(other) => Err(format!("expected a number, found `{}`", other.escape_debug())),
            None => Err("a number is missing at the end".to_owned()),
        }
    }

    fn literal(&mut self) -> Outcome {
        let mantissa = self.take_while(|c| c.is_ascii_digit() || "._".contains(c)).replace('_', "");
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((&mantissa, ""));
        let significand: IBig = format!("{whole}{fraction}")
            .parse()
            .map_err(|_| format!("`{mantissa}` is not a number"))?;
        let mut exponent: i32 = 0;
        // In 2exp(1) and 2ease(t), the e begins a name.
        if let Some(rest) =
            self.rest.strip_prefix('e').filter(|rest| !rest.starts_with(char::is_alphabetic))
        {
            self.rest = rest.strip_prefix(['+', '-']).unwrap_or(rest);
            match self.take_while(|c| c.is_ascii_digit()) {
                "" => return Err("the exponent after `e` has no digits".to_owned()),
                digits => exponent = digits.parse().unwrap_or(i32::MAX),
            }
            exponent *= if rest.starts_with('-') { -1 } else { 1 };
        }
        let exact = Big::from_parts(significand, exponent as isize - fraction.len() as isize);
        Value::real(big::with_digits(exact, self.digits)).checked()
    }

    fn name(&mut self) -> Outcome {
        let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        let functions = || value::FUNCTIONS.into_iter().chain(motion::FORMS.map(|form| form.0));
        match name {
            "pi" => Ok(Value::real(Big::pi(self.digits))),
            "tau" => Value::real(Big::pi(self.digits)).multiply(&self.whole(2)),
            "e" => self.whole(1).apply("exp"),
            "phi" => self.whole(5).apply("sqrt")?.add(&self.whole(1))?.divide(&self.whole(2)),
            "i" => Ok(Value { re: self.whole(0).re, im: self.whole(1).re }),
            "nan" | "inf" | "infinity" => Err("it is not a finite number".to_owned()),
            _ if VARIABLES.contains(&name) => match self.moment {
                Some(Moment { frame, span, shift }) => {
                    let shift = Value::real(big::with_digits(big::from_f64(shift), self.digits));
                    match name {
                        "frame" => self.whole(frame).add(&shift),
                        _ => self.whole(frame - 1).add(&shift)?.divide(&self.whole(span)),
                    }
                }
                None => Err(format!(
                    "`{name}` needs an [animation] with its `frames`, and has a value only in other tables"
                )),
            },
            _ if functions().any(|function| function == name) => self.call(name),
            _ => Err(match closest(name, &functions().chain(CONSTANTS).collect::<Vec<&str>>()) {
                Some(meant) => format!("`{name}` is unknown; did you mean `{meant}`?"),
                None => format!("`{name}` is not a number, a constant or a function"),
            }),
        }
    }

    fn call(&mut self, function: &str) -> Outcome {
        if self.peek() != Some('(') {
            return Err(format!("`{function}` needs brackets, as in {function}(2)"));
        }
        let bare =
            self.rest[1..].split(')').next().and_then(|text| text.trim().parse::<i32>().ok());
        if let ("sin" | "cos" | "tan", Some(angle @ (7.. | ..=-7))) = (function, bare) {
            return Err(format!(
                "{function} takes radians: write {function}({angle}deg) for degrees"
            ));
        }
        self.eat("(");
        let mut arguments = vec![self.nested(Self::sum)?];
        while self.eat(",") {
            arguments.push(self.nested(Self::sum)?);
        }
        match arguments.as_slice() {
            _ if !self.eat(")") => Err("a `)` is missing".to_owned()),
            _ if !value::FUNCTIONS.contains(&function) => {
                motion::call(function, &arguments, self.digits)
            }
            [argument] => argument.apply(function),
            _ => Err(format!("`{function}` takes one number, and a number has no commas")),
        }
    }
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
