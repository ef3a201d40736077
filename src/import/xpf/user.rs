//! From XaoS's typed formulas to frond's.
//!
//! XaoS's values are all complex, its names have no case, `*` may be left out, and `^` groups from the
//! left. Each argument of a function gets a name of its own, since a definition may use it several times.

use super::commands::Command;
use crate::error::Result;
use crate::formula::fractint::leading_number;
use crate::import::draft::shortened;
use crate::limits;

/// In frond's language.
const DEFAULT_STEP: &str = "(abs(re(z)), abs(im(z)))^2 + c";

/// A power of 0 is 0, unless it is the power 0.
const POWER: &str = "(1 * (norm(B) == 0) if norm(A) == 0 else A^B)";

/// Each function as a formula in its arguments `A` and `B`.
const FUNCTIONS: [(&str, &str); 28] = [
    ("sin", "sin(A)"),
    ("cos", "cos(A)"),
    ("tan", "tan(A)"),
    ("cot", "1 / tan(A)"),
    ("asin", "-i * ln(i * A + sqrt(1 - A^2))"),
    ("acos", "pi / 2 + i * ln(i * A + sqrt(1 - A^2))"),
    ("atan", "0.5i * ln((1 - i * A) / (1 + i * A))"),
    ("acot", "0.5i * ln((A - i) / (A + i))"),
    ("sinh", "sinh(A)"),
    ("cosh", "cosh(A)"),
    ("tanh", "tanh(A)"),
    ("coth", "1 / tanh(A)"),
    ("exp", "exp(A)"),
    ("log", "ln(A)"),
    ("log10", "log10(A)"),
    ("log2", "ln(A) / ln(2)"),
    ("logn", "ln(B) / ln(A)"),
    ("logcn", "ln(B) / ln(A)"),
    ("pow", POWER),
    ("powi", POWER),
    ("powdc", POWER),
    ("powd", "(1 * (re(B) == 0) if norm(A) == 0 else A^re(B))"),
    ("sqrt", "sqrt(A)"),
    ("inv", "1 / A"),
    ("abs", "abs(A)"),
    ("rabs", "abs(re(A))"),
    ("re", "re(A)"),
    ("im", "im(A)"),
];

const NAMES: [(&str, &str); 9] = [
    ("z", "z"),
    ("c", "c"),
    ("p", "p"),
    ("n", "n"),
    ("i", "i"),
    ("e", "e"),
    ("pi", "pi"),
    ("pi_2", "(pi / 2)"),
    ("pi2", "tau"),
];

/// The statements that end the start, and the step. `p` is the z before, and `n` counts the steps.
pub fn formulas(
    start: Option<&Command<'_>>,
    step: Option<&Command<'_>>,
) -> Result<(String, String)> {
    let first = match start.filter(|start| !start.word().is_empty()) {
        Some(start) => {
            let (statements, value) = translated(start, 's')?;
            format!("\n{statements}z = {value}")
        }
        None => String::new(),
    };
    let (statements, value) = match step {
        Some(step) => translated(step, 't')?,
        None => (String::new(), DEFAULT_STEP.to_owned()),
    };
    Ok((
        format!("p = 0; n = 1; steps = 0{first}"),
        format!("{statements}w = {value}\np = z; steps = steps + 1; n = steps\nw"),
    ))
}

fn translated(command: &Command<'_>, prefix: char) -> Result<(String, String)> {
    translate(command.word(), prefix)
        .map_err(|why| command.place.error(format!("this formula cannot be read: {why}")))
}

/// Some statements, whose names begin with `prefix`, and then an expression.
fn translate(text: &str, prefix: char) -> std::result::Result<(String, String), String> {
    if text.len() > limits::FORMULA_LENGTH {
        return Err(format!(
            "it is longer than the limit of {} characters",
            limits::FORMULA_LENGTH
        ));
    }
    let text: String = text.to_lowercase().replace(';', ",").split_whitespace().collect();
    let text = text.replace('[', "{").replace(']', "}");
    let mut parser = Parser { rest: &text, statements: String::new(), prefix, names: 0, depth: 0 };
    let value = parser.sum()?;
    if !parser.rest.is_empty() {
        return Err(format!("something is out of place at `{}`", shortened(parser.rest)));
    }
    Ok((parser.statements, value))
}

