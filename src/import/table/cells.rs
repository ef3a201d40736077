//! Cutting a line into cells, and reading each as a number.

use std::borrow::Cow;

use super::latex;
use crate::error::{Place, Result};
use crate::formula::decimal;
use crate::import::decimal::Decimal;
use crate::limits;
use crate::math::big;
use crate::scene::Node;

pub const LAYOUT: &str =
    "a row is a, b, c, d, e, f and perhaps a weight, for x' = a x + b y + e and y' = c x + d y + f";

pub const ONE_TABLE: &str = "keep one table in a file, with one map in a row";

/// This much of a line is read. It has room for all its cells, and for what LaTeX or padding adds
/// to them.
const MAX_ROW_BYTES: usize = 4 * limits::CELLS * limits::CELL_LENGTH;

const FRACTIONS: [(&str, &str); 10] = [
    ("½", "(1/2)"),
    ("⅓", "(1/3)"),
    ("⅔", "(2/3)"),
    ("¼", "(1/4)"),
    ("¾", "(3/4)"),
    ("⅕", "(1/5)"),
    ("⅙", "(1/6)"),
    ("⅚", "(5/6)"),
    ("⅛", "(1/8)"),
    ("⁄", "/"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Sign(u8),
    /// Two spaces or more, so that one may stand inside a cell.
    Gap,
    Space,
}

pub const SEPARATORS: [Separator; 7] = [
    Separator::Sign(b'&'),
    Separator::Sign(b'|'),
    Separator::Sign(b'\t'),
    Separator::Sign(b';'),
    Separator::Sign(b','),
    Separator::Gap,
    Separator::Space,
];

#[derive(Clone)]
pub struct Cell {
    pub text: String,
    /// The cell as an expression and its value, or why it is no number.
    pub number: std::result::Result<(String, f64), String>,
}

impl Cell {
    pub fn new(text: &str) -> Self {
        let printed = printed(text);
        // This drops Markdown's emphasis, and a spreadsheet's marks for text and for formulas.
        let is_mark =
            |letter: char| letter.is_whitespace() || "*`$\"\u{feff}\u{200b}".contains(letter);
        let text = printed.trim_matches(is_mark).trim_start_matches(['\'', '=']).trim_matches('"');
        // C's rows may be pasted without their braces.
        let float =
            text.strip_suffix('f').filter(|rest| rest.contains('.') && rest.parse::<f64>().is_ok());
        Self { text: text.to_owned(), number: number(float.unwrap_or(text)) }
    }

    /// Drops what only a compiler needs, as in `0.5f` and `Math.sqrt(3)`.
    pub fn of_code(text: &str) -> Self {
        let text = text.trim_matches(['"', '\'']);
        if ["null", "None"].contains(&text) {
            return Self::new("");
        }
        let mut plain = text.replace("**", "^").replace("M_PI", "pi").replace("PI", "pi");
        for noise in ["Math.", "math.", "numpy.", "np.", "_f32", "_f64", "f32", "f64"] {
            plain = plain.replace(noise, "");
        }
        let is_suffix = |at: usize, letter: char| {
            "fFdDL".contains(letter)
                && plain[..at].ends_with(|before: char| before.is_ascii_digit() || before == '.')
                && !plain[at + 1..].starts_with(char::is_alphanumeric)
        };
        let kept = plain.char_indices().filter(|(at, letter)| !is_suffix(*at, *letter));
        let plain: String = kept.map(|(_, letter)| letter).collect();
        let bare = in_brackets(&plain).filter(|inner| inner.parse::<f64>().is_ok());
        Self { text: text.to_owned(), number: number(bare.unwrap_or(&plain)) }
    }

    pub fn value(&self) -> Option<f64> {
        self.number.as_ref().ok().map(|(_, value)| *value)
    }
}

pub struct Row<'a> {
    pub line: &'a str,
    pub cells: Vec<Cell>,
    pub separator: Separator,
    /// Whether it has numbers past the limit on cells.
    pub is_cut: bool,
}

