//! The lists in a program's source, in whatever language.
//!
//! Comments are blanked out first. Every pair of brackets that holds more than one value then
//! becomes a list, which is named after the variable or the key that it is given to. Commas,
//! semicolons and line ends separate its values.

use std::ops::Range;

use super::cells::Cell;
use crate::formula::syntax::is_in_name;
use crate::limits;

/// What a pair of brackets holds, or the whole text.
#[derive(Default)]
pub struct List {
    pub span: Range<usize>,
    /// The variable or the key that it is given to.
    pub name: String,
    pub values: Vec<Value>,
    pub lists: Vec<List>,
    pub is_closed: bool,
}

pub struct Value {
    pub key: Option<String>,
    pub cell: Cell,
    pub is_quoted: bool,
    pub span: Range<usize>,
    /// Whether a line or a semicolon ends before it.
    pub begins_line: bool,
}

impl List {
    pub fn numbers(&self) -> usize {
        self.values.iter().filter(|value| value.cell.number.is_ok()).count()
    }

    /// Returns `None` if brackets nest past the limit.
    pub fn parse(text: &str) -> Option<Self> {
        BracketParser { text: &uncommented(text), at: 0 }.list(0)
    }
}

/// Returns the length of the string that `rest` begins with, if it ends on its line.
fn string_length(rest: &str) -> Option<usize> {
    let quote = rest.chars().next().filter(|quote| "\"'".contains(*quote))?;
    let end = rest[1..].find([quote, '\n'])? + 1;
    rest[end..].starts_with(quote).then_some(end + 1)
}

/// Turns comments into spaces, so that all else keeps its place.
fn uncommented(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(letter) = text[kept.len()..].chars().next() {
        let rest = &text[kept.len()..];
        let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let is_percent = kept.ends_with(|before: char| before.is_ascii_digit());
        let comment = match letter {
            '/' if rest.starts_with("/*") => through("*/"),
            // MATLAB continues a line in this way.
            '.' if rest.starts_with("...\n") => 4,
            '%' if is_percent => 0,
            '#' | '%' => rest.find('\n').unwrap_or(rest.len()),
            _ if rest.starts_with("//") || rest.starts_with("-- ") => {
                rest.find('\n').unwrap_or(rest.len())
            }
            _ => 0,
        };
        if comment > 0 {
            kept.extend(std::iter::repeat_n(' ', comment));
        } else {
            kept += &rest[..string_length(rest).unwrap_or(letter.len_utf8())];
        }
    }
    kept
}

struct BracketParser<'a> {
    text: &'a str,
    at: usize,
}

impl BracketParser<'_> {
    /// Reads up to the closing bracket.
    fn list(&mut self, depth: usize) -> Option<List> {
        if depth > limits::NESTING {
            return None;
        }
        let mut list = List::default();
        let first = self.at;
        let mut start = first;
        let mut begins_line = true;
        // Whether the item has a list in it, and so is no value.
        let mut holds_list = false;
        loop {
            let at = self.at;
            let rest = &self.text[self.at..];
            let letter = rest.chars().next();
            self.at += string_length(rest).or(letter.map(char::len_utf8)).unwrap_or(0);
            match letter {
                Some(open @ ('(' | '[' | '{')) => {
                    let inner = self.list(depth + 1)?;
                    // The brackets of sqrt(3) and of a[3] make no list.
                    let is_lone = inner.lists.is_empty() && inner.values.len() <= 1;
                    let before = &self.text[start..at];
                    if !is_lone || open != '(' && before.trim_end().ends_with(['=', ':']) {
                        list.lists.push(List { name: name(before), ..inner });
                        start = self.at;
                        holds_list = true;
                    }
                }
                None | Some(',' | ';' | '\n' | ')' | ']' | '}') => {
                    let count = list.values.len();
                    let follows_comma = self.text[..start].ends_with(',');
                    if !std::mem::take(&mut holds_list) {
                        let is_gap = follows_comma && letter == Some(',');
                        // A gap between commas must not shift the numbers after it.
                        if is_gap && self.text[start..at].trim().is_empty() {
                            let empty = self.value(None, &self.text[at..at], begins_line);
                            list.values.push(Value { span: at..at + 1, ..empty });
                        }
                        self.push_values(&mut list.values, start..at, begins_line);
                    }
                    begins_line = begins_line && count == list.values.len() || letter != Some(',');
                    start = self.at;
                    list.is_closed = matches!(letter, Some(')' | ']' | '}'));
                    if letter.is_none() || list.is_closed && depth > 0 {
                        return Some(List { span: first..at, ..list });
                    }
                }
                _ => {}
            }
        }
    }

    /// Makes a value of `text`, which is a slice of the source.
    fn value(&self, key: Option<&str>, text: &str, begins_line: bool) -> Value {
        let start = text.as_ptr().addr() - self.text.as_ptr().addr();
        Value {
            key: key.map(|key| key.trim().trim_matches(['"', '\'', '.']).to_owned()),
            cell: Cell::of_code(text),
            is_quoted: text.starts_with(['"', '\'']),
            span: start..start + text.len(),
            begins_line,
        }
    }

    /// Adds the values of one item. MATLAB and numpy's output separate numbers by spaces alone.
    fn push_values(&self, values: &mut Vec<Value>, span: Range<usize>, begins_line: bool) {
        let item = self.text[span].trim();
        let after_string = string_length(item).unwrap_or(0);
        let is_operator =
            |word: &str| word.ends_with(['+', '-', '*', '/', '^']) || word.starts_with(['*', '/']);
        if let Some(at) = item[after_string..].find([':', '=']).map(|at| at + after_string) {
            let text = item[at + 1..].trim_start_matches('>').trim();
            values.push(self.value(Some(&item[..at]), text, begins_line));
        } else if after_string > 0 || item.split_whitespace().any(is_operator) {
            values.push(self.value(None, item, begins_line));
        } else {
            let words = item.split_whitespace().enumerate();
            values.extend(
                words.map(|(index, word)| self.value(None, word, begins_line && index == 0)),
            );
        }
    }
}

/// Returns the last word before `=` or `:`, as in `double a[4] =`.
fn name(before: &str) -> String {
    let (target, _) = before.split_once(['=', ':']).unwrap_or_default();
    let name = target
        .rsplit(|letter| !is_in_name(letter))
        .find(|word| word.starts_with(char::is_alphabetic));
    name.unwrap_or_default().to_owned()
}