type Parsed = std::result::Result<String, String>;

struct Parser<'a> {
    rest: &'a str,
    statements: String,
    prefix: char,
    names: usize,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: char) -> std::result::Result<(), String> {
        if self.eat(sign) { Ok(()) } else { Err(format!("`{sign}` is missing")) }
    }

    fn sum(&mut self) -> Parsed {
        let mut value = self.product()?;
        while let Some(sign) = ['+', '-'].into_iter().find(|sign| self.eat(*sign)) {
            value += &format!(" {sign} {}", self.product()?);
        }
        Ok(value)
    }

    fn product(&mut self) -> Parsed {
        let mut value = self.power()?;
        loop {
            let sign = ['*', '/'].into_iter().find(|sign| self.eat(*sign));
            let is_implied =
                self.rest.starts_with(|next: char| next.is_alphanumeric() || "({".contains(next));
            if sign.is_none() && !is_implied {
                return Ok(value);
            }
            value += &format!(" {} {}", sign.unwrap_or('*'), self.power()?);
        }
    }

    fn power(&mut self) -> Parsed {
        let mut value = self.atom()?;
        while self.eat('^') {
            let exponent = self.atom()?;
            value = match exponent.parse::<u8>() {
                Ok(1..=64) => format!("({value}^{exponent})"),
                _ => self.call(POWER, &[value, exponent]),
            };
        }
        Ok(value)
    }

    /// Every recursion passes through here.
    fn atom(&mut self) -> Parsed {
        if self.depth >= limits::NESTING {
            return Err(format!("it is nested past the limit of {}", limits::NESTING));
        }
        self.depth += 1;
        let value = self.bare_atom();
        self.depth -= 1;
        value
    }

    fn bare_atom(&mut self) -> Parsed {
        if self.eat('-') {
            return Ok(format!("(-{})", self.atom()?));
        }
        self.eat('+');
        if self.eat('(') {
            let value = self.sum()?;
            return self.expect(')').map(|()| format!("({value})"));
        }
        if self.eat('{') {
            let re = self.atom()?;
            self.expect(',')?;
            let im = self.atom()?;
            return self.expect('}').map(|()| format!("({re}, {im})"));
        }
        if let Some((length, number)) = leading_number(self.rest) {
            self.rest = &self.rest[length..];
            return Ok(number.to_string());
        }
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        let name =
            &self.rest[..self.rest.find(|letter| !is_in_name(letter)).unwrap_or(self.rest.len())];
        self.rest = &self.rest[name.len()..];
        let function = FUNCTIONS.iter().find(|(known, _)| *known == name);
        match (function, NAMES.iter().find(|(known, _)| *known == name)) {
            (_, Some((_, own))) => Ok((*own).to_owned()),
            (Some((_, definition)), _) => {
                self.expect('(')?;
                let mut arguments = vec![self.sum()?];
                if definition.contains('B') {
                    self.expect(',')?;
                    arguments.push(self.sum()?);
                }
                self.expect(')').map(|()| self.call(definition, &arguments))
            }
            _ if name.is_empty() => Err("a number, a name or `(` is missing".to_owned()),
            _ => Err(format!("`{}` is not supported", shortened(name))),
        }
    }

    fn call(&mut self, definition: &str, arguments: &[String]) -> String {
        let mut text = format!("({definition})");
        for (letter, argument) in ['A', 'B'].into_iter().zip(arguments) {
            self.names += 1;
            let name = format!("{}{}", self.prefix, self.names);
            // The first argument is made complex. A power stays real if it is, so that a whole one is exact.
            let complex = if letter == 'A' || !definition.contains('^') { " + 0i" } else { "" };
            self.statements += &format!("{name} = {argument}{complex}\n");
            text = text.replace(letter, &name);
        }
        text
    }
}
