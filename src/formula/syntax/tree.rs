//! The syntax tree, and the errors that point into its text.

use crate::error::closest;

/// An error quotes this many characters of the text.
const QUOTED: usize = 24;

/// What is wrong, in words that can follow "the formula cannot be read: ".
pub type Outcome<T> = Result<T, String>;

pub struct Tree<'a> {
    pub form: Form<'a>,
    /// The text from this tree's first token on.
    pub place: &'a str,
}

/// Each operator is the sign in its usual spelling.
pub enum Form<'a> {
    Number(&'a str),
    Name(&'a str),
    /// An operator before or after its operand.
    Unary(&'a str, Box<Tree<'a>>),
    /// An operand, and the operators that act on it in turn, each with its right operand. A long
    /// sum is thus flat, and only nesting, which is limited, makes a walk of the tree recurse.
    Chain(Box<Tree<'a>>, Vec<(&'a str, Tree<'a>)>),
    /// The opening bracket, and what stands between the commas.
    Brackets(&'a str, Vec<Tree<'a>>),
    Call(&'a str, Vec<Tree<'a>>),
    /// The three parts of `a if condition else b`, in that order.
    Conditional(Box<[Tree<'a>; 3]>),
    Assignment(&'a str, Box<Tree<'a>>),
    /// A condition, the statements for when it holds, and those for when it does not.
    Branches(Box<Tree<'a>>, Vec<Tree<'a>>, Vec<Tree<'a>>),
    Loop(Box<Loop<'a>>),
    Function(Box<Function<'a>>),
}

/// The parts of `for counter in range(bounds) while condition { body }`.
pub struct Loop<'a> {
    pub counter: &'a str,
    pub bounds: Vec<Tree<'a>>,
    pub condition: Option<Tree<'a>>,
    pub body: Vec<Tree<'a>>,
}

/// The parts of `name(parameters) = body`.
pub struct Function<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    pub body: Vec<Tree<'a>>,
}

impl Tree<'_> {
    pub fn fault(&self, problem: &str) -> String {
        fault_at(self.place, problem)
    }
}

/// Adds to `problem` the beginning of the text at its `place`.
pub fn fault_at(place: &str, problem: &str) -> String {
    let line = place.lines().next().unwrap_or_default().trim_end_matches(',');
    match line.chars().take(QUOTED).collect::<String>().trim() {
        "" if place.contains('\n') => format!("{problem} at the end of a line"),
        "" => format!("{problem} at the end"),
        quoted => format!("{problem} at `{}`", quoted.escape_debug()),
    }
}

pub fn check_length(text: &str, limit: usize) -> Outcome<()> {
    if text.len() > limit {
        return Err(format!("it is longer than the limit of {limit} characters"));
    }
    Ok(())
}

pub fn check_count(function: &str, wanted: usize, given: usize) -> Outcome<()> {
    if given != wanted {
        return Err(format!("`{function}` takes {wanted} in its brackets, not {given}"));
    }
    Ok(())
}

/// Says what is wrong with a `name`, and offers the one of `known` that it resembles.
pub fn unknown<'a>(name: &str, predicate: &str, known: impl Iterator<Item = &'a str>) -> String {
    let guess =
        closest(name, &Vec::from_iter(known)).map(|name| format!("; did you mean `{name}`?"));
    format!("`{name}` {predicate}{}", guess.unwrap_or_default())
}

/// Returns the value of a [`Form::Number`].
pub fn number(digits: &str) -> Outcome<f64> {
    digits.parse().map_err(|_| format!("`{digits}` is not a number"))
}

pub fn finite_number(digits: &str) -> Outcome<f64> {
    let value = number(digits)?;
    if value.is_finite() { Ok(value) } else { Err(fault_at(digits, "a number is too large")) }
}