impl<'a> Row<'a> {
    pub fn new(line: &'a str, separator: Separator) -> Self {
        let whole = line;
        let (line, beyond) = line.split_at(line.floor_char_boundary(MAX_ROW_BYTES));
        // Rows from source code may end in a comment or a semicolon.
        let line = line.split(" //").next().filter(|row| !row.trim().is_empty()).unwrap_or(line);
        let line = match separator {
            Separator::Sign(b';') => line,
            _ => line.trim_end_matches(' ').trim_end_matches(';'),
        };
        let (cells, is_cut) = match separator {
            Separator::Sign(sign) if sign != b'&' && line.contains('"') => quoted_cells(line, sign),
            Separator::Sign(sign) => {
                // Past the limit, the rest of the line is one last cell.
                let cells = line.splitn(limits::CELLS, char::from(sign)).map(Cell::new).collect();
                (cells, has_numbers(line.split(char::from(sign)).skip(limits::CELLS)))
            }
            Separator::Gap => {
                first_cells(spaced(line).split("  ").filter(|text| !text.trim().is_empty()))
            }
            Separator::Space => first_cells(spaced(line).split_whitespace()),
        };
        Self { line: whole, cells, separator, is_cut: is_cut || beyond.contains(char::is_numeric) }
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.number.is_ok()).count()
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.text.is_empty()).count()
    }

    pub fn is_data(&self) -> bool {
        self.numbers() >= 2 && 2 * self.numbers() > self.filled()
    }

    /// Returns whether this has the digits of a row like `model`, or is the stump of one.
    pub fn could_be(&self, model: &Self) -> bool {
        let with_digits =
            self.cells.iter().filter(|cell| cell.text.contains(char::is_numeric)).count();
        let is_bare = !self.line.contains(char::is_alphabetic) && self.numbers() > 0;
        is_bare || with_digits >= 4 && self.cells.len().abs_diff(model.cells.len()) <= 1
    }

    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn value(&self, column: usize) -> Option<f64> {
        self.cells.get(column)?.value()
    }

    pub fn values(&self) -> Vec<f64> {
        self.cells.iter().filter_map(Cell::value).collect()
    }

    /// Returns the number or the expression in `column`.
    pub fn node(&self, file: &Place, column: usize) -> Result<Node> {
        let count = column + 1;
        let Some(cell) = self.cells.get(column).filter(|cell| !cell.text.is_empty()) else {
            let error = file.of(self.line).error(format!("column {count} of this row is empty"));
            return Err(error.help("write 0 where you mean zero"));
        };
        let place = self.place(file, column);
        let (text, _) = cell.number.as_ref().map_err(|why| {
            place.error(format!("column {count} of this row is not a usable number: {why}"))
        })?;
        let number = Decimal::parse(text, &place);
        Ok(number.map_or_else(|_| Node::from(text.as_str()).at(&place), Node::from))
    }

    /// Returns the place of a cell, or that of its line if its text is not there exactly once.
    fn place(&self, file: &Place, column: usize) -> Place {
        let mut found = self.line.matches(self.text(column));
        match (found.next(), found.next()) {
            (Some(text), None) if !text.is_empty() => file.of(text),
            _ => file.of(self.line),
        }
    }

    /// Returns enough of the line for a message to name it by.
    pub fn excerpt(&self) -> String {
        self.as_title().chars().take(40).collect()
    }

    pub fn as_title(&self) -> String {
        let is_edge = |letter: char| letter.is_whitespace() || "#|,;\"*".contains(letter);
        self.line.trim_matches(is_edge).replace(char::is_control, " ")
    }
}

/// Returns a cell as LaTeX would print it. Outside a formula, two hyphens make a dash.
fn printed(text: &str) -> Cow<'_, str> {
    let text = text.trim_start();
    let text = if text.starts_with("--") { &text[1..] } else { text };
    // A longer cell is refused whatever it prints.
    if !text.contains(['\\', '$', '{', '°']) || text.len() > 10 * limits::CELL_LENGTH {
        return text.into();
    }
    latex::plain(text).replace(latex::GAP, "").into()
}

/// Makes every blank in `line` a space, but for those that end no cell. One inside a LaTeX formula
/// becomes a tie, and one before a unit is dropped.
fn spaced(line: &str) -> String {
    let mut is_in_formula = false;
    let are_paired = line.matches('$').count().is_multiple_of(2);
    let tied = |letter: char| {
        is_in_formula ^= are_paired && letter == '$';
        if is_in_formula && letter == ' ' { '~' } else { letter }
    };
    let line = String::from_iter(line.chars().map(tied)).replace(char::is_whitespace, " ");
    line.replace(" %", "%").replace(" (deg", "(deg").replace(" (rad", "(rad").replace(" (°", "(°")
}

