//! The one lexer, parser and syntax tree of every language of expressions that frond reads.
//!
//! Each language is a [`Dialect`]: a table that stands beside the code that gives its tree a
//! meaning.

mod dialect;
mod lexer;
mod parser;
mod tree;

pub use dialect::{COMPARISONS, Dialect, Juxtaposition, Level, Statements};
pub use lexer::{Lexer, Token, is_in_name};
pub use parser::{parse_expression, parse_statements};
pub use tree::{Form, Function, Loop, Outcome, Tree};
pub use tree::{check_count, check_length, finite_number, number, unknown};
