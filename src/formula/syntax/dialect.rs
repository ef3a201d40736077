//! What differs between the languages.

use crate::limits;

pub const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "!="];

pub struct Dialect {
    /// The operators, from those that bind most loosely.
    pub levels: &'static [Level],
    /// Its own ways to type a sign, each with its usual spelling.
    pub spellings: &'static [(&'static str, &'static str)],
    /// The words that are signs, and so cannot be names.
    pub keywords: &'static [&'static str],
    /// Each opening bracket, with the one that closes it.
    pub brackets: &'static [(&'static str, &'static str)],
    pub juxtaposition: Juxtaposition,
    /// The names that multiply a bracket after them. Any other name before a bracket is a call.
    pub factors: &'static [&'static str],
    pub statements: Statements,
    /// Whether a number may be written as `1_000`.
    pub groups_digits: bool,
    pub max_nesting: usize,
    /// The limit on operands and the signs before them.
    pub max_terms: usize,
}

impl Dialect {
    /// A dialect has these values unless it says otherwise.
    pub const DEFAULT: Self = Self {
        levels: &[],
        spellings: &[],
        keywords: &[],
        brackets: &[("(", ")")],
        juxtaposition: Juxtaposition::Never,
        factors: &[],
        statements: Statements::None,
        groups_digits: false,
        max_nesting: limits::NESTING,
        max_terms: usize::MAX,
    };
}

/// Operators that bind equally tightly.
#[derive(Clone, Copy)]
pub enum Level {
    /// They stand between operands, and group from the left.
    Left(&'static [&'static str]),
    /// They group from the right. The right operand may begin with a sign of the level before, as
    /// in `2^-1`.
    Right(&'static [&'static str]),
    /// They do not group, so `a < b < c` is refused.
    Single(&'static [&'static str]),
    Prefix(&'static [&'static str]),
    /// At most one follows an operand.
    Postfix(&'static [&'static str]),
}

/// Where `*` may be left out.
#[derive(Clone, Copy, PartialEq)]
pub enum Juxtaposition {
    Never,
    /// It may be left out between a number and a name. This binds more tightly than a division, so
    /// `1/2x` is 1/(2x).
    Coefficient,
    /// It may be left out before anything but a number, though not after a division.
    Unambiguous,
    /// It may be left out anywhere, and the product binds as `*` does.
    Always,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Statements {
    /// A text is one expression.
    None,
    /// A line break or a `;` ends a statement, and `#` begins a comment. There are loops and
    /// functions.
    Lines,
    /// A comma ends a statement, `if` and `endif` enclose some, and an assignment may stand in
    /// brackets.
    Commas,
}