/// Writes each sign such as `½` as a fraction in brackets.
pub fn with_plain_fractions(text: &str) -> String {
    FRACTIONS.iter().fold(text.to_owned(), |text, (sign, written)| text.replace(sign, written))
}

/// Cuts a line of CSV that has quotes, as [`first_cells`] does.
fn quoted_cells(line: &str, separator: u8) -> (Vec<Cell>, bool) {
    let sign = char::from(separator);
    let line = line.trim_start_matches(' ').replace(&format!("{sign} \""), &format!("{sign}\""));
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).from_reader(line.as_bytes());
    first_cells(reader.into_records().next().iter().flatten().flatten())
}

/// Returns the cells that are within the limit, and whether any of the rest has a number.
fn first_cells<'a>(mut texts: impl Iterator<Item = &'a str>) -> (Vec<Cell>, bool) {
    (texts.by_ref().take(limits::CELLS).map(Cell::new).collect(), has_numbers(texts))
}

fn has_numbers<'a>(mut texts: impl Iterator<Item = &'a str>) -> bool {
    texts.any(|text| text.contains(char::is_numeric))
}

fn in_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.strip_suffix(')')
}

/// Reads a cell as an expression and its value, or says why it is no number.
fn number(text: &str) -> std::result::Result<(String, f64), String> {
    if text.len() > limits::CELL_LENGTH {
        let limit = limits::CELL_LENGTH;
        return Err(format!("it is longer than the limit of {limit} characters for a cell"));
    }
    // A lone `e` or `i` is a column's name.
    if !text.contains(char::is_numeric) && !text.contains('π') {
        return Err(format!("`{text}` has no digits"));
    }
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_date = |sign: char| text.split(sign).count() == 3 && text.split(sign).all(is_digits);
    if is_date('-') || is_date('/') {
        return Err(format!("`{text}` is a date, which a spreadsheet may have made of a fraction"));
    }
    if in_brackets(text).is_some_and(|inner| inner.replace(',', ".").parse::<f64>().is_ok()) {
        return Err(format!(
            "`{text}` may be an accountant's negative number; write it with a minus or without brackets"
        ));
    }
    let is_between_digits = |(at, _): (usize, &str)| {
        text[..at].ends_with(|c: char| c.is_ascii_digit())
            && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    let mut plain = text.to_owned();
    if text.match_indices(',').all(is_between_digits) {
        plain = plain.replace(',', ".");
    }
    // Older British books raise the decimal point, and nobody tabulates a product of two integers.
    let unsigned = text.trim_start_matches(['-', '−', '–', '+']).trim_end_matches(['%', ' ']);
    if unsigned.split_once('·').is_some_and(|(whole, fraction)| {
        (whole.is_empty() || is_digits(whole)) && is_digits(fraction)
    }) {
        plain = plain.replace('·', ".");
    }
    let follows_digit = |sign: &str| {
        let before = plain.split_once(sign).map_or("", |(before, _)| before.trim_end());
        before.ends_with(|last: char| last.is_ascii_digit())
    };
    let fractions = FRACTIONS.iter().filter(|(_, written)| *written != "/").map(|(sign, _)| *sign);
    if fractions.chain([r"\frac"]).any(follows_digit) {
        return Err(format!("`{text}` may be a sum or a product; write it as one fraction"));
    }
    if !plain.is_ascii() {
        plain = with_plain_fractions(&plain);
    }
    if let Some(value) = plain.parse().ok().filter(|value: &f64| value.is_finite()) {
        return Ok((plain, value));
    }
    let value = decimal::evaluate(&plain, 20).and_then(|value| value.as_real().map(big::to_f64));
    value.map(|value| (plain, value)).map_err(|why| format!("in `{text}`, {why}"))
}

/// Refuses a table with both decimal commas and points, since one of them may be grouping
/// thousands.
pub fn check_decimal_marks(file: &Place, rows: &[Row<'_>], columns: &[usize]) -> Result<()> {
    let with = |mark: char| {
        let mut cells = rows.iter().flat_map(|row| columns.iter().map(move |at| (row, *at)));
        cells.find(|(row, at)| row.text(*at).contains(mark) && row.value(*at).is_some())
    };
    let (Some((row, column)), Some((other, other_column))) = (with(','), with('.')) else {
        return Ok(());
    };
    let error = row.place(file, column).error(format!(
        "this table has both decimal commas and decimal points, as in `{}` and `{}`",
        row.text(column),
        other.text(other_column)
    ));
    Err(error.help("use one kind of mark, and none between thousands"))
}
