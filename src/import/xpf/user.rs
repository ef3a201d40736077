//! From XaoS's typed formulas to frond's.
//!
//! XaoS's values are all complex, its names have no case, `*` may be left out, and `^` groups from
//! the left. Each argument of a function gets a name of its own, since a definition may use it
//! several times.

use super::commands::Command;
use crate::error::Result;
use crate::formula::syntax::Level::{Left, Prefix};
use crate::formula::syntax::{self, Dialect, Form, Juxtaposition, Outcome, Tree};
use crate::import::draft::shortened;
use crate::limits;

/// This is the step of a file that gives none, in frond's language.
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

const XAOS: Dialect = Dialect {
    levels: &[Left(&["+", "-"]), Left(&["*", "/"]), Left(&["^"]), Prefix(&["-", "+"])],
    brackets: &[("(", ")"), ("{", "}")],
    juxtaposition: Juxtaposition::Always,
    factors: &["z", "c", "p", "n", "i", "e", "pi", "pi_2", "pi2"],
    ..Dialect::DEFAULT
};

/// Returns the statements that end the start, and the step. `p` is the z before, and `n` counts the
/// steps.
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

/// Translates a formula into some statements, whose names begin with `prefix`, and an expression.
fn translate(text: &str, prefix: char) -> Outcome<(String, String)> {
    syntax::check_length(text, limits::FORMULA_LENGTH)?;
    let text: String = text.to_lowercase().replace(';', ",").split_whitespace().collect();
    let text = text.replace('[', "{").replace(']', "}");
    let mut translator = Translator { statements: String::new(), prefix, names: 0 };
    let value = translator.text(&syntax::parse_expression(&text, &XAOS)?)?;
    Ok((translator.statements, value))
}

struct Translator {
    statements: String,
    prefix: char,
    names: usize,
}

impl Translator {
    fn text(&mut self, tree: &Tree<'_>) -> Outcome<String> {
        Ok(match &tree.form {
            Form::Number(digits) => syntax::finite_number(digits)?.to_string(),
            Form::Name("pi_2") => "(pi / 2)".to_owned(),
            Form::Name("pi2") => "tau".to_owned(),
            Form::Name(name) if XAOS.factors.contains(name) => (*name).to_owned(),
            Form::Name(name) => self.function(name, &[])?,
            Form::Call(name, arguments) => self.function(name, arguments)?,
            Form::Unary("+", operand) => self.text(operand)?,
            Form::Unary(_, operand) => format!("(-{})", self.text(operand)?),
            Form::Chain(first, links) => {
                links.iter().try_fold(self.text(first)?, |left, (sign, right)| {
                    self.text(right).map(|right| match (*sign, right.parse::<u8>()) {
                        ("^", Ok(1..=64)) => format!("({left}^{right})"),
                        ("^", _) => self.call(POWER, &[left, right]),
                        _ => format!("{left} {sign} {right}"),
                    })
                })?
            }
            Form::Brackets("(", items) if let [inner] = &items[..] => {
                format!("({})", self.text(inner)?)
            }
            Form::Brackets("{", items) if let [re, im] = &items[..] => {
                format!("({}, {})", self.text(re)?, self.text(im)?)
            }
            _ => return Err(tree.fault("round brackets must hold one value, and curly ones two,")),
        })
    }

    fn function(&mut self, name: &str, arguments: &[Tree<'_>]) -> Outcome<String> {
        let Some((_, definition)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            return Err(format!("`{}` is not supported", shortened(name)));
        };
        syntax::check_count(name, 1 + usize::from(definition.contains('B')), arguments.len())?;
        let arguments: Vec<String> =
            arguments.iter().map(|argument| self.text(argument)).collect::<Outcome<_>>()?;
        Ok(self.call(definition, &arguments))
    }

    fn call(&mut self, definition: &str, arguments: &[String]) -> String {
        let mut text = format!("({definition})");
        for (letter, argument) in ['A', 'B'].into_iter().zip(arguments) {
            self.names += 1;
            let name = format!("{}{}", self.prefix, self.names);
            // The first argument is made complex. A power stays real if it is, so that a whole one
            // is exact.
            let complex = if letter == 'A' || !definition.contains('^') { " + 0i" } else { "" };
            self.statements += &format!("{name} = {argument}{complex}\n");
            text = text.replace(letter, &name);
        }
        text
    }
}
